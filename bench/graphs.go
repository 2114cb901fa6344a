package main

import (
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"strconv"

	"github.com/heatwalk/heatwalk/adjacency/edgefile"
	"github.com/heatwalk/heatwalk/bench/flat"
	"github.com/heatwalk/heatwalk/internal/testkit/datasets"
)

const million = 1_000_000

// graph is an edge file, under the name that tables give it.
type graph struct {
	name, edges string
	// weighted graphs have their weights in column 3.
	weighted bool
	// named graphs have names that are not numbers.
	named bool
}

// planted returns the benchmark graph, of ten lines for each vertex.
func (l *lab) planted(vertices int, prefix string) string {
	return l.generated(fmt.Sprintf("planted-%s%d.tsv", prefix, vertices), vertices,
		"--community-size", "100", "--degree", "20", "--mixing", "0.2", "--skew", "2.5", "--prefix", prefix)
}

func (l *lab) plantedGraph() graph { return graph{name: "planted", edges: l.planted(million, "")} }

// weightedGraph is the planted graph with a weight on each edge, so the two differ in nothing else.
func (l *lab) weightedGraph() graph {
	pairs := l.readPairs(l.plantedGraph().edges)
	edges := l.written("weighted.tsv", len(pairs), func(i int) string {
		u, v := pairs[i][0], pairs[i][1]
		return fmt.Sprintf("%d\t%d\t%v", u, v, plantedWeight(u, v))
	})
	return graph{name: "weighted", edges: edges, weighted: true}
}

// plantedWeight is a whole number from 1 to 10, drawn from the edge's ends so that its repeats agree.
func plantedWeight(u, v uint32) float64 {
	return float64(1 + rand.NewPCG(uint64(min(u, v)), uint64(max(u, v))).Uint64()%10)
}

// yardstick loads a benchmark graph into flat arrays, and returns the way back from their numbers to names.
func (l *lab) yardstick(g graph) (arrays *flat.Graph, nameOf func(uint32) string) {
	if !g.named {
		arrays = flat.New(l.readPairs(g.edges))
		if g.weighted {
			arrays.Weigh(plantedWeight)
		}
		return arrays, decimal
	}
	var names []string
	numbers := map[string]uint32{}
	arrays = flat.New(l.numberPairs(g.edges, func(name string) uint32 {
		if _, known := numbers[name]; !known {
			numbers[name] = uint32(len(names))
			names = append(names, name)
		}
		return numbers[name]
	}))
	return arrays, func(v uint32) string { return names[v] }
}

// generated returns a planted graph from heatwalk's own generator, which needs no memory.
func (l *lab) generated(name string, vertices int, flags ...string) string {
	return l.captured(name, append([]string{l.program("heatwalk"), "generate", "planted", "--shuffle", "--vertices", strconv.Itoa(vertices)}, flags...)...)
}

var publishedFiles = map[string]string{
	"Enron":   "paper/email-Enron.txt.gz",
	"dblp":    "truth/com-dblp.ungraph.txt.gz",
	"GitHub":  "github/github.csv.xz",
	"harvard": "more-communities/harvard.edges.gz",
}

// published returns those of the named graphs that are in the data folder.
func published(names ...string) (graphs []graph) {
	for _, name := range names {
		edges, err := datasets.Find(publishedFiles[name])
		if have(name, err) {
			graphs = append(graphs, graph{name: name, edges: edges, named: name == "GitHub"})
		}
	}
	return graphs
}

// publishedOrPlanted is published for a suite that would have nothing to measure without them.
func (l *lab) publishedOrPlanted(names ...string) []graph {
	if graphs := published(names...); len(graphs) > 0 {
		return graphs
	}
	return []graph{l.plantedGraph()}
}

func (l *lab) unweightedGraphs() []graph { return append(published("Enron", "dblp"), l.plantedGraph()) }

func (l *lab) readPairs(path string) [][2]uint32 { return l.numberPairs(path, number) }

func (l *lab) numberPairs(path string, number func(name string) uint32) (pairs [][2]uint32) {
	input := edgefile.Input{Name: path, Open: func() (io.ReadCloser, error) { return os.Open(path) }}
	try(edgefile.Read(l.ctx, []edgefile.Input{input}, edgefile.Options{}, func(b *edgefile.Batch) error {
		var start uint32
		for i := 0; i < len(b.Ends); i += 2 {
			if middle, end := b.Ends[i], b.Ends[i+1]; end > middle {
				pairs = append(pairs, [2]uint32{number(string(b.Text[start:middle])), number(string(b.Text[middle:end]))})
			}
			start = b.Ends[i+1]
		}
		return nil
	}))
	return pairs
}

func number(name string) uint32 { return uint32(try(strconv.ParseUint(name, 10, 32))) }

func decimal(v uint32) string { return fmt.Sprint(v) }

// randomSeeds draws vertices below a bound, with a fixed random seed.
func randomSeeds(count, below int) (seeds []string) {
	for rng := rand.New(rand.NewPCG(1, 1)); len(seeds) < count; {
		seeds = append(seeds, fmt.Sprint(rng.IntN(below)))
	}
	return seeds
}

// verticesWithEdges draws no vertex twice.
func verticesWithEdges(count int, g *flat.Graph) (vertices []uint32) {
	for _, v := range rand.New(rand.NewPCG(1, 1)).Perm(g.Vertices()) {
		if len(vertices) < count && len(g.Neighbors(uint32(v))) > 0 {
			vertices = append(vertices, uint32(v))
		}
	}
	return vertices
}

func (l *lab) seedsWithEdges(count int, g graph) []string {
	arrays, nameOf := l.yardstick(g)
	return column(verticesWithEdges(count, arrays), nameOf)
}

func knownGraph(c datasets.Community) graph {
	return graph{name: c.Name, edges: c.Edges, weighted: c.Weighted}
}
