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
)

// Whatever the scores, every prefix holds the seeds, is connected to them and is measured right.
func TestAutoKeepsItsGuarantees(t *testing.T) {
	eachGraph(400, 40, func(rng *rand.Rand, g oracle.Graph) {
		var seeds []uint32
		for _, v := range rng.Perm(len(g))[:1+rng.IntN(2)] {
			seeds = append(seeds, uint32(v))
		}
		auto := []Auto{{}, {Size: 1 + rng.IntN(30)}, {Volume: 1 + 50*rng.Float64()}, {MaxVolume: rng.Float64() * g.Volume()}, {Members: 30}, {LevelMemory: 1 << 20}}[rng.IntN(6)]
		sweep, size, err := auto.Choose(t.Context(), g, seeds, randomScores(rng, g), oracle.Unlimited{})
		must.Succeed(t, err)
		if tooLarge := auto.MaxVolume > 0 && naiveMeasure(g, seeds).Volume > auto.MaxVolume; tooLarge || size == 0 {
			must.Equal(t, size == 0, tooLarge)
			return
		}
		must.Equal(t, sweep.Order[:len(seeds)], seeds)
		for n := len(seeds); n <= len(sweep.Order); n++ {
			must.Equal(t, sweep.Prefixes[n-1], naiveMeasure(g, sweep.Order[:n]), nearly)
			if !g.Reaches(sweep.Order[:n], seeds) || auto.MaxVolume > 0 && sweep.Prefixes[n-1].Volume > auto.MaxVolume+1e-9 {
				t.Fatalf("%+v: prefix %v is disconnected or too large", auto, sweep.Order[:n])
			}
		}
		if size < len(seeds) || size > len(sweep.Order) {
			t.Fatalf("chose %d of %d vertices", size, len(sweep.Order))
		}
	})
}

func TestHighestIsTheStartOfAFullSort(t *testing.T) {
	for seed := range uint64(100) {
		rng := rand.New(rand.NewPCG(seed, 1))
		var s surroundings
		for v := range uint32(rng.IntN(2000)) {
			s.entries = append(s.entries, newEntry(float32(rng.IntN(300))/300, float32(v), v, rng.IntN(9)))
		}
		sorted := slices.SortedFunc(slices.Values(s.entries), func(a, b entry) int { return cmp.Compare(a[0], b[0]) })
		edges, want := rng.IntN(9000), []uint32{}
		for left, i := edges, 0; left >= 0 && i < len(sorted); i++ {
			want = append(want, uint32(sorted[i][1]>>32))
			left -= int(uint32(sorted[i][1]))
		}
		must.Equal(t, s.highest(edges), want)
	}
}

// A hub's edges are gathered from their other ends, and those between hubs separately.
func TestSweepsThroughHubsAreMeasuredRight(t *testing.T) {
	for _, weighted := range []bool{false, true} {
		rng, g := rand.New(rand.NewPCG(1, 1)), oracle.New(hubLen+100)
		hubs := []int{3, 700, len(g) - 1}
		for v := range g {
			for _, u := range append(hubs, rng.IntN(len(g))) {
				if weight := 1 + rng.Float64(); u != v && weighted {
					g.Set(u, v, weight)
				} else if u != v {
					g.Set(u, v, 1)
				}
			}
		}
		for _, seeds := range [][]uint32{{700}, {5}, {3, 9, 700}} {
			sweep, _, err := Auto{Members: len(g)}.Choose(t.Context(), g, seeds, randomScores(rng, g)[:20], oracle.Unlimited{})
			must.Succeed(t, err)
			must.Equal(t, len(sweep.Order), len(g))
			for _, n := range []int{len(seeds), 10, 60, 900, len(g)} {
				must.Equal(t, sweep.Prefixes[n-1], naiveMeasure(g, sweep.Order[:n]), cmpopts.EquateApprox(1e-9, 1e-6))
			}
		}
	}
}

func TestAlternativesAreTheDips(t *testing.T) {
	sweep := Sweep{graphVolume: math.Inf(1)}
	dips := map[int]bool{8: true, 21: true, 40: true, 90: true, 333: true}
	for size := 1; size <= 600; size++ {
		m := Measure{Size: size, Conductance: 0.9 - 0.1*math.Log(float64(size))}
		if dips[size] {
			m.Conductance -= 0.1
		}
		sweep.Prefixes = append(sweep.Prefixes, m)
	}
	var sizes []int
	for _, m := range sweep.Alternatives(40, 2) {
		sizes = append(sizes, m.Size)
	}
	must.Equal(t, sizes, []int{8, 21, 90, 333})
}
