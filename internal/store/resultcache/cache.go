// Package resultcache keeps query results in a database beside the graph.
//
// It is best effort. When it is busy, full, read-only or damaged, a lookup
// misses and a write is dropped; neither is ever an error.
package resultcache

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/kv"
)

// The cache has a young half and an old one, and each key starts with the number
// of its half, the epoch. New entries join the young half. When that is full it
// becomes the old one, and the old one is dropped with a single range deletion.
// A hit in the old half joins the young again, so what is in use stays.
const (
	tagEntry  = 'e'
	tagLedger = 'l'
)

// Stats is the size of a cache.
type Stats struct{ Entries, Bytes int64 }

// ledger is the cache's bookkeeping, which is written with every entry.
type ledger struct {
	Epoch      uint64
	Young, Old Stats
}

func entryKey(epoch uint64, key []byte) []byte {
	return append(binary.BigEndian.AppendUint64(append(make([]byte, 0, 9+len(key)), tagEntry), epoch), key...)
}

func readLedger(store kv.Reader) (ledger, error) {
	l := ledger{Epoch: 1}
	err := store.Get(context.Background(), [][]byte{{tagLedger}}, func(_ int, value []byte) error {
		if _, err := binary.Decode(value, binary.LittleEndian, &l); err != nil {
			return errs.ErrCorrupt
		}
		return nil
	})
	return l, err
}

func (c *Cache) lookUp(ctx context.Context, epoch uint64, key []byte) (value []byte, err error) {
	err = c.store.Get(ctx, [][]byte{entryKey(epoch, key)}, func(_ int, stored []byte) error {
		value = bytes.Clone(stored)
		return nil
	})
	return value, err
}

// Get returns the value stored under key, or nil.
func (c *Cache) Get(ctx context.Context, key []byte) (value []byte) {
	_ = c.use(func() (err error) {
		epoch := c.epoch.Load()
		value, err = c.lookUp(ctx, epoch, key)
		if value != nil || err != nil || epoch == 1 {
			return err
		}
		value, err = c.lookUp(ctx, epoch-1, key)
		if value == nil || err != nil {
			return err
		}
		return c.put(ctx, key, value, true)
	})
	return value
}

// Put stores value under key.
func (c *Cache) Put(ctx context.Context, key, value []byte) {
	if int64(len(value)) <= c.limit/4 {
		_ = c.use(func() error { return c.put(ctx, key, value, false) })
	}
}

func (c *Cache) put(ctx context.Context, key, value []byte, promoted bool) error {
	if !c.writable {
		return nil
	}
	c.writing.Lock()
	defer c.writing.Unlock()
	l, size := c.ledger, int64(len(key)+len(value))
	var writes []kv.Write
	leave := func(epoch uint64, from *Stats) error {
		former, err := c.lookUp(ctx, epoch, key)
		if former != nil {
			from.Entries, from.Bytes = from.Entries-1, from.Bytes-int64(len(key)+len(former))
			writes = append(writes, kv.Write{Op: kv.Delete, Key: entryKey(epoch, key)})
		}
		return err
	}
	err := leave(l.Epoch, &l.Young)
	if promoted {
		err = errors.Join(err, leave(l.Epoch-1, &l.Old))
	}
	if err != nil {
		return err
	}
	if l.Young.Bytes+size > c.limit/2 {
		writes = append(writes, kv.Write{Op: kv.DeleteRange, Key: entryKey(0, nil), Value: entryKey(l.Epoch, nil)})
		l = ledger{Epoch: l.Epoch + 1, Old: l.Young}
	}
	l.Young = Stats{l.Young.Entries + 1, l.Young.Bytes + size}
	encoded, err := binary.Append(nil, binary.LittleEndian, l)
	if err != nil {
		return err
	}
	writes = append(writes, kv.Write{Key: entryKey(l.Epoch, key), Value: value}, kv.Write{Key: []byte{tagLedger}, Value: encoded})
	if err := c.store.Apply(ctx, writes); err != nil {
		return err
	}
	c.ledger = l
	c.epoch.Store(l.Epoch)
	return nil
}

// Stats returns the size of the cache. It fails only if another process is using it.
func (c *Cache) Stats(ctx context.Context) (stats Stats, err error) {
	if _, err := c.options.Disk.Stat(c.dir); err != nil {
		return Stats{}, nil
	}
	err = patiently(ctx, maintenanceWait, func() error {
		return c.use(func() error {
			c.writing.Lock()
			defer c.writing.Unlock()
			stats = Stats{c.ledger.Young.Entries + c.ledger.Old.Entries, c.ledger.Young.Bytes + c.ledger.Old.Bytes}
			return nil
		})
	})
	if errors.Is(err, errs.ErrInUse) {
		return Stats{}, errBusy()
	}
	return stats, ctx.Err()
}

func errBusy() error {
	return errs.Newf(errs.ErrInUse, "another process is using the result cache; try again when it is idle")
}
