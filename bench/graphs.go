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

// planted returns the yardstick's graph, of ten lines for each vertex.
func (l *lab) planted(vertices int, prefix string) string {
	return l.captured(fmt.Sprintf("planted-%s%d.txt", prefix, vertices), l.program("yardstick"), "gen", strconv.Itoa(vertices), prefix)
}

// generated returns a planted graph from heatwalk's own generator, which needs no memory.
func (l *lab) generated(name string, vertices int, flags ...string) string {
	return l.captured(name, append([]string{l.program("heatwalk"), "generate", "planted", "--shuffle", "--vertices", strconv.Itoa(vertices)}, flags...)...)
}

// published returns a graph of integer names in the one form that the yardstick reads.
func (l *lab) published(name, file string) string {
	pairs := l.readPairs(try(datasets.Find(file)))
	return l.written(name+".txt", len(pairs), func(i int) string { return fmt.Sprint(pairs[i][0], pairs[i][1]) })
}

func (l *lab) enron() string { return l.published("enron", "paper/email-Enron.txt.gz") }
func (l *lab) dblp() string  { return l.published("dblp", "truth/com-dblp.ungraph.txt.gz") }

func (l *lab) readPairs(path string) (pairs [][2]uint32) {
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

// randomSeeds draws vertices below a bound, with a fixed random seed.
func randomSeeds(count, below int, usable func(uint32) bool) (seeds []string) {
	for rng := rand.New(rand.NewPCG(1, 1)); len(seeds) < count; {
		if v := uint32(rng.IntN(below)); usable == nil || usable(v) {
			seeds = append(seeds, fmt.Sprint(v))
		}
	}
	return seeds
}

func seedsWithEdges(count int, g *flat.Graph) []string {
	return randomSeeds(count, g.Vertices(), func(v uint32) bool { return len(g.Neighbors(v)) > 0 })
}
