package pebblekv

import (
	"sync"
	"sync/atomic"

	"github.com/cockroachdb/pebble/v2"
)

// BlockCache is a cache of file blocks that Stores share. Built ones keep only
// their index blocks in it, and all that share one should be built or none.
type BlockCache struct {
	limit int64

	mu     sync.Mutex
	pebble *pebble.Cache // made on first use
	// The index blocks are queued by age. A reader loads one from its place without
	// the lock, and what it has loaded stays valid once evicted.
	oldest, newest *heldIndex
	bytes          int64
}

type heldIndex struct {
	place *atomic.Pointer[index]
	next  *heldIndex
}

// NewBlockCache returns a cache of so many bytes.
func NewBlockCache(bytes int64) *BlockCache { return &BlockCache{limit: bytes} }

// Release frees the cache once its Stores are closed. It is called once.
func (c *BlockCache) Release() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.pebble != nil {
		c.pebble.Unref()
	}
	c.oldest, c.newest, c.bytes = nil, nil, 0
}

func (c *BlockCache) forPebble() *pebble.Cache {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.pebble == nil {
		c.pebble = pebble.NewCache(c.limit)
	}
	return c.pebble
}

// keep puts an index block in its place, and evicts the oldest to make room.
func (c *BlockCache) keep(place *atomic.Pointer[index], x *index) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !place.CompareAndSwap(nil, x) {
		return
	}
	held := &heldIndex{place: place}
	if c.oldest == nil {
		c.oldest = held
	} else {
		c.newest.next = held
	}
	c.newest = held
	c.bytes += x.bytes
	for c.bytes > c.limit && c.oldest != nil {
		c.bytes -= c.oldest.place.Swap(nil).bytes
		c.oldest = c.oldest.next
	}
}
