// Package intmap numbers vertices in the order in which a query meets them. It
// is several times faster than a Go map, which would be most of a query's cost.
package intmap

import "math/bits"

// BytesPerKey bounds the memory of one key, the moment of growth included.
const BytesPerKey = 52

const leastSlots = 1 << 10

// A slot holds key+1, so that the zero slot is empty.
type slot struct{ key, number uint32 }

// Map gives each distinct key the next number from 0. Keys are below 2³²−1.
// Call Reset before the first use.
type Map struct {
	// Keys holds the key of each number.
	Keys  []uint32
	slots []slot
	shift uint
}

// Reset empties the map and sizes it for about expected keys, keeping its memory.
func (m *Map) Reset(expected int) {
	m.Keys = m.Keys[:0]
	m.resize(max(leastSlots, 1<<bits.Len(uint(2*expected))))
}

func (m *Map) resize(slots int) {
	if cap(m.slots) < slots {
		m.slots = make([]slot, slots)
	} else {
		m.slots = m.slots[:slots]
		clear(m.slots)
	}
	m.shift = uint(33 - bits.Len(uint(slots)))
	for number, key := range m.Keys {
		*m.find(key) = slot{key + 1, uint32(number)}
	}
}

// find returns the slot that holds key, or the empty one where it belongs.
func (m *Map) find(key uint32) *slot {
	for i := key * 0x9E3779B1 >> (m.shift & 31); ; i = (i + 1) & uint32(len(m.slots)-1) {
		if s := &m.slots[i]; s.key == key+1 || s.key == 0 {
			return s
		}
	}
}

// Lookup returns the number of key, if it has one.
func (m *Map) Lookup(key uint32) (number uint32, ok bool) {
	s := m.find(key)
	return s.number, s.key != 0
}

// Number appends the number of each key to dst, numbering the keys that are new.
func (m *Map) Number(dst, keys []uint32) []uint32 {
	if need := 2 * (len(m.Keys) + len(keys)); need > len(m.slots) {
		m.resize(1 << bits.Len(uint(need)))
	}
	dst = WithRoom(dst, len(keys))
	m.Keys = WithRoom(m.Keys, len(keys))
	for _, key := range keys {
		s := m.find(key)
		if s.key == 0 {
			*s = slot{key + 1, uint32(len(m.Keys))}
			m.Keys = append(m.Keys, key)
		}
		dst = append(dst, s.number)
	}
	return dst
}

// WithRoom makes room for more items by doubling, for the slices that grow beside a map.
// Append grows a long slice by a quarter, and so copies it five times over.
func WithRoom[T any](items []T, more int) []T {
	if len(items)+more <= cap(items) {
		return items
	}
	return append(make([]T, 0, 2*len(items)+more), items...)
}
