package partition

import (
	"math"
	"slices"

	"github.com/heatwalk/heatwalk/internal/attr"
)

// nesting turns the communities and some finer divisions into levels that are connected, and that each lie within the next.
//
// It goes from the tightest to the communities, with one forest that only grows. At each level, an edge
// joins its ends if they have one place: the same community, and the same number in that level's division.
// Only the first level reads the graph. It keeps the edges that a later one may need.
type nesting struct {
	*leiden
	g           *graph
	communities column[uint32]
	pieces      forest
	// strays has the vertices that the first level leaves alone. Each joins a neighbour, and then has no place of its own.
	strays bitset
	// firstWeight is that of the edges that the first level has joined. rest has the others within a community: their ends, and their weight.
	firstWeight float64
	rest        column[[2]uint64]
}

// report writes a column for each finer level and one for the communities, which labels has, and sums those up.
func (l *leiden) report(g *graph, isolated int64, result *Result) (err error) {
	n := &nesting{leiden: l, g: g, communities: l.keepLabels(), strays: l.waiting, rest: newColumn[[2]uint64](l.job)}
	var finer []column[uint32]
	if l.start.levels() > 1 {
		finer = l.start.columns[:l.start.levels()-1]
	} else if finer, err = l.finerLevels(isolated); err != nil {
		return err
	}
	l.phase("levels", g.arcs)
	for level, division := range append(slices.Clip(finer), n.communities) {
		found, err := n.join(division, level == 0, level == len(finer))
		if err != nil {
			return err
		}
		// A start may have fewer levels, and it is the widest ones that correspond.
		if err := l.addColumn(result, found, level+l.start.levels()-1-len(finer)); err != nil {
			return err
		}
	}
	return l.measure(g, l.Resolution, result)
}

// join replaces the level in labels with the next.
func (n *nesting) join(division column[uint32], isFirst, isLast bool) (found Level, err error) {
	if isFirst {
		n.pieces = n.newForest()
		n.strays.fill(0)
	} else {
		n.pieces = forestOf(n.labels, n.slots)
	}
	places, err := n.readPlaces(division, isLast)
	if err != nil {
		return found, err
	}
	if !isFirst {
		err = n.eachOfRest(func(u, v uint32, _ float64) {
			if samePlace(places[u], places[v]) {
				n.pieces.joinTwo(u, v)
			}
		})
	} else if err = n.joinFirst(places); err == nil {
		err = n.joinStrays(places)
	}
	if err != nil {
		return found, err
	}
	found.Communities = n.pieces.number()
	found.Modularity, err = n.modularity(found.Communities)
	return found, err
}

// readPlaces returns a word for each vertex, in slots: its community, and its number in a division.
func (n *nesting) readPlaces(division column[uint32], isLast bool) ([]uint64, error) {
	places := n.slots
	err := n.communities.each(func(first int, communities []uint32) {
		for i, community := range communities {
			places[first+i] = uint64(community) << 32
		}
	})
	if err != nil || isLast {
		return places, err
	}
	return places, division.each(func(first int, numbers []uint32) {
		for i, number := range numbers {
			if n.strays.has(uint32(first + i)) {
				number = attr.NoCommunity
			}
			places[first+i] |= uint64(number)
		}
	})
}

func samePlace(a, b uint64) bool { return a == b && uint32(a) != attr.NoCommunity }

// joinFirst also finds the strays and the rest.
func (n *nesting) joinFirst(places []uint64) error {
	n.strays.fill(n.g.vertices)
	var others []uint64
	var together []uint32
	return n.eachVertex(n.g, func(v uint32, b *batch, i int) error {
		for targets, weights := range b.list(i) {
			// In a loop of their own, the cache misses overlap.
			others, together = others[:0], together[:0]
			for k := 0; k < len(targets) && targets[k] < v; k++ {
				others = append(others, places[targets[k]])
			}
			for k, other := range others {
				if u := targets[k]; samePlace(other, places[v]) {
					together = append(together, u)
					n.firstWeight += weights[k]
					n.strays.remove(u)
				} else if other>>32 == places[v]>>32 {
					n.rest.add([2]uint64{uint64(u)<<32 | uint64(v), math.Float64bits(weights[k])})
				}
			}
			if len(together) > 0 {
				n.strays.remove(v)
				n.pieces.join(v, together)
			}
		}
		return nil
	})
}

// joinStrays joins each to the piece of its community that it has most weight to.
func (n *nesting) joinStrays(places []uint64) error {
	t := n.tallies[0]
	return n.eachBatch(n.g, n.strays.spansIn(n.g), func(b *batch) error {
		for i := range b.vertices {
			v := b.first + uint32(i)
			if !n.strays.has(v) {
				continue
			}
			from, to := b.bounds(i)
			t.reset(to-from, n.pieces.root(v))
			for targets, weights := range b.list(i) {
				for k, u := range targets {
					if places[u]>>32 == places[v]>>32 {
						t.add([]uint32{n.pieces.root(u)}, weights[k:])
					}
				}
			}
			if weights := t.weights[2 : t.count+1]; len(weights) > 0 {
				n.pieces.joinTwo(v, t.groups[2+slices.Index(weights, slices.Max(weights))])
			}
		}
		return nil
	})
}

func (n *nesting) eachOfRest(visit func(u, v uint32, weight float64)) error {
	return n.rest.each(func(_ int, edges [][2]uint64) {
		for _, edge := range edges {
			visit(uint32(edge[0]>>32), uint32(edge[0]), math.Float64frombits(edge[1]))
		}
	})
}

// modularity returns that of the level in labels, which has so many communities.
func (n *nesting) modularity(communities int64) (float64, error) {
	inner := n.firstWeight
	err := n.eachOfRest(func(u, v uint32, weight float64) {
		if n.labels[u] == n.labels[v] {
			inner += weight
		}
	})
	if err == nil {
		err = n.addUpMasses(n.g)
	}
	modularity := 2 * inner * n.perWeight
	for _, m := range n.slots[:communities] {
		modularity -= n.Resolution * shareOf(m) * shareOf(m)
	}
	return modularity, err
}
