package cluster

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/heatwalk/heatwalk/internal/intmap"
	"github.com/heatwalk/heatwalk/walker"
)

// subgraph is the edges among some vertices, which it numbers by their position.
type subgraph struct {
	vertices    []uint32
	degrees     []float64 // in the whole graph
	graphVolume float64
	// The arcs of position v are arcs[first[v]:first[v+1]].
	first []int
	arcs  []arc
	edges []edge // the arcs, as they were read
}

type edge struct {
	a, b   uint32
	weight float64
}

// Allocating the arcs anew would double the time of a query on a dense graph.
var subgraphs = sync.Pool{New: func() any { return new(subgraph) }}

func (s *subgraph) release() {
	const largestKept = 128 << 10
	s.vertices = nil
	if cap(s.edges) <= largestKept {
		subgraphs.Put(s)
	}
}

type arc struct {
	to uint32
	// twin is the place of the reverse arc among those of to.
	twin   uint32
	weight float64
}

func (s *subgraph) arcsOf(v uint32) []arc { return s.arcs[s.first[v]:s.first[v+1]] }

// induce reads the subgraph of some distinct vertices.
func induce(ctx context.Context, g Graph, vertices []uint32, budget walker.Budget) (*subgraph, error) {
	s, _ := subgraphs.Get().(*subgraph)
	*s = subgraph{graphVolume: g.Volume(), arcs: s.arcs, edges: s.edges[:0]}
	return s, s.grow(ctx, g, vertices, budget, func(add func(a, b uint32, weight float64)) error {
		return innerEdges(ctx, g, vertices, budget, add)
	})
}

// extend adds the vertices that index has beyond those of the subgraph, by reading only their lists.
func (s *subgraph) extend(ctx context.Context, g Graph, index *intmap.Map, budget walker.Budget) error {
	had := len(s.vertices)
	return s.grow(ctx, g, index.Keys, budget, func(add func(a, b uint32, weight float64)) error {
		return g.Neighbors(ctx, index.Keys[had:], func(i int, neighbors []uint32, weights []float64) {
			for j, u := range neighbors {
				if position, ok := index.Lookup(u); ok && int(position) < had+i {
					add(uint32(had+i), position, weightAt(weights, j))
				}
			}
		})
	})
}

// grow makes the subgraph that of vertices, which start with its own. read finds the edges that it lacks.
func (s *subgraph) grow(ctx context.Context, g Graph, vertices []uint32, budget walker.Budget, read func(add func(a, b uint32, weight float64)) error) error {
	// An edge, room for the list of them to grow, and its two arcs.
	const edgeBytes, edgesPerReserve = 64, 4096
	had, edges := len(s.vertices), s.edges
	refused := budget.Reserve(20 * int64(len(vertices)-had))
	if refused != nil {
		return refused
	}
	err := read(func(a, b uint32, weight float64) {
		if refused == nil && len(edges)%edgesPerReserve == 0 {
			refused = budget.Reserve(edgeBytes * edgesPerReserve)
		}
		if refused == nil {
			edges = append(edges, edge{a, b, weight})
		}
	})
	s.vertices, s.edges, s.degrees = vertices, edges, append(s.degrees, make([]float64, len(vertices)-had)...)
	if err := cmp.Or(err, refused, g.Degrees(ctx, vertices[had:], s.degrees[had:])); err != nil {
		return err
	}
	s.link()
	return nil
}

// link makes the arcs of the edges.
func (s *subgraph) link() {
	first, filled := make([]int, len(s.vertices)+1), make([]uint32, len(s.vertices))
	for _, e := range s.edges {
		first[e.a+1]++
		first[e.b+1]++
	}
	for v := range s.vertices {
		first[v+1] += first[v]
	}
	arcs := slices.Grow(s.arcs[:0], 2*len(s.edges))[:2*len(s.edges)]
	for _, e := range s.edges {
		i, j := filled[e.a], filled[e.b]
		arcs[first[e.a]+int(i)], arcs[first[e.b]+int(j)] = arc{e.b, j, e.weight}, arc{e.a, i, e.weight}
		filled[e.a], filled[e.b] = i+1, j+1
	}
	s.first, s.arcs = first, arcs
}
