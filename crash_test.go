package heatwalk

import (
	"context"
	"errors"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"
	"github.com/google/go-cmp/cmp"

	"github.com/heatwalk/heatwalk/internal/testkit/must"
	"github.com/heatwalk/heatwalk/kv/pebblekv"
)

// step takes a store from one graph to the next. It calls done when the library has acknowledged that.
type step struct {
	name  string
	after model
	run   func(ctx context.Context, fsys vfs.FS, done func()) error
}

func crampedOn(fsys vfs.FS) *Options {
	o := cramped()
	o.disk, o.ResultCache = pebblekv.DiskOn(fsys), -1
	o.shares.Lists = 16 << 10 // so that a compaction uses scratch files
	return o
}

func loadStep(name string, m model) step {
	return step{name, m, func(ctx context.Context, fsys vfs.FS, done func()) error {
		_, err := Ingest(ctx, "db", m.source(), &IngestOptions{Replace: true, Memory: MinMemory, disk: pebblekv.DiskOn(fsys)})
		if err == nil {
			done()
		}
		return err
	}}
}

func writeStep(name string, m model, write func(context.Context, *DB) error) step {
	return step{name, m, func(ctx context.Context, fsys vfs.FS, done func()) error {
		db, err := Open("db", crampedOn(fsys))
		if err != nil {
			return err
		}
		err = write(ctx, db)
		if err == nil {
			done()
		}
		return errors.Join(err, db.Close())
	}}
}

func addStep(name string, m model, from, to uint32) step {
	m = m.clone()
	for v := from; v < to; v++ {
		m.set(nameOf(v), nameOf(v/2), float64(v))
	}
	return writeStep(name, m, func(ctx context.Context, db *DB) error {
		return db.Update(ctx, func(tx *Tx) (err error) {
			for v := from; v < to && err == nil; v++ {
				err = tx.SetWeight(nameOf(v), nameOf(v/2), float64(v))
				if err == nil {
					_, err = tx.Degree(nameOf(v))
				}
			}
			return err
		})
	})
}

func lifeOfAStore() []step {
	first, second := model{}, model{}
	first.set("v0", "v1", 1)
	second.set("x", "y", 3)
	steps := []step{loadStep("first load", first)}
	last := func() model { return steps[len(steps)-1].after }
	steps = append(steps, addStep("update", last(), 2, 5))
	steps = append(steps, addStep("second update", last(), 5, 7))
	steps = append(steps, writeStep("compaction", last(), func(ctx context.Context, db *DB) error { return db.Compact(ctx, nil) }))
	steps = append(steps, addStep("update that spills", last(), 7, 70))
	return append(steps, loadStep("replacing load", second))
}

// checkRecovery opens what a fault left, and checks that it is one of the graphs allowed and takes writes.
func checkRecovery(t *testing.T, fsys vfs.FS, allowed ...model) {
	t.Helper()
	db, err := Open("db", crampedOn(fsys))
	must.Succeed(t, err)
	defer func() { must.Succeed(t, db.Close()) }()
	must.Succeed(t, db.Verify(t.Context(), nil))
	if got := modelOf(t, db); !cmp.Equal(got, allowed[0]) && !cmp.Equal(got, allowed[len(allowed)-1]) {
		t.Fatalf("the store holds %v, want one of %v", got, allowed)
	}
	must.Succeed(t, db.Update(t.Context(), func(tx *Tx) error { return tx.AddEdge("after", "all") }))
}

// eachStep runs test on every step, with the disk as it is before that step.
func eachStep(t *testing.T, test func(t *testing.T, s step, before model, disk func() *vfs.MemFS)) {
	mem, before := vfs.NewCrashableMem(), model{}
	for _, s := range lifeOfAStore() {
		start, from := mem.CrashClone(vfs.CrashCloneCfg{}), before
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			test(t, s, from, func() *vfs.MemFS { return start.CrashClone(vfs.CrashCloneCfg{}) })
		})
		must.Succeed(t, s.run(t.Context(), mem, func() {}))
		before = s.after
	}
}

func TestPowerLossAtEveryWrite(t *testing.T) {
	eachStep(t, func(t *testing.T, s step, before model, disk func() *vfs.MemFS) {
		mem, rng, allowed := disk(), rand.New(rand.NewPCG(1, 1)), []model{before, s.after}
		var mu sync.Mutex
		var checks []func()
		crash := func() {
			mu.Lock()
			defer mu.Unlock()
			for _, kept := range []int{0, 50, 100} {
				clone, allowed := mem.CrashClone(vfs.CrashCloneCfg{UnsyncedDataPercent: kept, RNG: rng}), allowed
				checks = append(checks, func() { checkRecovery(t, clone, allowed...) })
			}
		}
		watched := errorfs.Wrap(mem, errorfs.InjectorFunc(func(op errorfs.Op) error {
			if op.Kind.ReadOrWrite() == errorfs.OpIsWrite {
				crash()
			}
			return nil
		}))
		must.Succeed(t, s.run(t.Context(), watched, func() {
			allowed = allowed[1:]
			crash()
		}))
		crash()
		for _, check := range checks {
			check()
		}
	})
}

func TestAFaultAtEveryFileOperation(t *testing.T) {
	eachStep(t, func(t *testing.T, s step, before model, disk func() *vfs.MemFS) {
		// An I/O error strikes one operation of any kind. A full disk refuses all writes from one on.
		for _, fault := range []syscall.Errno{syscall.EIO, syscall.ENOSPC} {
			for at, reached := int64(1), true; reached; at++ {
				var operations atomic.Int64
				mem, allowed := disk(), []model{before, s.after}
				err := s.run(t.Context(), errorfs.Wrap(mem, errorfs.InjectorFunc(func(op errorfs.Op) error {
					if fault == syscall.ENOSPC && op.Kind.ReadOrWrite() != errorfs.OpIsWrite {
						return nil
					}
					if n := operations.Add(1); n == at || n > at && fault == syscall.ENOSPC {
						return fault
					}
					return nil
				})), func() { allowed = allowed[1:] })
				reached = operations.Load() >= at
				if err != nil {
					must.Fail(t, err, fault)
				}
				checkRecovery(t, mem.CrashClone(vfs.CrashCloneCfg{}), allowed...)
				checkRecovery(t, mem, allowed...)
			}
		}
	})
}

func TestAfterAFailedCommitTheHandleReadsAndDoesNotWrite(t *testing.T) {
	var failing atomic.Bool
	db := opened(t, "db", crampedOn(errorfs.Wrap(vfs.NewMem(), errorfs.InjectorFunc(func(op errorfs.Op) error {
		if op.Kind == errorfs.OpFileSyncData && failing.Swap(false) {
			return syscall.EIO
		}
		return nil
	}))))
	add := func(b string) error { return db.Update(t.Context(), func(tx *Tx) error { return tx.AddEdge("a", b) }) }
	must.Succeed(t, add("b"))
	failing.Store(true)
	must.Fail(t, add("c"), ErrWriteFailed)
	must.Fail(t, add("d"), ErrWriteFailed)
	must.Equal(t, modelOf(t, db), model{"a": {"b": 1}, "b": {"a": 1}})
}
