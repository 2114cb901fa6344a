package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/bench/flat"
	"github.com/heatwalk/heatwalk/internal/generate"
	"github.com/heatwalk/heatwalk/internal/testkit/datasets"
)

const paperEps = 0.1

// experiment is a row of the paper's tables: its targets, and the conductances that it prints.
type experiment struct {
	name     string
	vertices uint32
	phi      float64
	size     int
	volume   float64
	printed  [3]float64 // εHKPR, HKPR, PR; 0 if not run
}

var syntheticExperiments = []experiment{
	{"small world", 100, 0.1, 20, 100, [3]float64{0.173557, 0.087723, 0.235159}},
	{"small world", 500, 0.1, 100, 500, [3]float64{0.47316, 0.062263, 0.244261}},
	{"small world", 800, 0.1, 100, 500, [3]float64{0.510597, 0.064599, 0.246564}},
	{"small world", 1000, 0.1, 100, 500, [3]float64{0.519399, 0.064716, 0.245612}},
	{"preferential", 100, 0.1, 20, 100, [3]float64{0.523929, 0.512819, 0.430071}},
	{"preferential", 500, 0.1, 100, 500, [3]float64{0.503542, 0.51018, 0.508305}},
	{"preferential", 800, 0.1, 100, 500, [3]float64{0.491046, 0.496369, 0.491046}},
	{"powerlaw cluster", 100, 0.1, 20, 100, [3]float64{0.517521, 0.505277, 0.426828}},
	{"powerlaw cluster", 500, 0.1, 100, 500, [3]float64{0.500312, 0.507328, 0.487341}},
	{"powerlaw cluster", 800, 0.1, 100, 500, [3]float64{0.494145, 0.513365, 0.522281}},
}

var realExperiments = []experiment{
	{"dolphins.edges", 62, 0.08, 20, 100, [3]float64{0.083333, 0.163636, 0.226415}},
	{"polbooks.edges", 105, 0.05, 30, 270, [3]float64{0.052133, 0.245657, 0.079518}},
	{"power.mtx", 4941, 0.05, 200, 600, [3]float64{0.346667, 0.002764, 0.375}},
	{"facebook_combined.txt.gz", 4039, 0.05, 200, 2800, [3]float64{0.056939, 0.001277, 0.418993}},
	{"email-Enron.txt.gz", 36692, 0.05, 100, 1000, [3]float64{0.036602, 0, 0.48797}},
}

func (e experiment) shortName() string {
	name, _, _ := strings.Cut(strings.TrimPrefix(e.name, "email-"), ".")
	return strings.TrimSuffix(name, "_combined")
}

// specimen is one graph, both stored and in arrays.
type specimen struct {
	db    *heatwalk.DB
	graph *flat.Graph
	pairs [][2]uint32
}

func (l *lab) examine(pairs [][2]uint32, work func(specimen)) {
	dir := l.path("specimen.db")
	defer func() { check(os.RemoveAll(dir)) }()
	try(heatwalk.Ingest(l.ctx, dir, heatwalk.Edges(func(yield func(heatwalk.Edge, error) bool) {
		for _, p := range pairs {
			if !yield(heatwalk.Edge{Source: fmt.Sprint(p[0]), Target: fmt.Sprint(p[1])}, nil) {
				return
			}
		}
	}), nil))
	use(dir, heatwalk.Options{}, func(db *heatwalk.DB) { work(specimen{db, flat.New(pairs), pairs}) })
}

// seedByDegree draws a vertex in proportion to its degree, as the paper does.
func (s specimen) seedByDegree(rng *rand.Rand) uint32 {
	return s.pairs[rng.IntN(len(s.pairs))][rng.IntN(2)]
}

// randomGraph draws a connected graph from one of the paper's models, with d = 5 and p = 0.1.
func randomGraph(model string, vertices uint32, rng *rand.Rand) (pairs [][2]uint32) {
	for len(pairs) == 0 || len(flat.New(pairs).Component(0)) < int(vertices) {
		attachment := generate.Preferential{Vertices: vertices, Links: 5, RandSeed: rng.Uint64(), Memory: 1 << 30}
		if model == "powerlaw cluster" {
			attachment.Triangles = 0.1
		}
		edges := try(attachment.Edges())
		if model == "small world" {
			edges = try(generate.SmallWorld{Vertices: vertices, Degree: 5, Rewire: 0.1, RandSeed: rng.Uint64(), Memory: 1 << 30}.Edges())
		}
		pairs = nil
		for u, v := range edges {
			pairs = append(pairs, [2]uint32{u, v})
		}
	}
	return pairs
}

// inDataFolder returns the experiments whose graphs are there.
func inDataFolder(experiments []experiment) (present []experiment) {
	for _, e := range experiments {
		_, err := datasets.Find("paper/" + e.name)
		if have(e.shortName(), err) {
			present = append(present, e)
		}
	}
	return present
}

func (l *lab) paperGraph(name string) [][2]uint32 {
	return l.readPairs(try(datasets.Find("paper/" + name)))
}

// conductances runs the paper's three algorithms from one seed, and adds their results to found.
func (l *lab) conductances(e experiment, s specimen, seed uint32, found *[3][]float64) {
	seeds := []string{fmt.Sprint(seed)}
	sampled := try(s.db.Cluster(l.ctx, heatwalk.Query{
		Seeds: seeds, Phi: e.phi, Size: e.size, Volume: e.volume, Eps: paperEps, MaxSteps: heatwalk.PaperSteps, Select: heatwalk.SelectMin,
	}))
	exact := try(s.db.Cluster(l.ctx, heatwalk.Query{
		Seeds: seeds, Method: heatwalk.MethodExact, T: 2 * math.Log(float64(e.size)) / e.phi, Select: heatwalk.SelectMin,
	}))
	alpha := e.phi * e.phi / (255 * math.Log(100*math.Sqrt(float64(s.graph.Edges()))))
	for i, conductance := range []float64{sampled.Conductance, exact.Conductance, s.graph.PageRankConductance(seed, alpha)} {
		found[i] = append(found[i], conductance)
	}
}

func (e experiment) cells(found [3][]float64) (cells []string) {
	for i, printed := range e.printed {
		shown := "not run"
		if printed > 0 {
			shown = fmt.Sprintf("%.4f", printed)
		}
		cells = append(cells, shown, fmt.Sprintf("%.4f / %.4f", slices.Min(found[i]), median(found[i])))
	}
	return cells
}

func paperSuite(l *lab) {
	columns := []string{"", "εHKPR, printed", "best / median", "HKPR, printed", "best / median", "PR, printed", "best / median"}
	rng := rand.New(rand.NewPCG(1, 1))
	row := table("Synthetic graphs: 25 graphs, one seed each", columns...)
	for _, e := range syntheticExperiments {
		var found [3][]float64
		for range 25 {
			l.examine(randomGraph(e.name, e.vertices, rng), func(s specimen) { l.conductances(e, s, s.seedByDegree(rng), &found) })
		}
		row(append([]string{fmt.Sprint(e.name, ", ", e.vertices)}, e.cells(found)...)...)
	}

	row = table("Real graphs: up to 200 seeds from the largest component", append(columns, "best εHKPR seed")...)
	for _, e := range inDataFolder(realExperiments) {
		l.examine(l.paperGraph(e.name), func(s specimen) {
			var seeds []uint32
			for 2*len(seeds) < int(e.vertices) {
				seeds = s.graph.Component(s.seedByDegree(rng))
			}
			rng.Shuffle(len(seeds), func(i, j int) { seeds[i], seeds[j] = seeds[j], seeds[i] })
			var found [3][]float64
			for _, seed := range seeds[:min(len(seeds), 200)] {
				l.conductances(e, s, seed, &found)
			}
			best := seeds[slices.Index(found[0], slices.Min(found[0]))]
			row(slices.Concat([]string{e.shortName()}, e.cells(found), []string{fmt.Sprint(best)})...)
		})
	}
	l.plotErrors(rng)
}
