package resultcache

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
	"github.com/heatwalk/heatwalk/kv/pebblekv"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const testLimit = 40 << 10

func newCache(t *testing.T, dir string) *Cache {
	c := New(dir, pebblekv.Options{}, testLimit, true)
	t.Cleanup(c.Close)
	return c
}

func entry(i int) (key, value []byte) {
	key = fmt.Appendf(nil, "%04d", i)
	return key, bytes.Repeat(key, 249)
}

func put(t *testing.T, c *Cache, i int) {
	key, value := entry(i)
	c.Put(t.Context(), key, value)
}

func holds(t *testing.T, c *Cache, i int) bool {
	t.Helper()
	key, want := entry(i)
	got := c.Get(t.Context(), key)
	if got != nil {
		must.Equal(t, got, want)
	}
	return got != nil
}

func TestEvictionKeepsWhatIsInUse(t *testing.T) {
	dir := t.TempDir()
	c := newCache(t, dir)
	for i := range 300 {
		put(t, c, i)
		put(t, c, i)
		must.Equal(t, holds(t, c, 0), true)
	}
	c.Close()

	c = newCache(t, dir)
	stats, err := c.Stats(t.Context())
	must.Succeed(t, err)
	stored := int64(0)
	must.Succeed(t, c.store.Scan(t.Context(), []byte{tagEntry}, []byte{tagEntry + 1}, func(_, _ []byte) (bool, error) {
		stored++
		return true, nil
	}))
	must.Equal(t, stats, Stats{stored, stored * 1000})
	if stats.Bytes > testLimit || !holds(t, c, 299) || holds(t, c, 1) {
		t.Fatalf("after eviction: %+v", stats)
	}
	must.Succeed(t, c.Clear(t.Context()))
	must.Equal(t, holds(t, c, 299), false)
}

func TestAnIdleHolderLetsGo(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		first, second := newCache(t, dir), newCache(t, dir)
		put(t, first, 1)
		must.Equal(t, holds(t, second, 1), false)
		must.Fail(t, second.lastError, errs.ErrInUse)
		time.Sleep(3 * idleTime)
		must.Equal(t, holds(t, second, 1), true)
	})
}

func TestADamagedCacheIsRebuilt(t *testing.T) {
	for _, pattern := range []string{"*.sst", "MANIFEST-*", "*.log", "OPTIONS-*", "marker.*"} {
		for _, remove := range []bool{false, true} {
			dir := t.TempDir()
			for i := range 3 {
				c := newCache(t, dir)
				put(t, c, i)
				c.Close()
			}
			paths, err := filepath.Glob(filepath.Join(dir, pattern))
			if err != nil || len(paths) == 0 {
				t.Fatalf("no file is like %s (%v)", pattern, err)
			}
			for _, path := range paths {
				if remove {
					must.Succeed(t, os.Remove(path))
				} else {
					must.Succeed(t, os.WriteFile(path, bytes.Repeat([]byte("junk"), 300), 0o644))
				}
			}
			c := newCache(t, dir)
			holds(t, c, 0)
			put(t, c, 7)
			if !holds(t, c, 7) {
				t.Errorf("after damage to %s (removed: %t) the cache takes no entry: %v", pattern, remove, c.lastError)
			}
		}
	}
}
