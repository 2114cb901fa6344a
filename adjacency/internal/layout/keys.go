// Package layout is the byte format of a graph's keys and values, as
// docs/storage.md gives it. The loader writes it and adjacency reads it.
package layout

import (
	"encoding/binary"
	"math"

	"github.com/heatwalk/heatwalk/internal/errs"
)

// MaxVertices leaves the two highest numbers free, so that a number plus one never wraps.
const MaxVertices = math.MaxUint32 - 1

// The first byte of a key says what it holds.
const (
	tagChunk   = 'a'
	tagTotals  = 'c'
	tagDegrees = 'd'
	tagMeta    = 'm'
	tagName    = 'n'
	tagRow     = 'o'
	tagLabel   = 'p'
	tagWord    = 'q'
	tagEnding  = 'r'
	tagPage    = 'w'
)

// DegreesKey is the key of the degree table.
func DegreesKey() []byte { return []byte{tagDegrees} }

// MetaKey is the key of the graph's Meta.
func MetaKey() []byte { return []byte{tagMeta} }

// AppendChunkKey appends the key of one chunk of a vertex's list. Vertices are
// numbered by falling degree, so these keys sort as (vertex, chunk) does.
func AppendChunkKey(dst []byte, degree, vertex, chunk uint32) []byte {
	dst = binary.BigEndian.AppendUint32(append(dst, tagChunk), ^degree)
	dst = binary.BigEndian.AppendUint32(dst, vertex)
	if chunk > 0 {
		dst = binary.BigEndian.AppendUint32(dst, chunk)
	}
	return dst
}

// AppendTotalsKey appends the key of the running totals of weight over a list's
// chunks. Only a weighted list of several chunks has them.
func AppendTotalsKey(dst []byte, vertex uint32) []byte {
	return binary.BigEndian.AppendUint32(append(dst, tagTotals), vertex)
}

// AppendPageKey appends the key of a page of weighted degrees.
func AppendPageKey(dst []byte, page uint32) []byte {
	return binary.BigEndian.AppendUint32(append(dst, tagPage), page)
}

// AppendNameKey appends the key under which a name's vertex number is stored.
func AppendNameKey[Name string | []byte](dst []byte, name Name) []byte {
	return append(append(dst, tagName), name...)
}

// NameOf returns the name in a key made by AppendNameKey.
func NameOf(key []byte) []byte { return key[1:] }

// NamesEnd is the least key above every name.
func NamesEnd() []byte { return []byte{tagName + 1} }

// AppendVertex appends the value of a name key.
func AppendVertex(dst []byte, vertex uint32) []byte {
	return binary.AppendUvarint(dst, uint64(vertex))
}

// DecodeVertex reads the value of a name key in a graph of the given size.
func DecodeVertex(value []byte, vertices uint32) (uint32, error) {
	vertex, n := binary.Uvarint(value)
	if n <= 0 || n != len(value) || vertex >= uint64(vertices) {
		return 0, errs.Newf(errs.ErrCorrupt, "a name points to no vertex")
	}
	return uint32(vertex), nil
}
