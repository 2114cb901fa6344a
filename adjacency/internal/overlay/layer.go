// Package overlay holds, in memory, the changes made to a graph since it was built.
//
// They lie in a stack of layers. A layer never changes, so a stack is a snapshot
// and costs nothing to keep. Each commit adds a layer, and layers of similar size
// are merged, so a change is copied a logarithmic number of times however many
// its vertex already has. Layers are flat arrays, with no pointer per change.
package overlay

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

// Removed, as a Len, marks a vertex that is no longer in the graph.
const Removed = math.MaxUint32

// State is a changed vertex as it now is.
type State struct {
	Vertex, Len uint32
	Degree      float64
}

// Changes is edges of one vertex, by ascending neighbour. A weight of 0 removes the edge.
type Changes struct {
	Neighbors []uint32
	Weights   []float64
}

func (c *Changes) add(neighbor uint32, weight float64) {
	c.Neighbors, c.Weights = append(c.Neighbors, neighbor), append(c.Weights, weight)
}

// Slice returns the changes from i up to j.
func (c Changes) Slice(i, j int) Changes { return Changes{c.Neighbors[i:j:j], c.Weights[i:j:j]} }

// appendMerged appends older and newer, in order. Where both have a neighbour, newer wins.
func (c *Changes) appendMerged(older, newer Changes) {
	i := 0
	for j, u := range newer.Neighbors {
		for ; i < len(older.Neighbors) && older.Neighbors[i] <= u; i++ {
			if older.Neighbors[i] < u {
				c.add(older.Neighbors[i], older.Weights[i])
			}
		}
		c.add(u, newer.Weights[j])
	}
	c.Neighbors, c.Weights = append(c.Neighbors, older.Neighbors[i:]...), append(c.Weights, older.Weights[i:]...)
}

// Layer is the changes of one commit, or of several in a row.
type Layer struct {
	states  []State  // by ascending vertex
	ends    []uint32 // of each vertex's changes
	changes Changes

	// A query asks about thousands of vertices, and most have no changes. filter
	// answers that without a search: bit v>>shift is set if vertex v may have some.
	filter filter
	shift  uint
}

// filter is a bit set that also finds a vertex's place in Layer.states. Each word
// of 64 bits comes with the number of states that belong to the words before it.
// The last word is empty, and stands for every vertex beyond the changed ones.
type filter []struct {
	bits         uint64
	statesBefore uint32
}

// bit returns bit i, as 0 or 1.
func (f filter) bit(i uint32) int { return int(f[min(int(i/64), len(f)-1)].bits >> (i % 64) & 1) }

// firstPlace returns the earliest place in Layer.states that a vertex of bit i can
// have. Each set bit stands for at least one state, so if shift is 0 it is exact.
func (f filter) firstPlace(i uint32) int {
	return int(f[i/64].statesBefore) + bits.OnesCount64(f[i/64].bits&(1<<(i%64)-1))
}

func newLayer(vertices, arcs int) *Layer {
	return &Layer{
		states: make([]State, 0, vertices), ends: make([]uint32, 0, vertices),
		changes: Changes{make([]uint32, 0, arcs), make([]float64, 0, arcs)},
	}
}

// endVertex gives the changes added since the last call to a vertex.
func (l *Layer) endVertex(s State) {
	l.states, l.ends = append(l.states, s), append(l.ends, uint32(len(l.changes.Neighbors)))
}

// index completes a layer.
func (l *Layer) index() *Layer {
	var last uint32
	if len(l.states) > 0 {
		last = l.states[len(l.states)-1].Vertex
	}
	// From 32 to 64 bits for each state, or one for each vertex if that is fewer.
	l.shift = uint(bits.Len64(uint64(last) / uint64(64*max(len(l.states), 16))))
	l.filter = make(filter, last>>l.shift/64+2)
	for _, s := range l.states {
		bit := s.Vertex >> l.shift
		l.filter[bit/64].bits |= 1 << (bit % 64)
		l.filter[bit/64+1].statesBefore++
	}
	for i := 1; i < len(l.filter); i++ {
		l.filter[i].statesBefore += l.filter[i-1].statesBefore
	}
	return l
}

func (l *Layer) mayHave(vertex uint32) bool { return l.filter.bit(vertex>>(l.shift&31)) != 0 }

// find returns the place of a vertex that the layer may have, or -1.
func (l *Layer) find(vertex uint32) int {
	bit := vertex >> (l.shift & 31)
	first := l.filter.firstPlace(bit)
	if l.states[first].Vertex == vertex {
		return first
	}
	i, found := slices.BinarySearchFunc(l.states[first:l.filter[bit/64+1].statesBefore], vertex, func(s State, vertex uint32) int { return cmp.Compare(s.Vertex, vertex) })
	if !found {
		return -1
	}
	return first + i
}

func (l *Layer) changesAt(i int) Changes {
	if i == 0 {
		return l.changes.Slice(0, int(l.ends[0]))
	}
	return l.changes.Slice(int(l.ends[i-1]), int(l.ends[i]))
}

func (l *Layer) bytes() int64 {
	return int64(20*cap(l.states) + 12*cap(l.changes.Neighbors) + 16*len(l.filter))
}

func merge(older, newer *Layer) *Layer {
	vertices := len(older.states)
	for _, s := range newer.states {
		if !older.mayHave(s.Vertex) || older.find(s.Vertex) < 0 {
			vertices++
		}
	}
	l, i := newLayer(vertices, len(older.changes.Neighbors)+len(newer.changes.Neighbors)), 0
	keepOlder := func(below uint32) {
		for ; i < len(older.states) && older.states[i].Vertex < below; i++ {
			l.changes.appendMerged(older.changesAt(i), Changes{})
			l.endVertex(older.states[i])
		}
	}
	for j, s := range newer.states {
		keepOlder(s.Vertex)
		var earlier Changes
		if i < len(older.states) && older.states[i].Vertex == s.Vertex {
			earlier, i = older.changesAt(i), i+1
		}
		l.changes.appendMerged(earlier, newer.changesAt(j))
		l.endVertex(s)
	}
	keepOlder(math.MaxUint32)
	return l.index()
}

const degreesAtOnce = 256

// degrees first picks out the vertices that the layer may have, with no branch to
// mispredict, so that the cache misses of finding them overlap.
func (l *Layer) degrees(vertices []uint32, degrees []float64) {
	var candidates [degreesAtOnce]uint8
	n, filter, shift := 0, l.filter, l.shift
	for i, v := range vertices {
		candidates[uint8(n)] = uint8(i)
		n += filter.bit(v >> (shift & 31))
	}
	if shift == 0 { // each bit is one vertex
		for _, i := range candidates[:n] {
			degrees[i] = l.states[filter.firstPlace(vertices[i])].Degree
		}
		return
	}
	for _, i := range candidates[:n] {
		if place := l.find(vertices[i]); place >= 0 {
			degrees[i] = l.states[place].Degree
		}
	}
}
