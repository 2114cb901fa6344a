package generate

import (
	"cmp"
	"slices"

	"github.com/heatwalk/heatwalk/internal/errs"
)

// These models remember their edges, in about this many bytes each.
const bytesPerEdge = 12

func checkMemory(edges, memory int64) error {
	if edges > memory/bytesPerEdge {
		return errs.Newf(errs.ErrOverBudget, "this model keeps its %d edges in memory, at %d bytes each", edges, bytesPerEdge)
	}
	return nil
}

func checkChance(name string, chance float64) error {
	if !(chance >= 0 && chance <= 1) {
		return errs.BadParameter("%s is %v, and must be from 0 to 1", name, chance)
	}
	return nil
}

// SmallWorld is the model of Watts and Strogatz: a ring in which each vertex is
// joined to Degree/2 on either side, and each edge is then moved, with the chance
// Rewire, from its far end to a random vertex.
type SmallWorld struct {
	Vertices, Degree uint32
	Rewire           float64
	RandSeed         uint64
	// Memory is the most bytes to use.
	Memory int64
}

// Edges returns the graph.
func (w SmallWorld) Edges() (Edges, error) {
	n, side := int(w.Vertices), int(w.Degree/2)
	if side == 0 || w.Degree >= w.Vertices {
		return nil, errs.BadParameter("degree is %d, and must be at least 2 and below the %d vertices", w.Degree, w.Vertices)
	}
	return func(yield func(u, v uint32) bool) {
		rng := newRand(w.RandSeed)
		far, degree := make([]uint32, n*side), slices.Repeat([]int32{int32(2 * side)}, n)
		for i := range far {
			far[i] = uint32((i/side + i%side + 1) % n)
		}
		owns := func(u, v uint32) bool { return slices.Contains(far[int(u)*side:][:side], v) }
		for i := range far {
			u := uint32(i / side)
			if rng.Float64() < w.Rewire && int(degree[u]) < n-1 {
				v := u
				for v == u || owns(u, v) || owns(v, u) {
					v = rng.Uint32N(w.Vertices)
				}
				degree[far[i]]--
				degree[v]++
				far[i] = v
			}
			if !yield(u, far[i]) {
				return
			}
		}
	}, cmp.Or(checkChance("rewire", w.Rewire), checkMemory(int64(n)*int64(side), w.Memory))
}

// Preferential is the model of Barabási and Albert: each new vertex brings Links
// edges, whose ends it picks in proportion to degree. With Triangles above 0 it is
// Holme and Kim's: with that chance, an edge after the first goes instead to a
// neighbour of the last vertex so picked.
type Preferential struct {
	Vertices, Links uint32
	Triangles       float64
	RandSeed        uint64
	// Memory is the most bytes to use.
	Memory int64
}

// Edges returns the graph.
func (p Preferential) Edges() (Edges, error) {
	if p.Links == 0 || p.Links >= p.Vertices {
		return nil, errs.BadParameter("degree is %d, and must be at least 1 and below the %d vertices", p.Links, p.Vertices)
	}
	edges, memory := int64(p.Vertices-p.Links)*int64(p.Links), p.Memory
	if p.Triangles > 0 {
		memory /= 4 // for the lists
	}
	return p.grow, cmp.Or(checkChance("triangles", p.Triangles), checkMemory(edges, memory))
}

func (p Preferential) grow(yield func(u, v uint32) bool) {
	rng := newRand(p.RandSeed)
	// A uniform pick among the ends of all edges is a pick by degree.
	ends := make([]uint32, 0, 2*int(p.Vertices-p.Links)*int(p.Links))
	var lists [][]uint32
	if p.Triangles > 0 {
		lists = make([][]uint32, p.Vertices)
	}
	var targets []uint32
	for u := p.Links; u < p.Vertices; u++ {
		targets = targets[:0]
		for anchor := u; len(targets) < int(p.Links); {
			v := uint32(len(targets)) // the first new vertex joins all that there are
			if len(ends) > 0 && anchor != u && rng.Float64() < p.Triangles {
				v = lists[anchor][rng.IntN(len(lists[anchor]))]
			} else if len(ends) > 0 {
				v = ends[rng.IntN(len(ends))]
				anchor = v
			}
			if slices.Contains(targets, v) {
				anchor = u
				continue
			}
			targets = append(targets, v)
		}
		for _, v := range targets {
			ends = append(ends, u, v)
			if lists != nil {
				lists[u], lists[v] = append(lists[u], v), append(lists[v], u)
			}
			if !yield(u, v) {
				return
			}
		}
	}
}
