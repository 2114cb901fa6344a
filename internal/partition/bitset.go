package partition

import (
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

// hasAnyNear is true if the set has any of count vertices from first, and may be for those beside them.
func (b bitset) hasAnyNear(first, count int) bool {
	return slices.Max(b[first/64:(first+count+63)/64]) != 0
}
