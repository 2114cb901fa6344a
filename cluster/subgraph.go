package cluster

import (
	"cmp"
	"context"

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
}

type edge struct {
	a, b   uint32
	weight float64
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
	// An edge, room for the list of them to grow, and its two arcs.
	const edgeBytes, edgesPerReserve = 64, 4096
	if err := budget.Reserve(20 * int64(len(vertices))); err != nil {
		return nil, err
	}
	var edges []edge
	var refused error
	err := innerEdges(ctx, g, vertices, budget, func(a, b uint32, weight float64) {
		if refused == nil && len(edges)%edgesPerReserve == 0 {
			refused = budget.Reserve(edgeBytes * edgesPerReserve)
		}
		if refused == nil {
			edges = append(edges, edge{a, b, weight})
		}
	})
	if err := cmp.Or(err, refused); err != nil {
		return nil, err
	}
	s := &subgraph{vertices: vertices, degrees: make([]float64, len(vertices)), graphVolume: g.Volume()}
	s.link(edges)
	return s, g.Degrees(ctx, vertices, s.degrees)
}

// link makes the arcs of the edges.
func (s *subgraph) link(edges []edge) {
	first, filled := make([]int, len(s.vertices)+1), make([]uint32, len(s.vertices))
	for _, e := range edges {
		first[e.a+1]++
		first[e.b+1]++
	}
	for v := range s.vertices {
		first[v+1] += first[v]
	}
	arcs := make([]arc, 2*len(edges))
	for _, e := range edges {
		i, j := filled[e.a], filled[e.b]
		arcs[first[e.a]+int(i)], arcs[first[e.b]+int(j)] = arc{e.b, j, e.weight}, arc{e.a, i, e.weight}
		filled[e.a], filled[e.b] = i+1, j+1
	}
	s.first, s.arcs = first, arcs
}
