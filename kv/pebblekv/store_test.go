package pebblekv

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"
	"go.uber.org/goleak"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/testkit/kvtest"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
	"github.com/heatwalk/heatwalk/kv"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func key(i int) []byte { return fmt.Appendf(nil, "key%06d", i) }

func keysUpTo(n int) (keys [][]byte) {
	for i := range n {
		keys = append(keys, key(i))
	}
	return keys
}

func getAll(ctx context.Context, s *Store, keys [][]byte) (map[string]string, error) {
	got := map[string]string{}
	return got, s.Get(ctx, keys, func(i int, value []byte) error {
		got[string(keys[i])] = string(value)
		return nil
	})
}

// loadEven stores the even keys below n, in two ranges.
func loadEven(t *testing.T, dir string, n int) map[string]string {
	loader, err := NewLoader(dir, Options{})
	must.Succeed(t, err)
	want := map[string]string{}
	low, high := loader.NewRange(), loader.NewRange()
	for i := 0; i < n; i += 2 {
		w := low
		if i >= n/2 {
			w = high
		}
		want[string(key(i))] = string(bytes.Repeat([]byte{byte(i)}, i%50))
		must.Succeed(t, w.Set(key(i), []byte(want[string(key(i))])))
	}
	must.Succeed(t, errors.Join(low.Close(), high.Close(), loader.Commit(t.Context())))
	return want
}

func open(t *testing.T, dir string, o Options) *Store {
	t.Helper()
	s, err := Open(dir, o)
	must.Succeed(t, err)
	t.Cleanup(func() { must.Succeed(t, s.Close()) })
	return s
}

func TestStoreMatchesAMap(t *testing.T) {
	const n = 2000
	dir, rng := t.TempDir(), rand.New(rand.NewPCG(1, 1))
	want := loadEven(t, dir, n)
	s := open(t, dir, Options{})
	for round := range 30 {
		a, b, c := rng.IntN(n), rng.IntN(n), rng.IntN(n)
		must.Succeed(t, s.Apply(t.Context(), []kv.Write{
			{Op: kv.DeleteRange, Key: key(a), Value: key(a + 9)},
			{Op: kv.Delete, Key: key(b)},
			{Op: kv.Set, Key: key(c), Value: key(round)},
		}))
		for i := range 9 {
			delete(want, string(key(a+i)))
		}
		delete(want, string(key(b)))
		want[string(key(c))] = string(key(round))
	}
	keys := keysUpTo(n + 5)
	got, err := getAll(t.Context(), s, keys)
	must.Succeed(t, err)
	must.Equal(t, got, want)

	var scanned []string
	must.Succeed(t, s.Scan(t.Context(), key(0), key(n), func(key, _ []byte) (bool, error) {
		scanned = append(scanned, string(key))
		return len(scanned) < 700, nil
	}))
	must.Equal(t, scanned, slices.Sorted(maps.Keys(want))[:700])
}

func TestReadersShareAndWritersDoNot(t *testing.T) {
	dir := t.TempDir()
	loadEven(t, dir, 10)
	first, second := open(t, dir, Options{ReadOnly: true}), open(t, dir, Options{ReadOnly: true})
	_, err := Open(dir, Options{})
	must.Fail(t, err, errs.ErrInUse)
	must.Succeed(t, errors.Join(first.Close(), second.Close()))
	_, err = getAll(t.Context(), first, keysUpTo(1))
	must.Fail(t, err, errs.ErrClosed)

	writer := open(t, dir, Options{})
	must.Equal(t, writer.db.FormatMajorVersion(), pebble.FormatTableFormatV6)
	_, err = Open(dir, Options{ReadOnly: true})
	must.Fail(t, err, errs.ErrInUse)
}

func TestDamageIsNeverAbsence(t *testing.T) {
	dir := t.TempDir()
	want := loadEven(t, dir, 600)
	tables, err := filepath.Glob(filepath.Join(dir, "*.sst"))
	must.Succeed(t, err)
	sound, err := os.ReadFile(tables[0])
	must.Succeed(t, err)
	detected := 0
	for at := 0; at < len(sound); at += 41 {
		damaged := bytes.Clone(sound)
		damaged[at] ^= 0x10
		must.Succeed(t, os.WriteFile(tables[0], damaged, 0o644))
		for _, o := range []Options{{ReadOnly: true}, {Built: true}} {
			s := open(t, dir, o)
			if got, err := getAll(t.Context(), s, keysUpTo(600)); err != nil {
				must.Fail(t, err, errs.ErrCorrupt)
				detected++
			} else {
				must.Equal(t, got, want)
			}
			must.Succeed(t, s.Close())
		}
	}
	if detected == 0 {
		t.Fatal("no flipped byte was noticed")
	}
}

// The disk fills up at each write in turn. The process must live, and every
// acknowledged batch must be there after a restart.
func TestFailedWritesLoseNothing(t *testing.T) {
	value := make([]byte, memTableSize/5)
	for failAt := int64(1); ; failAt++ {
		mem := vfs.NewCrashableMem()
		var writes atomic.Int64
		full := errorfs.Wrap(mem, errorfs.InjectorFunc(func(op errorfs.Op) error {
			if op.Kind.ReadOrWrite() == errorfs.OpIsWrite && writes.Add(1) >= failAt {
				return syscall.ENOSPC
			}
			return nil
		}))
		acknowledged := 0
		s, err := Open("db", Options{Disk: DiskOn(full)})
		if err == nil {
			for ; acknowledged < 12; acknowledged++ {
				if err = s.Apply(t.Context(), []kv.Write{{Key: key(acknowledged), Value: value}}); err != nil {
					break
				}
			}
			err = errors.Join(err, s.Close())
		}
		if writes.Load() < failAt {
			must.Succeed(t, err)
			return
		}
		if err != nil {
			must.Fail(t, err, syscall.ENOSPC)
		}
		s, err = Open("db", Options{Disk: DiskOn(mem.CrashClone(vfs.CrashCloneCfg{}))})
		must.Succeed(t, err)
		got, err := getAll(t.Context(), s, keysUpTo(acknowledged))
		must.Succeed(t, errors.Join(err, s.Close()))
		must.Equal(t, len(got), acknowledged)
	}
}

func TestConformance(t *testing.T) {
	for name, o := range map[string]Options{"through Pebble": {ReadOnly: true}, "built": {Built: true}} {
		t.Run(name, func(t *testing.T) {
			kvtest.Run(t, func(t *testing.T, fill func(kv.Loader) error) kv.Reader {
				dir := t.TempDir()
				loader, err := NewLoader(dir, Options{})
				must.Succeed(t, err)
				must.Succeed(t, errors.Join(fill(loader), loader.Commit(t.Context())))
				return open(t, dir, o)
			})
		})
	}
}
