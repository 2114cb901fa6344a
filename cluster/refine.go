package cluster

import (
	"context"
	"math"
	"slices"

	"github.com/heatwalk/heatwalk/walker"
)

// Refine improves a set by Lang and Rao's MQI. It returns the subset of least
// conductance among those that keep whichever of the seeds are in the set, in
// the same order, with its measure. That subset need not be connected.
//
// If the set has over half of the graph's volume, the problem is no longer one
// of flows. The result is then the best that the method meets, and never worse
// than the set.
//
// Each round asks whether some subset S has cut(S)/vol(S) below the current
// ratio α, by finding the S that minimises cut(S) − α·vol(S), a minimum cut. The
// best subset always lies within that S, so the next round searches only there.
func Refine(ctx context.Context, g Graph, set, seeds []uint32, budget walker.Budget) ([]uint32, Measure, error) {
	sub, err := induce(ctx, g, set, budget)
	if err != nil {
		return nil, Measure{}, err
	}
	if err := budget.Reserve(int64(len(sub.arcs))*8 + int64(len(set))*networkVertexBytes); err != nil {
		return nil, Measure{}, err
	}
	seeds = slices.Sorted(slices.Values(seeds))
	n := newNetwork(sub)
	best, least := set, n.measure()
	for current := least; current.Cut > 0; {
		// Multiplying everything by the volume's mantissa keeps whole weights exact, and any weights in range.
		scale, exponent := math.Frexp(current.Volume)
		n.reset(scale, rounding*current.Volume/float64(current.Size), func(v uint32) float64 {
			if _, isSeed := slices.BinarySearch(seeds, set[v]); isSeed {
				return math.Inf(1)
			}
			return math.Ldexp(current.Cut, -exponent) * sub.degrees[v]
		})
		if err := n.keepSourceSide(ctx); err != nil {
			return nil, Measure{}, err
		}
		next := n.measure()
		if next.Volume == 0 || next.Cut/next.Volume >= current.Cut/current.Volume*(1-rounding) {
			break
		}
		current = next
		if next.Conductance < least.Conductance {
			best, least = n.members(), next
		}
	}
	return best, least, nil
}
