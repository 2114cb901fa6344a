package cluster

import (
	"cmp"
	"context"
	"slices"

	"github.com/heatwalk/heatwalk/walker"
)

// linkHubs links some hubs that have just been taken to the vertices that were taken before them.
func (s *surroundings) linkHubs(hubs []uint32) error {
	first := s.met[hubs[0]].place
	for place := range s.met[hubs[len(hubs)-1]].place {
		s.linkList(place, func(other uint32) bool {
			return other != notTaken && other >= first && other > place && s.met[s.taken[other].met].hub
		})
	}
	// An edge between two hubs is in neither list here. The graph numbers few vertices
	// below a hub, so the lower part of each hub's list has them all, and is short.
	hubs = hubs[:0]
	for _, t := range s.taken {
		if s.met[t.met].hub {
			hubs = append(hubs, t.met)
		}
	}
	inGraph := s.numbersInGraph(hubs)
	return s.graph.LowerNeighbors(s.ctx, inGraph, func(i int, neighbors []uint32, weights []float64) {
		s.noteWeights(neighbors, weights)
		place := s.met[hubs[i]].place
		for j, u := range neighbors {
			if u > inGraph[i] {
				return
			}
			if v, isMet := s.index.Lookup(u); isMet && s.met[v].hub {
				if other := s.met[v].place; other != notTaken && max(place, other) >= first {
					s.link(place, other, weightAt(weights, j))
				}
			}
		}
	})
}

// openHubs lets heat start, faintly, on so many neighbours of each hub that has been taken.
func (s *search) openHubs(count int) error {
	const faint = 1e-9
	for _, t := range s.taken {
		if !s.met[t.met].hub {
			continue
		}
		leaves, err := sparsestNeighbors(s.ctx, s.graph, s.index.Keys[t.met], count, s.budget)
		if err == nil {
			err = s.addStart(shareOut(faint, leaves))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// withStandIns returns some seeds, with the heat of each hub handed to its neighbours of least degree, which are
// those most attached to it. Heat from a hub would cost a step for each neighbour, and reach each too thinly to count.
func withStandIns(ctx context.Context, g lists, seeds []walker.Seed, budget walker.Budget) (start []walker.Seed, hasHubs bool, _ error) {
	for _, seed := range seeds {
		if g.Len(seed.Vertex) <= hubLen {
			start = append(start, seed)
			continue
		}
		leaves, err := sparsestNeighbors(ctx, g, seed.Vertex, hubLen+1, budget)
		if err != nil {
			return nil, false, err
		}
		// Which of the last degree are here depends on the numbering, so do without them if enough are left.
		isLast := func(n neighbor) bool { return n.length == leaves[len(leaves)-1].length }
		if whole := slices.IndexFunc(leaves, isLast); whole >= hubLen/16 {
			leaves = leaves[:whole]
		}
		start = append(start, shareOut(seed.Mass, leaves)...)
		hasHubs = true
	}
	return start, hasHubs, nil
}

// shareOut divides a mass among some neighbours, by the weights of their edges.
func shareOut(mass float64, neighbors []neighbor) []walker.Seed {
	total := 0.0
	for _, n := range neighbors {
		total += n.weight
	}
	seeds := make([]walker.Seed, len(neighbors))
	for i, n := range neighbors {
		seeds[i] = walker.Seed{Vertex: n.vertex, Mass: mass * (n.weight / total)}
	}
	return seeds
}

type neighbor struct {
	vertex uint32
	length int // of its own list
	weight float64
}

// lists is the part of a graph that sparsestNeighbors needs.
type lists interface {
	Len(vertex uint32) int
	Neighbors(ctx context.Context, vertices []uint32, visit func(i int, neighbors []uint32, weights []float64)) error
}

// sortedLists is a graph that can find the neighbours of least degree without reading a whole list.
type sortedLists interface {
	SparseNeighbors(ctx context.Context, vertex uint32, count int, visit func(i int, neighbors []uint32, weights []float64)) error
}

// sparsestNeighbors returns so many of a vertex's neighbours, those with the shortest lists, shortest first.
func sparsestNeighbors(ctx context.Context, g lists, vertex uint32, count int, budget walker.Budget) ([]neighbor, error) {
	count = min(count, g.Len(vertex))
	if err := budget.Reserve(64 * int64(count)); err != nil {
		return nil, err
	}
	found := make([]neighbor, 0, 2*count)
	keepSparsest := func() {
		slices.SortFunc(found, func(a, b neighbor) int { return cmp.Or(a.length-b.length, cmp.Compare(b.vertex, a.vertex)) })
		found = found[:min(len(found), count)]
	}
	visit := func(_ int, neighbors []uint32, weights []float64) {
		for j, u := range neighbors {
			if len(found) == cap(found) {
				keepSparsest()
			}
			found = append(found, neighbor{u, g.Len(u), weightAt(weights, j)})
		}
	}
	var err error
	if sorted, ok := g.(sortedLists); ok {
		err = sorted.SparseNeighbors(ctx, vertex, count, visit)
	} else {
		err = g.Neighbors(ctx, []uint32{vertex}, visit)
	}
	keepSparsest()
	return found, err
}
