package resultcache

import (
	"context"
	"errors"
	"io/fs"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/kv/pebblekv"
)

const (
	// Only one process can have the database open for writing. So it is opened
	// on first use, and closed again after this long without any.
	idleTime = 500 * time.Millisecond
	// A first query waits this long for another process to finish with it, and
	// after a failure the next attempt waits for retryTime.
	openWait        = 20 * time.Millisecond
	retryTime       = 250 * time.Millisecond
	maintenanceWait = 3 * time.Second
)

// Cache is safe for concurrent use, and for use by many processes.
type Cache struct {
	dir     string
	options pebblekv.Options
	limit   int64
	shared  bool

	mu        sync.RWMutex // held for reading while store is in use
	store     *pebblekv.Store
	writable  bool
	idle      *time.Timer
	lastError error // why store is nil, until retryAt
	retryAt   time.Time
	closed    bool
	recent    atomic.Bool

	writing sync.Mutex
	ledger  ledger
	epoch   atomic.Uint64
}

// New returns the cache in dir, of about limit bytes. It touches no file yet.
// shared says that other processes may want it too.
func New(dir string, options pebblekv.Options, limit int64, shared bool) *Cache {
	options.Volatile = true
	return &Cache{dir: dir, options: options, limit: limit, shared: shared}
}

// use runs work with the database open.
func (c *Cache) use(work func() error) error {
	c.mu.RLock()
	for c.store == nil {
		c.mu.RUnlock()
		if err := c.open(); err != nil {
			return err
		}
		c.mu.RLock()
	}
	if !c.recent.Load() {
		c.recent.Store(true)
	}
	store, err := c.store, work()
	c.mu.RUnlock()

	if damaged := errors.Is(err, errs.ErrCorrupt); damaged || errors.Is(err, errs.ErrWriteFailed) {
		c.mu.Lock()
		defer c.mu.Unlock()
		if c.store == store {
			c.release()
			if !damaged || c.wipe() != nil {
				c.lastError, c.retryAt = err, time.Now().Add(retryTime)
			}
		}
	}
	return err
}

func (c *Cache) open() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case c.closed:
		return errs.ErrClosed
	case c.store != nil:
		return nil
	case time.Now().Before(c.retryAt):
		return c.lastError
	}
	wait := openWait
	if c.lastError != nil {
		wait = 0
	}
	err := patiently(context.Background(), wait, func() error { return c.openAs(true) })
	if errors.Is(err, errs.ErrCorrupt) && c.wipe() == nil {
		err = c.openAs(true)
	}
	if err != nil && !errors.Is(err, errs.ErrInUse) {
		// Without permission or space to write, what is there can still be read.
		err = c.openAs(false)
	}
	c.lastError = err
	if err != nil {
		c.retryAt = time.Now().Add(retryTime)
	} else if c.shared {
		c.idle = time.AfterFunc(idleTime, c.releaseIfIdle)
	}
	return err
}

func (c *Cache) openAs(writable bool) error {
	options := c.options
	options.ReadOnly = !writable
	store, err := pebblekv.Open(c.dir, options)
	if err != nil {
		return err
	}
	if c.ledger, err = readLedger(store); err != nil {
		return errors.Join(err, store.Close())
	}
	c.store, c.writable = store, writable
	c.epoch.Store(c.ledger.Epoch)
	return nil
}

// patiently repeats attempt while it finds the database in use, for up to wait.
func patiently(ctx context.Context, wait time.Duration, attempt func() error) error {
	for deadline := time.Now().Add(wait); ; time.Sleep(2 * time.Millisecond) {
		if err := attempt(); !errors.Is(err, errs.ErrInUse) || !time.Now().Before(deadline) {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
}

func (c *Cache) releaseIfIdle() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.store != nil && c.recent.Swap(false) {
		c.idle.Reset(idleTime)
	} else {
		c.release()
	}
}

func (c *Cache) release() {
	if c.idle != nil {
		c.idle.Stop()
	}
	if c.store != nil {
		_ = c.store.Close() // at worst some entries are lost
		c.store = nil
	}
}

// wipe deletes the database. Its lock file stays, since others may be about to lock it.
func (c *Cache) wipe() error {
	disk := c.options.Disk
	lock, err := disk.Lock(filepath.Join(c.dir, pebblekv.LockName), false)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	names, err := disk.List(c.dir)
	for _, name := range names {
		if name != pebblekv.LockName {
			err = errors.Join(err, disk.RemoveAll(filepath.Join(c.dir, name)))
		}
	}
	return errors.Join(err, lock.Close())
}

// Clear removes every entry.
func (c *Cache) Clear(ctx context.Context) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.release()
	err := patiently(ctx, maintenanceWait, c.wipe)
	if errors.Is(err, errs.ErrInUse) {
		return errBusy()
	}
	return err
}

// Close releases the cache. Later lookups miss.
func (c *Cache) Close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.release()
	c.closed = true
}
