package cluster

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/heatwalk/heatwalk/internal/testkit/must"
	"github.com/heatwalk/heatwalk/internal/testkit/oracle"
	"github.com/heatwalk/heatwalk/walker"
)

var nearly = cmpopts.EquateApprox(1e-9, 1e-12)

func naiveMeasure(g oracle.Graph, set []uint32) Measure {
	volume, cut, conductance := g.Measure(set)
	return Measure{len(set), volume, cut, conductance}
}

func eachGraph(count, largest int, check func(*rand.Rand, oracle.Graph)) {
	for i := range count {
		rng := rand.New(rand.NewPCG(uint64(i), 11))
		check(rng, oracle.Random(rng, 2+rng.IntN(largest-1), i%2 == 1))
	}
}

// randomScores scores most vertices, from few values so that there are ties.
func randomScores(rng *rand.Rand, g oracle.Graph) (scores []walker.Score) {
	for _, v := range rng.Perm(len(g))[:len(g)*3/4+1] {
		scores = append(scores, walker.Score{Vertex: uint32(v), Value: float64(1 + rng.IntN(4)), Degree: g.Degree(uint32(v))})
	}
	return scores
}

func TestSweepMatchesTheDefinition(t *testing.T) {
	eachGraph(200, 50, func(rng *rand.Rand, g oracle.Graph) {
		scores, maxVolume := randomScores(rng, g), rng.Float64()*g.Volume()
		got, err := NewSweep(t.Context(), g, scores, maxVolume, oracle.Unlimited{})
		must.Succeed(t, err)

		slices.SortFunc(scores, func(a, b walker.Score) int {
			return cmp.Or(cmp.Compare(b.Value/b.Degree, a.Value/a.Degree), cmp.Compare(a.Vertex, b.Vertex))
		})
		target := Target{Phi: 0.05, Volume: g.Volume() / 6}
		var want Sweep
		wantMin, wantTarget, least := 0, 0, math.Inf(1)
		for _, s := range scores {
			m := naiveMeasure(g, append(want.Order, s.Vertex))
			if m.Volume > min(maxVolume, g.Volume()/2)+1e-9 {
				break
			}
			want.Order, want.Prefixes = append(want.Order, s.Vertex), append(want.Prefixes, m)
			if m.Conductance < least-1e-9 {
				wantMin, least = m.Size, m.Conductance
			}
			if wantTarget == 0 && 2*m.Volume >= target.Volume && m.Volume <= 2*target.Volume && m.Conductance*m.Conductance <= 0.4 {
				wantTarget = m.Size
			}
		}
		must.Equal(t, got, want, nearly, cmpopts.EquateEmpty(), cmpopts.IgnoreUnexported(Sweep{}))
		must.Equal(t, got.Min(), wantMin)
		must.Equal(t, got.Target(target), wantTarget)
	})
}

func TestMeasureSetMatchesTheDefinition(t *testing.T) {
	eachGraph(200, 30, func(rng *rand.Rand, g oracle.Graph) {
		var set []uint32
		for _, v := range rng.Perm(len(g))[:rng.IntN(len(g)+1)] {
			set = append(set, uint32(v))
		}
		got, err := MeasureSet(t.Context(), g, set, oracle.Unlimited{})
		must.Succeed(t, err)
		must.Equal(t, got, naiveMeasure(g, set), nearly)
	})
}

func TestTargetTemperatureIsThePapers(t *testing.T) {
	for volume, want := range map[float64]float64{500: 84.9, 1000: 90.06, 2000: 95.6} {
		must.Equal(t, Target{Phi: 0.05, Size: 100, Volume: volume}.T(0.1), want, cmpopts.EquateApprox(0, 0.06))
	}
}
