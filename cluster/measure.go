// Package cluster turns scores into a set of vertices.
//
// A sweep orders the vertices by score over degree and measures each prefix. The
// paper's ClusterHKPR ([Sweep.Target]), least conductance ([Sweep.Min]) and the
// parameter-free [Auto] are three ways to choose among the prefixes.
//
// An application needs this package only to cut a graph of its own. For a store,
// it calls heatwalk.DB.Cluster.
package cluster

import (
	"context"
	"sync"

	"github.com/heatwalk/heatwalk/internal/conductance"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/intmap"
	"github.com/heatwalk/heatwalk/walker"
)

// Graph is an undirected graph with numbered vertices.
type Graph interface {
	// Volume returns the sum of all degrees.
	Volume() float64
	// Degrees sets degrees[i] to the total weight of the edges of vertices[i].
	Degrees(ctx context.Context, vertices []uint32, degrees []float64) error
	// Len returns the number of neighbours of a vertex.
	Len(vertex uint32) int
	// Neighbors visits the list of each vertex in ascending pieces. weights is nil if all are 1.
	Neighbors(ctx context.Context, vertices []uint32, visit func(i int, neighbors []uint32, weights []float64)) error
	// LowerNeighbors is Neighbors, but may leave out those numbered above their vertex.
	LowerNeighbors(ctx context.Context, vertices []uint32, visit func(i int, neighbors []uint32, weights []float64)) error
}

// weightAt reads the weights that a Graph visits.
func weightAt(weights []float64, j int) float64 {
	if weights == nil {
		return 1
	}
	return weights[j]
}

// Measure describes a set S.
type Measure struct {
	Size int
	// Volume is the sum of the degrees in S, and Cut the weight of the edges that leave it.
	Volume, Cut float64
	// Conductance, the paper's Cheeger ratio, is Cut / min(Volume, vol(G) − Volume).
	// It is 0 if nothing is cut.
	Conductance float64
}

// Sums of weights differ from their true value by about this share.
const rounding = 1e-12

// with returns the measure after a vertex joins that has inner weight to the set.
func (m Measure) with(degree, inner, graphVolume float64) Measure {
	m.Size, m.Volume, m.Cut = m.Size+1, m.Volume+degree, m.Cut+degree-2*inner
	if m.Cut <= rounding*m.Volume {
		m.Cut = 0
	}
	m.Conductance = conductance.Of(m.Cut, m.Volume, graphVolume)
	return m
}

// MeasureSet measures a set of distinct vertices.
func MeasureSet(ctx context.Context, g Graph, vertices []uint32, budget walker.Budget) (Measure, error) {
	if err := budget.Reserve(8 * int64(len(vertices))); err != nil {
		return Measure{}, err
	}
	degrees := make([]float64, len(vertices))
	if err := g.Degrees(ctx, vertices, degrees); err != nil {
		return Measure{}, err
	}
	prefixes, err := measurePrefixes(ctx, g, vertices, degrees, budget)
	if err != nil || len(prefixes) == 0 {
		return Measure{}, err
	}
	return prefixes[len(prefixes)-1], nil
}

// InnerDegrees returns, for each of some distinct vertices, the weight of its edges to the first size of them.
func InnerDegrees(ctx context.Context, g Graph, vertices []uint32, size int, budget walker.Budget) ([]float64, error) {
	if err := budget.Reserve(8 * int64(len(vertices))); err != nil {
		return nil, err
	}
	inner := make([]float64, len(vertices))
	err := innerEdges(ctx, g, vertices, budget, func(a, b uint32, weight float64) {
		if int(b) < size {
			inner[a] += weight
		}
		if int(a) < size {
			inner[b] += weight
		}
	})
	return inner, err
}

// measurePrefixes measures every prefix of order.
func measurePrefixes(ctx context.Context, g Graph, order []uint32, degrees []float64, budget walker.Budget) ([]Measure, error) {
	if err := budget.Reserve(int64(len(order)) * (8 + 32)); err != nil {
		return nil, err
	}
	// An edge lies inside every prefix from the one that its later end joins.
	inner := make([]float64, len(order))
	err := innerEdges(ctx, g, order, budget, func(a, b uint32, weight float64) { inner[max(a, b)] += weight })
	if err != nil {
		return nil, err
	}
	prefixes, volume := make([]Measure, len(order)), g.Volume()
	var m Measure
	for i, degree := range degrees {
		m = m.with(degree, inner[i], volume)
		prefixes[i] = m
	}
	return prefixes, nil
}

const largestKeptIndex = 32 << 10

var indexes = sync.Pool{New: func() any { return new(intmap.Map) }}

func borrowIndex(expected int) *intmap.Map {
	index, _ := indexes.Get().(*intmap.Map)
	index.Reset(expected)
	return index
}

func returnIndex(index *intmap.Map) {
	if len(index.Keys) <= largestKeptIndex {
		indexes.Put(index)
	}
}

// innerEdges visits, once each, the edges with both ends among vertices, by the positions of those ends.
func innerEdges(ctx context.Context, g Graph, vertices []uint32, budget walker.Budget, visit func(a, b uint32, weight float64)) error {
	if err := budget.Reserve(int64(len(vertices)) * intmap.BytesPerKey); err != nil {
		return err
	}
	// Most lookups miss, and a miss is quick only in a sparse table.
	index := borrowIndex(min(4*len(vertices), max(len(vertices), largestKeptIndex/2)))
	defer returnIndex(index)
	index.Number(make([]uint32, 0, len(vertices)), vertices)
	if len(index.Keys) < len(vertices) {
		return errs.Newf(errs.ErrBadParameter, "a vertex is given twice")
	}
	return g.LowerNeighbors(ctx, vertices, func(i int, neighbors []uint32, weights []float64) {
		v := vertices[i]
		for j, u := range neighbors {
			if u > v {
				return
			}
			if position, ok := index.Lookup(u); ok {
				visit(uint32(i), position, weightAt(weights, j))
			}
		}
	})
}
