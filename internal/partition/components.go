package partition

import (
	"context"

	"github.com/heatwalk/heatwalk/adjacency"
)

// Thresholds say which edges join components. A zero one lets all pass.
type Thresholds struct {
	MinWeight float64
	// MaxDegree is the most neighbours that either end may have.
	MaxDegree int64
}

// Components returns the connected components of the edges that pass, by union and find.
func Components(ctx context.Context, source Source, t Thresholds, config Config) (*Result, error) {
	info := source.Info()
	return run(ctx, info.Vertices, config, func(j *job, result *Result) error {
		hubs, err := t.hubs(ctx, source)
		if err != nil {
			return err
		}
		trees := j.newForest()
		// The summary must know which arcs leave a component, and only one that did not pass can. So those are kept,
		// and the others of a vertex as one loop.
		rest, passed := j.newGraph(true), 0.0
		var targets, earlier []uint32
		var weights []float64
		err = j.readLists(source, func(p adjacency.Piece) {
			targets, weights, earlier = targets[:0], weights[:0], earlier[:0]
			isHub := hubs.has(p.Vertex)
			for i, u := range p.Neighbors {
				weight := adjacency.WeightAt(p.Weights, i)
				if weight < t.MinWeight || t.MaxDegree > 0 && (isHub || hubs.has(u)) {
					targets, weights = append(targets, u), append(weights, weight)
					continue
				}
				passed += weight
				if u < p.Vertex {
					earlier = append(earlier, u)
				}
			}
			trees.join(p.Vertex, earlier)
			rest.add(targets, weights)
		}, func(v uint32) error {
			rest.add([]uint32{v}, []float64{passed})
			passed = 0
			return rest.endList()
		})
		if err != nil {
			return err
		}
		rest.finish()
		if err := j.addColumn(result, Level{Communities: trees.number()}, j.start.levels()-1); err != nil {
			return err
		}
		return j.measure(rest, 1, result)
	})
}

// hubs returns the vertices with too many neighbours. That reads no list.
func (t Thresholds) hubs(ctx context.Context, source Source) (bitset, error) {
	hubs := newBitset(int(source.Info().Vertices))
	if t.MaxDegree == 0 {
		return hubs, nil
	}
	var v uint32
	return hubs, source.EachLen(ctx, func(neighbors int) {
		if int64(neighbors) > t.MaxDegree {
			hubs.add(v)
		}
		v++
	})
}
