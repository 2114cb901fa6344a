package resultcache

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/heatwalk/heatwalk/internal/snapshot"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

func cacheIn(dir string, limit int64) *Cache {
	return &Cache{Path: filepath.Join(dir, "cache", "results"), Generation: dir, Limit: limit}
}

func key(i int) []byte   { return fmt.Appendf(nil, "%08d", i) }
func value(i int) []byte { return bytes.Repeat(key(i), 1+i*i%700) }

func statsOf(t *testing.T, c *Cache) snapshot.CacheStats {
	stats, err := c.Stats(t.Context())
	must.Succeed(t, err)
	return stats
}

func TestTheFolderKeepsItsLimitAndWhatIsInUse(t *testing.T) {
	const limit, puts = 1 << 20, 3000
	c := cacheIn(t.TempDir(), limit)
	for i := range puts {
		c.Put(t.Context(), key(i), value(i))
		must.Equal(t, string(c.Get(t.Context(), key(i))), string(value(i)))
		must.Equal(t, string(c.Get(t.Context(), key(0))), string(value(0)))
	}
	var hits, bytes int64
	for i := puts - 1; i > puts-100; i-- {
		hits += min(int64(len(c.Get(t.Context(), key(i)))), 1)
	}
	entries, err := os.ReadDir(filepath.Dir(c.Path))
	must.Succeed(t, err)
	for _, entry := range entries {
		info, err := entry.Info()
		must.Succeed(t, err)
		bytes += info.Size()
	}
	if stats := statsOf(t, c); bytes > limit || bytes < limit*9/10 || stats.Bytes != bytes || hits < 95 || stats.Entries < 200 || stats.Entries > 600 {
		t.Errorf("the folder has %d bytes and %d of the last entries, and its stats are %+v", bytes, hits, stats)
	}
	must.Equal(t, c.Get(t.Context(), key(1)), nil)
	c.Put(t.Context(), key(1), make([]byte, limit/3))
	must.Equal(t, c.Get(t.Context(), key(1)), nil)
	must.Succeed(t, c.Clear(t.Context()))
	must.Equal(t, statsOf(t, c), snapshot.CacheStats{Limit: c.Limit})
}

func TestHandlesThatRaceNeverGetAWrongValue(t *testing.T) {
	dir := t.TempDir()
	var handles sync.WaitGroup
	for seed := range uint64(4) {
		handles.Go(func() {
			c, rng, hits := cacheIn(dir, 256<<10), rand.New(rand.NewPCG(seed, 1)), 0
			for range 2000 {
				i := rng.IntN(200)
				if got := c.Get(t.Context(), key(i)); got == nil {
					c.Put(t.Context(), key(i), value(i))
				} else if hits++; !bytes.Equal(got, value(i)) {
					t.Errorf("key %d has the value %.20s", i, got)
				}
			}
			if hits < 200 {
				t.Errorf("only %d lookups hit", hits)
			}
		})
	}
	handles.Wait()
}

func TestWhoseLimitCounts(t *testing.T) {
	dir := t.TempDir()
	fill := func(c *Cache) int64 {
		for i := range 500 {
			c.Put(t.Context(), key(i), value(i))
		}
		return (statsOf(t, c).Bytes + 64<<10) / (128 << 10)
	}
	cacheIn(dir, 1<<20).Put(t.Context(), key(0), value(0))
	must.Equal(t, fill(cacheIn(dir, 256<<10)), 2)
	owner := cacheIn(dir, 128<<10)
	owner.Owner = true
	must.Equal(t, fill(owner), 1)
	must.Equal(t, fill(cacheIn(dir, 1<<20)), 1)
	must.Equal(t, fill(cacheIn(t.TempDir(), 10)), 0)
}

func TestNothingIsKeptForAGenerationThatIsGone(t *testing.T) {
	c := cacheIn(t.TempDir(), 1<<20)
	c.Put(t.Context(), key(1), value(1))
	must.Succeed(t, c.Clear(t.Context()))
	c.Generation += "-gone"
	c.Put(t.Context(), key(1), value(1))
	must.Equal(t, statsOf(t, c), snapshot.CacheStats{Limit: c.Limit})
}
