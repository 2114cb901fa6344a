package cluster

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/heatwalk/heatwalk/internal/testkit/must"
	"github.com/heatwalk/heatwalk/internal/testkit/oracle"
)

// leastConductance tries every non-empty subset of set that has its first seeds vertices.
func leastConductance(g oracle.Graph, set []uint32, seeds int) float64 {
	least := 1.0
	for mask := range 1 << (len(set) - seeds) {
		subset := slices.Clone(set[:seeds])
		for i, v := range set[seeds:] {
			if mask>>i&1 == 1 {
				subset = append(subset, v)
			}
		}
		if volume, _, conductance := g.Measure(subset); volume > 0 {
			least = min(least, conductance)
		}
	}
	return least
}

func TestRefineEqualsBruteForce(t *testing.T) {
	compared, improved := 0, 0
	eachGraph(600, 26, func(rng *rand.Rand, g oracle.Graph) {
		var set []uint32
		for _, v := range rng.Perm(len(g))[:min(len(g), 1+rng.IntN(10))] {
			set = append(set, uint32(v))
		}
		seeds, before := min(rng.IntN(3), len(set)), naiveMeasure(g, set)
		refined, after, err := Refine(t.Context(), g, set, set[:seeds], oracle.Unlimited{})
		must.Succeed(t, err)
		must.Equal(t, after, naiveMeasure(g, refined), nearly)
		must.Equal(t, refined[:seeds], set[:seeds])
		if after.Conductance > before.Conductance+1e-12 {
			t.Fatalf("conductance rose from %v to %v", before.Conductance, after.Conductance)
		}
		if before.Volume > 0 && before.Volume <= g.Volume()/2 {
			must.Equal(t, after.Conductance, leastConductance(g, set, seeds), nearly)
			compared++
			if after.Size < before.Size {
				improved++
			}
		}
	})
	if compared < 200 || improved < 100 {
		t.Fatalf("only %d sets were compared, and %d improved", compared, improved)
	}
}
