package partition

import (
	"math"
	"math/bits"
)

// noGroup stands for all the groups that a vertex may not join.
const noGroup = math.MaxUint32

// tally adds up the weight from a list to each group that it reaches. It belongs to one thread.
type tally struct {
	// The groups are at the places 1 to count, in the order in which they were first seen.
	groups  []uint32
	weights []float64
	count   int
	// Once it has this many, it ignores new ones.
	most int

	// table is a hash table of places, with 0 for none.
	table []uint16
	shift int
	// block has the groups of some neighbours. Looking them all up first lets the cache misses overlap.
	block [blockLen]uint32
	_     [64]byte // keeps the next thread's tally off this cache line
}

// newTally returns one for up to 2¹⁵ groups.
func newTally(most int) *tally {
	return &tally{groups: make([]uint32, most+2), weights: make([]float64, most+2), most: most, table: make([]uint16, 1<<tableBits(most))}
}

// tableBits sizes a table so that collisions are rare.
func tableBits(groups int) int { return min(bits.Len(uint(groups))+3, 17) }

const blockLen = 256

// reset starts a tally of up to so many arcs. Its first group is own.
func (t *tally) reset(arcs int, own uint32) {
	width := tableBits(min(arcs+1, t.most))
	t.table, t.shift = t.table[:1<<width], 32-width
	clear(t.table)
	t.count, t.groups[1], t.weights[1], t.table[own*spread>>t.shift] = 1, own, 0, 1
}

// spread is 2³² over the golden ratio, which hashes numbers evenly.
const spread = 0x9E3779B1

// add counts weights[i] towards groups[i]. Whether a group is new cannot be predicted, so no branch depends on that.
func (t *tally) add(groups []uint32, weights []float64) {
	table, seen, totals, shift, next := t.table, t.groups, t.weights, t.shift&31, t.count+1
	weights = weights[:len(groups)]
	for i, group := range groups {
		slot := group * spread >> shift
		seen[0], seen[next], totals[next] = group, group, 0
		for seen[table[slot]] != group {
			slot = (slot + 1) & uint32(len(table)-1)
		}
		place := int(table[slot])
		isNew := (place - 1) >> 63 // all ones, or 0
		place |= next & isNew
		if place > t.most {
			continue
		}
		next -= isNew
		table[slot] = uint16(place)
		totals[place] += weights[i]
	}
	t.count = next - 1
}
