package bulk

import (
	"bytes"
	"container/heap"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/heatwalk/heatwalk/adjacency/edgefile"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/offheap"
	"github.com/heatwalk/heatwalk/internal/radix"
	"github.com/heatwalk/heatwalk/internal/spool"
)

const (
	// An entry is two words: eight bytes of a key, and the place of its record as
	// offset<<16 | length. The radix sort needs room for a copy of each entry.
	bytesPerEntry  = 2 * 16
	longestTextRun = 4 << 20
	longestRecord  = edgefile.MaxNameLen + attr.MostBytes + 32
	fewKeys        = 12 // up to this many ties are sorted by comparing whole keys
)

// textSorter sorts any number of byte-string keys, each with a vertex, within a
// fixed amount of memory. A record is the key and then the vertex.
type textSorter struct {
	memory  int
	text    offheap.Buffer[byte]
	entries offheap.Buffer[[2]uint64]
	used    int
	held    int
	runs    runFile
}

// newTextSorter returns a sorter for up to keys keys of up to keyBytes in all.
func newTextSorter(s *scratch, memory, keys, keyBytes int64) *textSorter {
	memory = min(memory, keyBytes+keys*(bytesPerEntry+4))
	return &textSorter{memory: int(memory), runs: s.newRunFile()}
}

func (s *textSorter) close() {
	s.free()
	s.runs.Remove()
}

// free gives the pages back between runs: the next may need more of one buffer
// and less of the other, and together they must stay within memory.
func (s *textSorter) free() {
	s.text.Free()
	s.entries.Free()
	s.used, s.held = 0, 0
}

func (s *textSorter) add(key []byte, vertex uint32) error {
	length := len(key) + 4
	if s.held > 0 && (s.used+length+(s.held+1)*bytesPerEntry > s.memory || s.held == longestTextRun) {
		if err := s.spill(); err != nil {
			return err
		}
	}
	if s.held == 0 {
		var textErr, entriesErr error
		s.text, textErr = offheap.New[byte](s.memory + longestRecord)
		s.entries, entriesErr = offheap.New[[2]uint64](2 * min(s.memory/bytesPerEntry+1, longestTextRun))
		if err := errors.Join(textErr, entriesErr); err != nil {
			return err
		}
	}
	binary.LittleEndian.AppendUint32(append(s.text.Items[s.used:s.used], key...), vertex)
	s.entries.Items[s.held] = [2]uint64{wordAt(key, 0), uint64(s.used)<<16 | uint64(length)}
	s.used, s.held = s.used+length, s.held+1
	return nil
}

func (s *textSorter) record(entry [2]uint64) []byte {
	return s.text.Items[entry[1]>>16:][:uint16(entry[1])]
}

func keyOf(record []byte) []byte { return record[:len(record)-4] }

// wordAt returns key[offset:offset+8], padded with zeros, as a number that sorts the same way.
func wordAt(key []byte, offset int) uint64 {
	if offset+8 <= len(key) {
		return binary.BigEndian.Uint64(key[offset:])
	}
	var padded [8]byte
	copy(padded[:], key[min(offset, len(key)):])
	return binary.BigEndian.Uint64(padded[:])
}

// sort orders entries whose keys agree before offset and whose words are taken at
// offset. Entries that tie on that word are then sorted by the next.
func (s *textSorter) sort(entries, spare [][2]uint64, offset int) error {
	if err := s.runs.scratch.ctx.Err(); err != nil {
		return err
	}
	radix.SortParallel(entries, spare, s.runs.scratch.threads)
	for len(entries) > 0 {
		n := 1
		for n < len(entries) && entries[n][0] == entries[0][0] {
			n++
		}
		tied := entries[:n]
		entries = entries[n:]
		if n > fewKeys && s.takeWords(tied, offset+8) {
			if err := s.sort(tied, spare, offset+8); err != nil {
				return err
			}
		} else if n > 1 {
			slices.SortFunc(tied, func(a, b [2]uint64) int { return bytes.Compare(keyOf(s.record(a)), keyOf(s.record(b))) })
		}
	}
	return nil
}

// takeWords loads each entry's word at offset, and reports whether any key reaches that far.
func (s *textSorter) takeWords(entries [][2]uint64, offset int) (reached bool) {
	for i, entry := range entries {
		key := keyOf(s.record(entry))
		entries[i][0], reached = wordAt(key, offset), reached || len(key) > offset
	}
	return reached
}

// visitHeld visits the records in memory in order, and frees them.
func (s *textSorter) visitHeld(visit func(record []byte) error) error {
	defer s.free()
	entries := s.entries.Items[:s.held]
	if err := s.sort(entries, s.entries.Items[s.held:], 0); err != nil {
		return err
	}
	for group := range slices.Chunk(entries, 64) {
		if err := s.runs.scratch.ctx.Err(); err != nil {
			return err
		}
		// Touching the records together lets their cache misses overlap.
		for i, entry := range group {
			group[i][0] = uint64(s.text.Items[entry[1]>>16])
		}
		for _, entry := range group {
			if err := visit(s.record(entry)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *textSorter) spill() error {
	err := s.visitHeld(s.runs.WriteText)
	s.runs.endRun()
	return err
}

// drain visits all the keys in order.
func (s *textSorter) drain(visit func(key []byte, vertex uint32) error) error {
	visitRecord := func(record []byte) error {
		return visit(keyOf(record), binary.LittleEndian.Uint32(record[len(record)-4:]))
	}
	if len(s.runs.ends) == 0 {
		return s.visitHeld(visitRecord)
	}
	if err := s.spill(); err != nil {
		return err
	}
	// The readers' buffers are on the heap, where garbage may double them.
	runs, err := s.runs.readers(s.memory/4/s.runs.scratch.bufferSize, func(runs []*spool.Reader, into *spool.Spool) error {
		return mergeText(runs, into.WriteText)
	})
	if err != nil {
		return err
	}
	return mergeText(runs, visitRecord)
}

// mergeText visits the records of sorted runs, none of them empty, in order.
func mergeText(runs []*spool.Reader, visit func(record []byte) error) (err error) {
	heads := make(runHeads, len(runs))
	for i, run := range runs {
		heads[i].run = run
		heads[i].record, err = run.Text()
		if err != nil {
			return err
		}
	}
	for heap.Init(&heads); len(heads) > 0; {
		least := &heads[0]
		if err := visit(least.record); err != nil {
			return err
		}
		if least.run.Left() == 0 {
			heap.Pop(&heads)
			continue
		}
		least.record, err = least.run.Text()
		if err != nil {
			return err
		}
		heap.Fix(&heads, 0)
	}
	return nil
}

// runHeads is a heap of runs, by their next record. It only shrinks.
type runHeads []struct {
	record []byte
	run    *spool.Reader
}

func (h runHeads) Len() int { return len(h) }
func (h runHeads) Less(i, j int) bool {
	return bytes.Compare(keyOf(h[i].record), keyOf(h[j].record)) < 0
}
func (h runHeads) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h runHeads) Push(any)      {}

func (h *runHeads) Pop() any {
	*h = (*h)[:len(*h)-1]
	return nil
}
