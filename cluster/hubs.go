package cluster

import (
	"cmp"
	"context"
	"slices"

	"github.com/heatwalk/heatwalk/walker"
)

const (
	// A vertex with more neighbours than this is a hub, whose list a sweep does not read.
	hubLen = 2048
	// Heat does not pass through a vertex with more than this, either.
	vastLen = 16 * hubLen
	// Heat from a hub starts on at most so many of its neighbours.
	standIns = 2048
)

// hubList is the edges between a hub and the loaded vertices. They are gathered
// from the lists at their other ends, and are all that a sweep needs.
type hubList struct {
	neighbors []uint32
	weights   []float64
}

func (s *surroundings) hubList(hub uint32) *hubList {
	if s.hubs == nil {
		s.hubs = map[uint32]*hubList{}
	}
	if s.hubs[hub] == nil {
		s.hubs[hub] = new(hubList)
	}
	return s.hubs[hub]
}

// addToHub records that edge j of a list leads from v to a hub, and returns the bytes that takes.
func (s *surroundings) addToHub(hub, v uint32, weights []float64, j int) int {
	list, vertex := s.hubList(hub), &s.vertices[hub]
	list.neighbors = append(list.neighbors, v)
	if int(v) < s.seeds {
		vertex.toSeeds += weightAt(weights, j)
	}
	if weights == nil {
		return 8
	}
	list.weights = append(list.weights, weights[j])
	return 24
}

// readHubs finds the edges from the hubs among some vertices to other hubs. Few
// vertices are numbered below a hub, so that reads little of its list.
func (s *surroundings) readHubs(vertices []uint32) error {
	var hubs, ends []uint32
	for _, v := range vertices {
		if s.vertices[v].hub {
			hubs = append(hubs, v)
		}
	}
	if len(hubs) == 0 {
		return nil
	}
	var refused error
	err := s.graph.LowerNeighbors(s.ctx, s.inGraph(hubs), func(i int, neighbors []uint32, weights []float64) {
		hub := &s.vertices[hubs[i]]
		hub.strength = hub.degree
		if weights != nil {
			// As if its edges all weighed the same.
			n := float64(s.graph.Len(s.globals[i]))
			hub.strength = n * strength(hub.degree*s.perVolume/n)
		}
		for j, u := range neighbors {
			if refused != nil || u > s.globals[i] || s.graph.Len(u) <= hubLen {
				continue
			}
			if ends, refused = s.number(ends[:0], neighbors[j:j+1]); refused == nil {
				bytes := s.addToHub(hubs[i], ends[0], weights, j) + s.addToHub(ends[0], hubs[i], weights, j)
				refused = s.use(int64(bytes))
			}
		}
	})
	return cmp.Or(refused, err)
}

// withHubsNeighbors returns a set followed by neighbours of its hubs, so many of which lie outside it if there are that many.
func (s *surroundings) withHubsNeighbors(set []uint32, more int) ([]uint32, error) {
	order := slices.Clone(set)
	for _, v := range set {
		if !s.vertices[v].hub || len(order) >= 2*len(set)+more {
			continue
		}
		leaves, err := sparsestNeighbors(s.ctx, s.graph, s.index.Keys[v], len(set)+more, s.budget)
		if err != nil {
			return nil, err
		}
		for _, leaf := range leaves {
			if order, err = s.number(order, []uint32{leaf.vertex}); err != nil {
				return nil, err
			}
		}
	}
	return order, nil
}

// PushForAuto runs push for [Auto], with its work bounded whatever the degrees.
// Heat from a hub would cost a step for each neighbour and reach each too thinly
// to count. So a hub that is a seed hands its heat to its neighbours of least
// degree, which are those most attached to it, and heat ends at a vast hub.
func PushForAuto(ctx context.Context, g walker.Graph, push walker.Push, seeds []walker.Seed, budget walker.Budget) ([]walker.Score, error) {
	var start []walker.Seed
	for _, seed := range seeds {
		if g.Len(seed.Vertex) <= hubLen {
			start = append(start, seed)
			continue
		}
		leaves, err := sparsestNeighbors(ctx, g, seed.Vertex, standIns+1, budget)
		if err != nil {
			return nil, err
		}
		// Which of the last degree are here depends on the numbering, so do without them if enough are left.
		last := leaves[len(leaves)-1].length
		if whole := slices.IndexFunc(leaves, func(n neighbor) bool { return n.length == last }); whole >= standIns/16 {
			leaves = leaves[:whole]
		}
		total := 0.0
		for _, leaf := range leaves {
			total += leaf.weight
		}
		for _, leaf := range leaves {
			start = append(start, walker.Seed{Vertex: leaf.vertex, Mass: seed.Mass * (leaf.weight / total)})
		}
		push.LazySeeds = true // a stand-in may be a hub too
	}
	if push.LazySeeds {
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
