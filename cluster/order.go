package cluster

import (
	"cmp"
	"math"
	"slices"

	"github.com/heatwalk/heatwalk/internal/radix"
)

// entry is a vertex to be ranked: a key that sorts the highest first, and then the
// vertex with its edges. The key is two float32s, whose bits sort as they do. That
// precision also hides the order in which weights were added up.
type entry = [2]uint64

func newEntry(value, tieBreak float32, v uint32, edges int) entry {
	return entry{^(uint64(math.Float32bits(value))<<32 | uint64(math.Float32bits(tieBreak))), uint64(v)<<32 | uint64(edges)}
}

// highest returns the vertices of s.entries in order, up to and including the one
// that passes so many edges. That is usually a small part, so it first finds
// where the part ends from the keys' leading bits, and sorts nothing beyond.
func (s *surroundings) highest(edges int) []uint32 {
	entries := s.entries
	const bucketBits = 12
	if len(entries) > 1<<bucketBits/16 {
		var edgesIn [1 << bucketBits]uint32
		for _, e := range entries {
			edgesIn[e[0]>>(64-bucketBits)] += uint32(e[1])
		}
		last := uint64(len(edgesIn) / 2) // the first bucket of values that are not negative
		for left := edges - int(edgesIn[last]); left >= 0 && last < uint64(len(edgesIn)-1); left -= int(edgesIn[last]) {
			last++
		}
		entries = slices.DeleteFunc(entries, func(e entry) bool { return e[0]>>(64-bucketBits) > last })
	}
	n := len(entries)
	s.entries = slices.Grow(entries, n)
	radix.Sort(s.entries[:n], s.entries[n:2*n])
	order := make([]uint32, 0, n)
	for i := 0; i < n && edges >= 0; i++ {
		order = append(order, uint32(s.entries[i][1]>>32))
		edges -= int(uint32(s.entries[i][1]))
	}
	return order
}

// byHeat orders taken vertices from the hottest.
func (s *surroundings) byHeat(a, b uint32) int {
	return cmp.Compare(s.met[s.taken[b].met].heat, s.met[s.taken[a].met].heat)
}

// byFallingHeat returns some taken vertices from the hottest.
func (s *surroundings) byFallingHeat(places []uint32) []uint32 {
	s.entries = s.entries[:0]
	for _, place := range places {
		s.entries = append(s.entries, newEntry(s.met[s.taken[place].met].heat, 0, place, 0))
	}
	return s.highest(0)
}
