package pebblekv

import (
	"bytes"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/sstable/block"
	"github.com/cockroachdb/pebble/v2/sstable/colblk"
)

// index is an index block: a row for each block below it, with a bound on that
// block's keys. The bounds are kept without the prefix that they all share. That
// leaves two or three bytes of each, so a search touches few cache lines.
type index struct {
	prefix, suffixes []byte
	starts           []uint32 // of each suffix, and then the end of the last
	handles          []struct{ offset, length uint32 }
	bytes            int64
}

// bound is a key, in two parts, that no key of a block is above and every later one is.
type bound struct{ prefix, suffix []byte }

func (b bound) covers(key []byte) bool {
	if rest, shares := bytes.CutPrefix(key, b.prefix); shares {
		return bytes.Compare(rest, b.suffix) <= 0
	}
	return bytes.Compare(key, b.prefix) < 0
}

func decodeIndex(content []byte) *index {
	var iter colblk.IndexIter
	_ = iter.Init(pebble.DefaultComparer, content, block.NoTransforms) // it never fails
	x := new(index)
	if !iter.Last() {
		return x
	}
	rows, last := iter.RowIndex()+1, iter.Separator()
	iter.First()
	first, shared := iter.Separator(), 0
	for shared < min(len(first), len(last)) && first[shared] == last[shared] {
		shared++
	}
	x.prefix, x.suffixes = bytes.Clone(first[:shared]), make([]byte, 0, rows*(len(first)-shared))
	x.starts, x.handles = make([]uint32, rows+1), make([]struct{ offset, length uint32 }, rows)
	for row := range rows {
		handle, _ := iter.BlockHandleWithProperties() // nor does this, on a valid row
		x.suffixes = append(x.suffixes, iter.Separator()[shared:]...)
		x.starts[row+1] = uint32(len(x.suffixes))
		x.handles[row].offset, x.handles[row].length = uint32(handle.Offset), uint32(handle.Length)
		iter.Next()
	}
	const overhead = 256
	x.bytes = int64(shared + cap(x.suffixes) + 12*rows + overhead)
	return x
}

func (x *index) suffix(row int) []byte { return x.suffixes[x.starts[row]:x.starts[row+1]] }

// find returns the first row whose bound is not below key, or -1.
func (x *index) find(key []byte) (row int, _ block.Handle, _ bound) {
	end := len(x.handles)
	if rest, shares := bytes.CutPrefix(key, x.prefix); shares {
		for row < end {
			if middle := (row + end) / 2; bytes.Compare(x.suffix(middle), rest) < 0 {
				row = middle + 1
			} else {
				end = middle
			}
		}
	} else if bytes.Compare(key, x.prefix) > 0 {
		row = end
	}
	if row == len(x.handles) {
		return -1, block.Handle{}, bound{}
	}
	return row, block.Handle{Offset: uint64(x.handles[row].offset), Length: uint64(x.handles[row].length)}, bound{x.prefix, x.suffix(row)}
}
