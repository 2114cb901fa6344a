package structured

import (
	"encoding/binary"
	"hash/maphash"
	"iter"

	"github.com/heatwalk/heatwalk/internal/spool"
)

const (
	pairsBuffer = 32 << 10
	splitParts  = 32
	// A pair starts with the lengths of its key and its value, in two bytes each.
	pairHeader = 4
)

// Pairs is a list of keys and values in a spool. Errors go to Output.Failed.
type Pairs struct {
	Count int64

	out     *Output
	spool   *spool.Spool
	encoded []byte // Add's buffer
}

// NewPairs returns an empty list. The caller must Close it.
func NewPairs(o *Output) *Pairs {
	return &Pairs{out: o, spool: spool.NewSet(o.Ctx, o.Scratch, min(pairsBuffer, o.BlockSize)).NewSpool()}
}

func appendPair(text, key, value []byte) []byte {
	text = binary.LittleEndian.AppendUint16(text, uint16(len(key)))
	text = binary.LittleEndian.AppendUint16(text, uint16(len(value)))
	return append(append(text, key...), value...)
}

func pairLengths(header []byte) (key, value int) {
	return int(binary.LittleEndian.Uint16(header)), int(binary.LittleEndian.Uint16(header[2:]))
}

// firstPair returns the pair that text starts with.
func firstPair(text []byte) (key, value []byte) {
	keyLen, valueLen := pairLengths(text)
	text = text[pairHeader:]
	return text[:keyLen], text[keyLen : keyLen+valueLen]
}

// Add appends a pair. Each half must be under 64 KiB.
func (p *Pairs) Add(key, value []byte) {
	p.Count++
	p.encoded = appendPair(p.encoded[:0], key, value)
	p.out.Fail(p.spool.Write(p.encoded))
}

// All yields the pairs in order. They are valid only until the next.
func (p *Pairs) All() iter.Seq2[[]byte, []byte] {
	return func(yield func(key, value []byte) bool) {
		for r := p.spool.Read(); r.Left() > 0 && p.out.Failed == nil; {
			key, value, err := readPair(r)
			p.out.Fail(err)
			if err != nil || !yield(key, value) {
				return
			}
		}
	}
}

func readPair(r *spool.Reader) (key, value []byte, err error) {
	header, err := r.Take(pairHeader)
	if err != nil {
		return nil, nil, err
	}
	keyLen, valueLen := pairLengths(header)
	both, err := r.Take(keyLen + valueLen)
	if err != nil {
		return nil, nil, err
	}
	return both[:keyLen], both[keyLen:], nil
}

// split deals the pairs out by the hash of their keys.
func (p *Pairs) split(seed maphash.Seed) (parts [splitParts]*Pairs) {
	for i := range parts {
		parts[i] = NewPairs(p.out)
	}
	for key, value := range p.All() {
		parts[maphash.Bytes(seed, key)%splitParts].Add(key, value)
	}
	return parts
}

// Close empties the list.
func (p *Pairs) Close() {
	p.spool.Remove()
	*p = *NewPairs(p.out)
}
