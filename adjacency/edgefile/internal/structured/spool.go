package structured

import (
	"encoding/binary"
	"hash/maphash"
	"iter"
	"slices"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/input"
)

const (
	spoolBlock = 32 << 10
	splitParts = 32
)

// Spool is a list of keys and values that moves to a scratch file once it
// outgrows a block. The file is a run of blocks, each behind its length.
// Errors go to Output.Failed.
type Spool struct {
	out     *Output
	file    input.ScratchFile
	written int64
	tail    []byte // the last block, with room for its length
	Count   int64  // of pairs
}

const blockHeader = 4

// NewSpool returns an empty spool. The caller must Close it.
func NewSpool(o *Output) *Spool { return &Spool{out: o} }

func (s *Spool) size() int64 { return s.written + int64(len(s.tail)) }

func appendPair(text, key, value []byte) []byte {
	text = binary.LittleEndian.AppendUint16(text, uint16(len(key)))
	text = binary.LittleEndian.AppendUint16(text, uint16(len(value)))
	return append(append(text, key...), value...)
}

func cutPair(text []byte) (key, value, rest []byte) {
	middle := 4 + int(binary.LittleEndian.Uint16(text))
	end := middle + int(binary.LittleEndian.Uint16(text[2:]))
	return text[4:middle], text[middle:end], text[end:]
}

// Add appends a pair. Each half must be under 64 KiB.
func (s *Spool) Add(key, value []byte) {
	if len(s.tail) == 0 {
		s.tail = append(s.tail, make([]byte, blockHeader)...)
	}
	s.Count++
	s.tail = appendPair(s.tail, key, value)
	if len(s.tail) < min(spoolBlock, s.out.BlockSize) {
		return
	}
	if s.file == nil && s.out.Failed == nil {
		file, err := s.out.Scratch()
		s.out.Fail(err)
		if err == nil {
			s.file = file
		}
	}
	if s.out.Failed == nil {
		binary.LittleEndian.PutUint32(s.tail, uint32(len(s.tail)))
		_, err := s.file.Write(s.tail)
		s.out.Fail(err)
		s.written += int64(len(s.tail))
	}
	s.tail = s.tail[:0]
}

// All yields the pairs in order. They are valid only until the next.
func (s *Spool) All() iter.Seq2[[]byte, []byte] {
	return func(yield func(key, value []byte) bool) {
		var buffer []byte
		for offset := int64(0); offset < s.size(); {
			block := s.tail
			if offset < s.written {
				buffer = s.readBlock(buffer, offset)
				block = buffer
			}
			s.out.Fail(s.out.Ctx.Err())
			if s.out.Failed != nil {
				return
			}
			offset += int64(len(block))
			for rest := block[blockHeader:]; len(rest) > 0; {
				var key, value []byte
				key, value, rest = cutPair(rest)
				if !yield(key, value) {
					return
				}
			}
		}
	}
}

func (s *Spool) readBlock(buffer []byte, offset int64) []byte {
	read := func(size int) bool {
		buffer = slices.Grow(buffer[:0], size)[:size]
		if n, err := s.file.ReadAt(buffer, offset); n < size {
			s.out.Fail(err)
		}
		return s.out.Failed == nil
	}
	if read(blockHeader) {
		read(int(binary.LittleEndian.Uint32(buffer)))
	}
	return buffer
}

// split deals the pairs out by the hash of their keys.
func (s *Spool) split(seed maphash.Seed) *[splitParts]Spool {
	var parts [splitParts]Spool
	for i := range parts {
		parts[i].out = s.out
	}
	for key, value := range s.All() {
		parts[maphash.Bytes(seed, key)%splitParts].Add(key, value)
	}
	return &parts
}

// Close empties the spool.
func (s *Spool) Close() {
	if s.file != nil {
		_ = s.file.Close() // its content is no longer wanted
	}
	*s = Spool{out: s.out}
}
