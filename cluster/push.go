package cluster

import (
	"cmp"
	"context"
	"slices"

	"github.com/heatwalk/heatwalk/walker"
)

// Heat that is pushed for Auto does not pass through a vertex with more neighbours than this.
const vastLen = 16 * hubLen

// PushForAuto runs push for [Auto], with its work bounded whatever the degrees. A hub that
// is a seed hands its heat to its neighbours of least degree, and heat ends at a vast hub.
func PushForAuto(ctx context.Context, g walker.Graph, push walker.Push, seeds []walker.Seed, budget walker.Budget) ([]walker.Score, error) {
	start, hasHubs, err := withStandIns(ctx, g, seeds, budget)
	if err != nil {
		return nil, err
	}
	if hasHubs {
		push.LazySeeds = true // a stand-in may be a hub too
		start = mergeSeeds(start)
	}
	return push.Scores(ctx, endingAtVastHubs{g}, start, budget)
}

func mergeSeeds(seeds []walker.Seed) []walker.Seed {
	slices.SortStableFunc(seeds, func(a, b walker.Seed) int { return cmp.Compare(a.Vertex, b.Vertex) })
	merged := seeds[:0]
	for _, seed := range seeds {
		if last := len(merged) - 1; last >= 0 && merged[last].Vertex == seed.Vertex {
			merged[last].Mass += seed.Mass
		} else {
			merged = append(merged, seed)
		}
	}
	return merged
}

// endingAtVastHubs is a graph that does not visit the lists of vast hubs.
type endingAtVastHubs struct{ walker.Graph }

func (g endingAtVastHubs) Neighbors(ctx context.Context, vertices []uint32, visit func(int, []uint32, []float64)) error {
	for start := 0; start < len(vertices); {
		end := start
		for end < len(vertices) && g.Len(vertices[end]) <= vastLen {
			end++
		}
		err := g.Graph.Neighbors(ctx, vertices[start:end], func(i int, neighbors []uint32, weights []float64) {
			visit(start+i, neighbors, weights)
		})
		if err != nil {
			return err
		}
		start = end + 1
	}
	return nil
}
