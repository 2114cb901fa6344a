package partition

import (
	"encoding/binary"

	"github.com/heatwalk/heatwalk/internal/offheap"
	"github.com/heatwalk/heatwalk/internal/spool"
)

// buckets holds arcs in one file, by bucket and with their places in it.
//
// A bucket is a chain of chunks, from its last to its first. A chunk says where the one before
// it is, and then has runs of arcs: a place, a count, the targets, and any weights.
type buckets struct {
	file     *spool.Spool
	bits     int // of a place within a bucket
	weighted bool
	chains   []chain
	chunk    []byte // the one that is being read
}

type chain struct {
	buffer []byte
	// The last chunk that was written is at [from, to) of the file.
	from, to int64
}

const (
	chunkHeadBytes, runHeadBytes = 16, 8
	longestChunk                 = 256 << 10
)

// newBuckets returns count of them, whose buffers share some memory until finish.
func newBuckets(file *spool.Spool, count, bits int, memory []byte, weighted bool) *buckets {
	b := &buckets{file: file, bits: bits, weighted: weighted, chains: make([]chain, count)}
	size := min(len(memory)/count, longestChunk)
	for i := range b.chains {
		b.chains[i].buffer = memory[i*size:][:chunkHeadBytes:size]
	}
	b.chunk = make([]byte, size)
	return b
}

// add gives some arcs the places from one on, and ignores those that no bucket has. The file keeps any error.
func (b *buckets) add(place int64, targets []uint32, weights []float64) {
	for len(targets) > 0 {
		bucket, offset := place>>b.bits, int(place&(1<<b.bits-1))
		n := min(len(targets), 1<<b.bits-offset)
		if bucket >= 0 && bucket < int64(len(b.chains)) {
			n = b.addRun(&b.chains[bucket], offset, targets[:n], weights)
		}
		place, targets, weights = place+int64(n), targets[n:], weights[n:]
	}
}

// addRun adds as many of the arcs as the bucket's buffer has room for, and returns that number.
func (b *buckets) addRun(c *chain, offset int, targets []uint32, weights []float64) int {
	room := cap(c.buffer) - len(c.buffer) - runHeadBytes
	n := min(len(targets), room/4)
	if b.weighted {
		n = min(n, room/12)
	}
	if n <= 0 {
		b.flush(c)
		return 0
	}
	c.buffer = binary.NativeEndian.AppendUint32(binary.NativeEndian.AppendUint32(c.buffer, uint32(offset)), uint32(n))
	c.buffer = append(c.buffer, offheap.Bytes(targets[:n])...)
	if b.weighted {
		c.buffer = append(c.buffer, offheap.Bytes(weights[:n])...)
	}
	return n
}

func (b *buckets) flush(c *chain) {
	binary.NativeEndian.PutUint64(c.buffer, uint64(c.from))
	binary.NativeEndian.PutUint64(c.buffer[8:], uint64(c.to))
	c.from = b.file.Size()
	_ = b.file.Write(c.buffer)
	c.to, c.buffer = b.file.Size(), c.buffer[:chunkHeadBytes]
}

func (b *buckets) finish() {
	for i := range b.chains {
		b.flush(&b.chains[i])
		b.chains[i].buffer = nil
	}
}

// layOut copies each arc of a bucket to its place.
func (b *buckets) layOut(bucket int, targets []uint32, weights []float64) error {
	for from, to := b.chains[bucket].from, b.chains[bucket].to; from < to; {
		chunk := b.chunk[:to-from]
		if err := b.file.Section(from, to).Fetch(chunk); err != nil {
			return err
		}
		from, to = int64(binary.NativeEndian.Uint64(chunk)), int64(binary.NativeEndian.Uint64(chunk[8:]))
		for runs := chunk[chunkHeadBytes:]; len(runs) > 0; {
			place, n := binary.NativeEndian.Uint32(runs), binary.NativeEndian.Uint32(runs[4:])
			runs = runs[runHeadBytes:]
			runs = runs[copy(offheap.Bytes(targets[place:][:n]), runs):]
			if b.weighted {
				runs = runs[copy(offheap.Bytes(weights[place:][:n]), runs):]
			}
		}
	}
	return nil
}
