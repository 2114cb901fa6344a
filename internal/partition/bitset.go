package partition

import (
	"iter"
	"math"
	"slices"
)

// bitset has a bit for each vertex.
type bitset []uint64

func newBitset(vertices int) bitset { return make(bitset, (vertices+63)/64) }

func (b bitset) has(v uint32) bool { return b[v/64]&(1<<(v%64)) != 0 }
func (b bitset) add(v uint32)      { b[v/64] |= 1 << (v % 64) }
func (b bitset) remove(v uint32)   { b[v/64] &^= 1 << (v % 64) }

// fill leaves the first count vertices in the set, and no others.
func (b bitset) fill(count int) {
	clear(b)
	for i := range (count + 63) / 64 {
		b[i] = math.MaxUint64 >> max(64*(i+1)-count, 0)
	}
}

// spansIn yields those of a graph that have a vertex of the set, and perhaps some beside them, from the last to the first.
func (b bitset) spansIn(g *graph) iter.Seq[span] {
	return func(yield func(span) bool) {
		for _, s := range slices.Backward(g.spans) {
			if words := b[s.first/64 : (int(s.first)+s.vertices+63)/64]; slices.Max(words) != 0 && !yield(s) {
				return
			}
		}
	}
}
