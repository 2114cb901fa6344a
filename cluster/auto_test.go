package cluster

import (
	"math"
	"math/rand/v2"
	"testing"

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
		auto := []Auto{{}, {Size: 1 + rng.IntN(30)}, {Volume: 1 + 50*rng.Float64()}, {MaxVolume: rng.Float64() * g.Volume()}}[rng.IntN(4)]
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
