package layout

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/heatwalk/heatwalk/internal/errs"
)

// ChunkSize is the number of neighbours in each chunk of a list but its last.
const ChunkSize = 256

// Chunks returns how many chunks a list has. An empty list has one, for the name.
func Chunks(degree uint32) uint32 { return (max(degree, 1)-1)/ChunkSize + 1 }

// ChunkLen returns the number of neighbours in one chunk of a list.
func ChunkLen(degree, chunk uint32) int { return int(min(degree-chunk*ChunkSize, ChunkSize)) }

// AppendName starts the value of chunk 0. A cluster's members have had their
// lists read, so keeping the name there saves a lookup for each.
func AppendName(dst, name []byte) []byte {
	return append(binary.AppendUvarint(dst, uint64(len(name))), name...)
}

// CutName splits the value of chunk 0.
func CutName(value []byte) (name, rest []byte, err error) {
	size, n := binary.Uvarint(value)
	if n <= 0 || size > uint64(len(value)-n) || size > math.MaxUint16 {
		return nil, nil, errs.Newf(errs.ErrCorrupt, "a vertex name is cut short")
	}
	return value[n:][:size], value[n:][size:], nil
}

// AppendNeighbors appends strictly ascending vertex numbers: the first as a
// varint, then each gap less one, all packed at the width of the widest.
func AppendNeighbors(dst []byte, neighbors []uint32) []byte {
	if len(neighbors) == 0 {
		return dst
	}
	var widest uint32
	for i, u := range neighbors[1:] {
		widest |= u - neighbors[i] - 1
	}
	width := uint(bits.Len32(widest))
	dst = append(binary.AppendUvarint(dst, uint64(neighbors[0])), byte(width))
	var pending uint64
	var filled uint
	for i, u := range neighbors[1:] {
		pending |= uint64(u-neighbors[i]-1) << (filled & 63)
		filled += width
		if filled >= 32 {
			dst = binary.LittleEndian.AppendUint32(dst, uint32(pending))
			pending, filled = pending>>32, filled-32
		}
	}
	for range (filled + 7) / 8 {
		dst, pending = append(dst, byte(pending)), pending>>8
	}
	return dst
}

// DecodeNeighbors appends the count numbers that start value to dst, and checks
// that they are vertices of a graph of the given size.
func DecodeNeighbors(dst []uint32, value []byte, count int, vertices uint32) (_ []uint32, rest []byte, _ error) {
	if count == 0 {
		return dst, value, nil
	}
	u, n := binary.Uvarint(value)
	if n <= 0 || n == len(value) || u >= uint64(vertices) {
		return nil, nil, errBadList()
	}
	width, packed := uint(value[n]), value[n+1:]
	size := ((count-1)*int(width) + 7) / 8
	if width > 32 || len(packed) < size {
		return nil, nil, errBadList()
	}
	rest = packed[size:]
	dst = append(slices.Grow(dst, count), uint32(u))
	out := dst[len(dst) : len(dst)+count-1]
	var pending uint64
	var filled uint
	mask := uint64(1)<<width - 1
	for i := range out {
		if filled < width {
			var word uint32
			if len(packed) >= 4 {
				word, packed = binary.LittleEndian.Uint32(packed), packed[4:]
			} else {
				for j, b := range packed {
					word |= uint32(b) << (8 * j)
				}
			}
			pending, filled = pending|uint64(word)<<(filled&63), filled+32
		}
		u += pending&mask + 1
		pending, filled = pending>>(width&63), filled-width
		out[i] = uint32(u)
	}
	if u >= uint64(vertices) {
		return nil, nil, errBadList()
	}
	return dst[:len(dst)+len(out)], rest, nil
}

func errBadList() error { return errs.Newf(errs.ErrCorrupt, "an adjacency list does not decode") }
