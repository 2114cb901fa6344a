package walker

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
	"github.com/heatwalk/heatwalk/internal/testkit/oracle"
)

// farHub is a graph that a coarse push misjudges: the seed, vertex 0, has a few heavy ties and many faint
// ones, which all lead on to the last vertex.
func farHub(rng *rand.Rand) oracle.Graph {
	const n = 60
	g, faint := oracle.New(n), math.Pow(10, -2-4*rng.Float64())
	for v := 1; v < n-1; v++ {
		if v < 4 {
			g.Set(0, v, math.Pow(faint, float64(v-1)/2))
		} else {
			g.Set(0, v, faint*rng.Float64())
			g.Set(v, n-1, 1+rng.Float64())
		}
	}
	return g
}

func TestEveryRoundKeepsItsBoundsAndSettledIsTrue(t *testing.T) {
	unsettled, misplaced := 0, 0
	eachTrial(t, 600, func(c trial) {
		if c.rng.IntN(2) == 0 {
			c.g, c.seeds = farHub(c.rng), []Seed{{0, 1}}
			c.start = append([]float64{1}, make([]float64, len(c.g)-1)...)
		}
		top := Top{T: c.t, Count: 1 + c.rng.IntN(12), Tolerance: []float64{0, 0.01, 0.05}[c.rng.IntN(3)]}
		truth := c.g.Heat(c.start, c.t)
		if c.rng.IntN(2) == 0 {
			top.Alpha = []float64{0.02, 0.15, 0.5, 0.99}[c.rng.IntN(4)]
			var err error
			truth, err = c.g.PageRank(c.start, top.Alpha)
			must.Succeed(c, err)
		}
		if c.rng.IntN(3) == 0 {
			top.Smoothing = c.g.Volume() / float64(len(c.g))
		}
		scale := make([]float64, len(c.g))
		for v := range uint32(len(c.g)) {
			top.MaxDegree = max(top.MaxDegree, c.g.Degree(v))
			if scale[v] = 1; top.Smoothing > 0 {
				scale[v] = 1 / (c.g.Degree(v) + top.Smoothing)
			}
		}
		every, asked := uint32(1+c.rng.IntN(3)), map[uint32]bool{}
		top.Keep = func(_ context.Context, vertices []uint32) (keep []bool, _ error) {
			for _, v := range vertices {
				must.Equal(c, asked[v], false)
				asked[v] = true
				keep = append(keep, (v+1)%every == 0)
			}
			return keep, nil
		}

		var last Ranking
		for ranking, err := range top.Rounds(c.Context(), c.g, c.seeds, oracle.Unlimited{}) {
			must.Succeed(c, err)
			last = ranking
			var listed []uint32
			for _, s := range ranking.Scores {
				listed = append(listed, s.Vertex)
				miss := truth[s.Vertex] - s.Value/scale[s.Vertex]
				if miss < -1e-12 || miss > ranking.Eps*s.Degree/c.g.MeanWeight()+1e-12 || (s.Vertex+1)%every != 0 {
					c.Fatalf("%+v: %+v is %g under the truth, at eps %g", top, s, miss, ranking.Eps)
				}
			}
			isRight := true
			for v := range uint32(len(c.g)) {
				before, lowest := listed, math.Inf(1)
				if place := slices.Index(listed, v); place >= 0 {
					before = listed[:place]
				} else if len(listed) < top.Count {
					lowest = 0
				}
				for _, u := range before {
					lowest = min(lowest, truth[u]*scale[u])
				}
				isRight = isRight && ((v+1)%every != 0 || (truth[v]-1.1e-10)*scale[v] <= (1+top.Tolerance)*lowest)
			}
			switch {
			case ranking.Settled && !isRight:
				c.Fatalf("%+v: %+v is settled, but the truth is %v", top, ranking, truth)
			case !ranking.Settled:
				unsettled++
			}
			if !isRight {
				misplaced++
			}
		}
		must.Equal(c, last.Settled, true)
	})
	if unsettled < 500 || misplaced < 100 {
		t.Fatalf("only %d rounds were not settled, and %d wrong, so the test shows little", unsettled, misplaced)
	}
}

func TestATopRefusesBadParameters(t *testing.T) {
	g := oracle.New(2)
	for _, top := range []Top{{T: 5}, {Count: 1}, {Count: 1, Alpha: 1}, {T: 5, Count: 1, Tolerance: math.NaN()}} {
		var got error
		for _, got = range top.Rounds(t.Context(), g, []Seed{{0, 1}}, oracle.Unlimited{}) {
			must.Fail(t, got, errs.ErrBadParameter)
		}
		must.Fail(t, got, errs.ErrBadParameter)
	}
}
