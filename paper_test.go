package heatwalk

import (
	"encoding/json"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/heatwalk/heatwalk/internal/testkit/datasets"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// expectation is a line of expected.jsonl, which SciPy computed.
type expectation struct {
	Graph, Seed string
	T           float64
	Top         map[string]VertexScore
	MinSweep    *Measure `json:"min_sweep"`
}

func paperGraph(t *testing.T, name string) Source {
	return Files([]string{datasets.Path(t, "paper/"+name)}, nil)
}

func TestPaperGraphs(t *testing.T) {
	content, err := os.ReadFile(datasets.Path(t, "paper/expected.jsonl"))
	must.Succeed(t, err)
	expected := map[string][]expectation{}
	for line := range strings.Lines(string(content)) {
		var e expectation
		must.Succeed(t, json.Unmarshal([]byte(line), &e))
		expected[e.Graph] = append(expected[e.Graph], e)
	}
	for name, counts := range map[string][3]int64{
		"dolphins.edges": {62, 159, 9}, "polbooks.edges": {105, 441, 6}, "power.mtx": {4941, 6594, 9},
		"facebook_combined.txt.gz": {4039, 88234, 6}, "email-Enron.txt.gz": {36692, 183831, 6},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			db := loaded(t, paperGraph(t, name))
			info := infoOf(t, db)
			must.Equal(t, [3]int64{info.Vertices, info.Edges, int64(len(expected[name]))}, counts)
			for _, e := range expected[name] {
				e.check(t, db)
			}
		})
	}
}

func (e expectation) check(t *testing.T, db *DB) {
	for _, method := range []struct {
		query  Query
		bounds func(VertexScore) (low, high float64) // of the true score minus ours
	}{
		{Query{Method: MethodExact}, func(VertexScore) (_, _ float64) { return -1e-9, 1e-9 }},
		{Query{Eps: 1e-3}, func(s VertexScore) (_, _ float64) { return -1e-11, 1e-3 * s.Degree }},
		{Query{Eps: 1e-6}, func(s VertexScore) (_, _ float64) { return -1e-11, 1e-6 * s.Degree }},
		{Query{Method: MethodWalk, Eps: 0.2}, func(s VertexScore) (_, _ float64) { return -0.2*s.Score - 0.2, 0.2*s.Score + 0.2 }},
		// Without a cap, only the sampling error of the walks is left.
		{Query{Method: MethodWalk, Walks: 20000, MaxSteps: 5000}, func(s VertexScore) (_, _ float64) {
			spread := 5*math.Sqrt(s.Score/20000) + 4.0/20000
			return -spread, spread
		}},
		{Query{Method: MethodHybrid, Delta: 0.01}, func(s VertexScore) (_, _ float64) {
			bound := 0.5 * max(s.Score, 0.01*s.Degree)
			return -bound, bound
		}},
	} {
		q := method.query
		q.Seeds, q.T = seeds(e.Seed), e.T
		got := scoresOf(t, db, q)
		for name, want := range e.Top {
			low, high := method.bounds(want)
			if miss := want.Score - got[name].Score; miss < low || miss > high || got[name].Score > 0 && got[name].Degree != want.Degree {
				t.Errorf("%+v: %s has %+v, want %+v", q, name, got[name], want)
			}
		}
	}
	if want := e.MinSweep; want != nil {
		got := clusterOf(t, db, Query{Seeds: seeds(e.Seed), T: e.T, Method: MethodExact, Select: SelectMin}).Measure
		if got.Size != want.Size || got.Volume != want.Volume || math.Abs(got.Conductance-want.Conductance) > 1e-9 {
			t.Errorf("seed %s, t %v: sweep gives %+v, want %+v", e.Seed, e.T, got, *want)
		}
	}
}

// The paper names no seeds. These are among the best that bench/ finds in each largest component.
func TestThePapersConductanceIsReached(t *testing.T) {
	for graph, c := range map[string]struct {
		query   Query
		printed float64
	}{
		"dolphins.edges":           {Query{Seeds: seeds("22"), Phi: 0.08, Size: 20, Volume: 100}, 0.083333},
		"polbooks.edges":           {Query{Seeds: seeds("13"), Phi: 0.05, Size: 30, Volume: 270}, 0.052133},
		"power.mtx":                {Query{Seeds: seeds("4333"), Phi: 0.05, Size: 200, Volume: 600}, 0.346667},
		"facebook_combined.txt.gz": {Query{Seeds: seeds("2313"), Phi: 0.05, Size: 200, Volume: 2800}, 0.056939},
		"email-Enron.txt.gz":       {Query{Seeds: seeds("33265"), Phi: 0.05, Size: 100, Volume: 1000}, 0.036602},
	} {
		c.query.MaxSteps, c.query.Select = PaperSteps, SelectMin
		if got := clusterOf(t, loaded(t, paperGraph(t, graph)), c.query); got.Conductance > c.printed || got.Cut == 0 {
			t.Errorf("%s: %+v, and the paper has %v", graph, got.Measure, c.printed)
		}
	}
}
