package overlay

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// Vertices come dense, sparse and in clumps, which are the cases of a layer's index.
func TestAStackMatchesMaps(t *testing.T) {
	for _, c := range [][2]uint32{{1, 300}, {1, 1 << 20}, {40, 1 << 26}, {3000, 1 << 20}} {
		rng := rand.New(rand.NewPCG(uint64(c[0]), uint64(c[1])))
		starts := make([]uint32, 6000/c[0])
		for i := range starts {
			starts[i] = rng.Uint32N(c[1]) * c[0]
		}
		vertex := func() uint32 { return starts[rng.IntN(len(starts))] + rng.Uint32N(c[0]) }
		var stack Stack
		degrees, weights := map[uint32]float64{}, map[uint32]map[uint32]float64{}
		for _, changes := range []int{2000, 1, 200, 1, 1, 20, 3} {
			var draft Draft
			for range changes {
				u, v, weight := State{Vertex: vertex(), Degree: 1 + rng.Float64()}, State{Vertex: vertex(), Degree: 1 + rng.Float64()}, float64(rng.IntN(3))
				if u.Vertex == v.Vertex {
					continue
				}
				draft.SetEdge(u, v, weight)
				for _, arc := range [][2]State{{u, v}, {v, u}} {
					degrees[arc[0].Vertex] = arc[0].Degree
					if weights[arc[0].Vertex] == nil {
						weights[arc[0].Vertex] = map[uint32]float64{}
					}
					weights[arc[0].Vertex][arc[1].Vertex] = weight
				}
			}
			stack = stack.Push(draft.Seal())
		}
		asked := []uint32{0, Removed - 1}
		for range 3000 {
			asked = append(asked, vertex(), vertex()+1)
		}
		got := make([]float64, len(asked))
		stack.Degrees(asked, got)
		for i, v := range asked {
			changes := stack.Changes(v)
			must.Equal(t, got[i], degrees[v])
			must.Equal(t, stack.State(v) != nil, degrees[v] > 0)
			must.Equal(t, slices.Equal(changes.Neighbors, slices.Sorted(maps.Keys(weights[v]))), true)
			for j, u := range changes.Neighbors {
				weight, changed := stack.Weight(u, v)
				must.Equal(t, changed && weight == weights[v][u] && changes.Weights[j] == weight, true)
			}
		}
	}
}
