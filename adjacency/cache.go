package adjacency

import (
	"math"
	"math/bits"
	"sync"
	"unsafe"

	"github.com/heatwalk/heatwalk/internal/offheap"
)

// chunkID is a vertex in the high half and the index of one of its chunks in the low.
type chunkID uint64

func chunkOf(vertex, index uint32) chunkID { return chunkID(vertex)<<32 | chunkID(index) }
func (id chunkID) vertex() uint32          { return uint32(id >> 32) }
func (id chunkID) index() uint32           { return uint32(id) }

// Two indexes stand for the sums of a weighted graph, which are cached like chunks that have only weights.
const (
	totalsIndex = math.MaxUint32 - 1
	pageIndex   = math.MaxUint32 // with a page in place of the vertex
)

// chunk is a decoded chunk. Only chunk 0 has a name. None of its slices may be changed.
type chunk struct {
	neighbors []uint32
	weights   []float64
	name      []byte
}

// listCache keeps decoded chunks in two halves. New chunks join the young
// one; when that is full it becomes the old one, and the old one is dropped.
// That costs a hot chunk one more read each time round. In return a hit writes
// nothing, and there is no pointer per chunk for the collector to follow.
type listCache struct {
	mu         sync.RWMutex
	young, old *half
	limit      int64 // bytes in one half
}

func newListCache(bytes int64) *listCache {
	c := new(listCache)
	c.resize(bytes)
	return c
}

func (c *listCache) resize(bytes int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	// A slot locates its chunk with 32 bits that count words.
	c.young, c.old, c.limit = newHalf(), newHalf(), min(bytes/2, 8<<30)
}

// get sets chunks[i] for each cached ids[i], and appends the other indexes to missing.
func (c *listCache) get(ids []chunkID, chunks []chunk, missing []int) []int {
	c.mu.RLock()
	defer c.mu.RUnlock()
	for i, id := range ids {
		if s := c.young.find(id); s.idPlusOne != 0 {
			chunks[i] = c.young.chunkAt(s)
		} else if s := c.old.find(id); s.idPlusOne != 0 {
			chunks[i] = c.old.chunkAt(s)
		} else {
			missing = append(missing, i)
		}
	}
	return missing
}

// put copies in the chunks at the given indexes.
func (c *listCache) put(ids []chunkID, chunks []chunk, indexes []int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, i := range indexes {
		if len(chunks[i].weights) > mostCachedWeights {
			continue
		}
		if !c.young.add(ids[i], chunks[i], c.limit) && c.young.count > 0 {
			c.young, c.old = newHalf(), c.young
			c.young.add(ids[i], chunks[i], c.limit)
		}
	}
}

const (
	slabWords = 1 << 15
	slabBytes = 4 * slabWords
	slotBytes = 24
	// Only the running totals of a vast list have more.
	mostCachedWeights = slabWords / 4
)

// half is a hash table over slabs that only grow. What is written to a
// slab never changes, so a query may read it without a lock, even once dropped.
type half struct {
	slots []slot
	count int
	slabs [][]uint32 // each chunk's weights, neighbours and name
}

type slot struct {
	idPlusOne                   chunkID
	word                        uint32
	weights, neighbors, nameLen uint16
}

func newHalf() *half { return &half{slots: make([]slot, 1<<8)} }

// find returns the slot that holds id, or the empty one where it belongs.
func (h *half) find(id chunkID) *slot {
	size := uint64(len(h.slots))
	for i, _ := bits.Mul64(bits.RotateLeft64(uint64(id), 32)*0x9E3779B97F4A7C15, size); ; i = (i + 1) & (size - 1) {
		if s := &h.slots[i]; s.idPlusOne == id+1 || s.idPlusOne == 0 {
			return s
		}
	}
}

func (h *half) chunkAt(s *slot) (c chunk) {
	words := h.slabs[s.word/slabWords][s.word%slabWords:]
	if s.weights > 0 {
		c.weights, words = unsafe.Slice((*float64)(unsafe.Pointer(&words[0])), s.weights), words[2*int(s.weights):]
	}
	c.neighbors, c.name = words[:s.neighbors:s.neighbors], offheap.Bytes(words[s.neighbors:])[:s.nameLen]
	return c
}

// add stores a copy of c, unless that would take the half past limit bytes.
func (h *half) add(id chunkID, c chunk, limit int64) bool {
	if h.find(id).idPlusOne != 0 {
		return true
	}
	// An even number keeps the next chunk's weights aligned.
	words := (2*len(c.weights) + len(c.neighbors) + (len(c.name)+3)/4 + 1) &^ 1
	slabs, slots := len(h.slabs), len(h.slots)
	if slabs == 0 || len(h.slabs[slabs-1])+words >= slabWords {
		slabs++
	}
	if 3*(h.count+1) > 2*slots {
		slots *= 2
	}
	if int64(slabs)*slabBytes+int64(slots)*slotBytes > limit {
		return false
	}
	if slabs > len(h.slabs) {
		h.slabs = append(h.slabs, make([]uint32, 0, slabWords))
	}
	if slots > len(h.slots) {
		h.rehash(slots)
	}
	slab := &h.slabs[slabs-1]
	s := h.find(id)
	*s = slot{id + 1, uint32((slabs-1)*slabWords + len(*slab)), uint16(len(c.weights)), uint16(len(c.neighbors)), uint16(len(c.name))}
	*slab = (*slab)[:len(*slab)+words]
	stored := h.chunkAt(s)
	copy(stored.weights, c.weights)
	copy(stored.neighbors, c.neighbors)
	copy(stored.name, c.name)
	h.count++
	return true
}

func (h *half) rehash(slots int) {
	former := h.slots
	h.slots = make([]slot, slots)
	for _, s := range former {
		if s.idPlusOne != 0 {
			*h.find(s.idPlusOne - 1) = s
		}
	}
}
