package heatwalk

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"path"
	"reflect"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"

	"github.com/heatwalk/heatwalk/internal/disk"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// step takes a store from one graph to the next. It calls done when the library has acknowledged that.
type step struct {
	name  string
	after model
	run   func(ctx context.Context, fsys vfs.FS, done func()) error
}

func crampedOn(fsys vfs.FS) *Options {
	o := cramped()
	o.disk, o.ResultCache = disk.On(fsys), -1
	o.fewChanges, o.shares.Lists = 72, 16<<10 // so that a compaction uses scratch files
	return o
}

func loadStep(name string, m model) step {
	return step{name, m, func(ctx context.Context, fsys vfs.FS, done func()) error {
		_, err := Ingest(ctx, "db", m.source(), &IngestOptions{Replace: true, Memory: MinMemory, disk: disk.On(fsys)})
		if err == nil {
			done()
		}
		return err
	}}
}

func writeStep(name string, m model, write func(context.Context, *DB) error) step {
	return step{name, m, func(ctx context.Context, fsys vfs.FS, done func()) error {
		options := crampedOn(fsys)
		if len(m) > 20 {
			options.shares.Lists = 1 << 20 // the smaller graphs have tried the scratch files, which would now take minutes
		}
		db, err := Open("db", options)
		if err != nil {
			return err
		}
		err = write(ctx, db)
		if err == nil {
			done()
			err = db.AwaitCompaction(ctx)
		}
		return errors.Join(err, db.Close())
	}}
}

func withEdges(m model, from, to uint32) model {
	m = m.clone()
	for v := from; v < to; v++ {
		m.set(nameOf(v), nameOf(v/2), float64(v))
	}
	return m
}

func addEdges(ctx context.Context, db *DB, from, to uint32) error {
	return db.Update(ctx, func(tx *Tx) (err error) {
		for v := from; v < to && err == nil; v++ {
			err = tx.SetWeight(nameOf(v), nameOf(v/2), float64(v))
			if err == nil {
				_, err = tx.Degree(nameOf(v))
			}
		}
		return err
	})
}

func addStep(name string, m model, from, to uint32) step {
	return writeStep(name, withEdges(m, from, to), func(ctx context.Context, db *DB) error { return addEdges(ctx, db, from, to) })
}

func lifeOfAStore() []step {
	first, second := model{}, model{}
	first.set("v0", "v1", 1)
	second.set("x", "y", 3)
	steps := []step{loadStep("first load", first)}
	last := func() model { return steps[len(steps)-1].after }
	steps = append(steps, addStep("update", last(), 2, 5))
	steps = append(steps, addStep("second update", last(), 5, 7))
	steps = append(steps, writeStep("update during a compaction", withEdges(last(), 7, 9), func(ctx context.Context, db *DB) error {
		var once sync.Once
		var updateErr error
		err := db.Compact(ctx, func(Progress) { once.Do(func() { updateErr = addEdges(ctx, db, 7, 9) }) })
		return errors.Join(err, updateErr)
	}))
	steps = append(steps, addStep("update that spills", last(), 9, 25))
	steps = append(steps, addStep("update that sets off a merge", last(), 25, 41))
	steps = append(steps, addStep("update that sets off a compaction", last(), 41, 46))
	large := withEdges(last(), 46, 50)
	steps = append(steps, writeStep("large update", large, func(ctx context.Context, db *DB) error {
		_, err := db.UpdateFrom(ctx, large.source(), nil)
		return err
	}))
	return append(steps, loadStep("replacing load", second))
}

// upgradeOfFormat1 starts from a store that the release wrote.
func upgradeOfFormat1(t *testing.T) (*vfs.MemFS, step) {
	mem := vfs.NewCrashableMem()
	_, err := vfs.Clone(vfs.Default, mem, "testdata/format1", "db", vfs.CloneSync)
	must.Succeed(t, errors.Join(err, disk.On(mem).SyncDir("")))
	return mem, addStep("upgrade", fixtureGraph(), 2, 4)
}

// checkRecovery opens what a fault left, and checks that it is one of the graphs allowed and takes writes.
func checkRecovery(t *testing.T, fsys vfs.FS, allowed ...model) {
	t.Helper()
	check := func(db *DB) {
		if got := modelOf(t, db); !reflect.DeepEqual(got, allowed[0]) && !reflect.DeepEqual(got, allowed[len(allowed)-1]) {
			t.Fatalf("the store holds %v, want one of %v", got, allowed)
		}
	}
	// A reader comes first, since it cannot mend anything.
	options := crampedOn(fsys)
	options.ReadOnly, options.shares.Lists = true, 1<<20
	reader, err := Open("db", options)
	if len(allowed[0]) > 0 || !errors.Is(err, ErrNoStore) {
		must.Succeed(t, err)
		check(reader)
		must.Succeed(t, reader.Close())
	}
	options.ReadOnly = false
	db, err := Open("db", options)
	must.Succeed(t, err)
	defer func() { must.Succeed(t, db.Close()) }()
	must.Succeed(t, db.Verify(t.Context(), nil))
	check(db)
	must.Succeed(t, db.Update(t.Context(), func(tx *Tx) error { return tx.AddEdge("after", "all") }))
}

// eachStep runs test on every step, with the disk as it is before that step.
func eachStep(t *testing.T, test func(t *testing.T, s step, before model, disk func() *vfs.MemFS)) {
	run := func(s step, before model, mem *vfs.MemFS) {
		start := mem.CrashClone(vfs.CrashCloneCfg{})
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			test(t, s, before, func() *vfs.MemFS { return start.CrashClone(vfs.CrashCloneCfg{}) })
		})
	}
	mem, before := vfs.NewCrashableMem(), model{}
	for _, s := range lifeOfAStore() {
		run(s, before, mem)
		files := mem.String()
		must.Succeed(t, s.run(t.Context(), mem, func() {}))
		must.Equal(t, mem.String() != files, true)
		if tables, checked := map[string]int{"update that spills": 1, "update that sets off a merge": 1, "update that sets off a compaction": 0}[s.name]; checked {
			must.Equal(t, strings.Count(mem.String(), "table-"), tables)
		}
		before = s.after
	}
	mem, upgrade := upgradeOfFormat1(t)
	run(upgrade, fixtureGraph(), mem)
}

// fingerprint differs between disks whose files differ in name or size, or in the content of those that are overwritten.
func fingerprint(t *testing.T, mem *vfs.MemFS) string {
	files, state := disk.On(mem), mem.String()
	folders, _ := files.List("db") // there may be none yet
	for _, folder := range slices.Sorted(slices.Values(append(folders, ""))) {
		names, _ := files.List(path.Join("db", folder)) // nor is each a folder
		for _, name := range slices.Sorted(slices.Values(names)) {
			if strings.HasPrefix(name, "changes") || strings.HasPrefix(name, "heatwalk.store") {
				content, err := files.ReadFile(path.Join("db", folder, name), 1<<20)
				must.Succeed(t, err)
				state += string(content)
			}
		}
	}
	return state
}

func TestPowerLossAtEveryWrite(t *testing.T) {
	eachStep(t, func(t *testing.T, s step, before model, disk func() *vfs.MemFS) {
		mem, rng, allowed := disk(), rand.New(rand.NewPCG(1, 1)), []model{before, s.after}
		var mu sync.Mutex
		var checks []func()
		seen := map[string]bool{}
		crash := func() {
			mu.Lock()
			defer mu.Unlock()
			for _, kept := range []int{0, 50, 100} {
				clone, allowed := mem.CrashClone(vfs.CrashCloneCfg{UnsyncedDataPercent: kept, RNG: rng}), allowed
				// Most writes leave a disk that has been seen before.
				if state := fmt.Sprint(len(allowed), fingerprint(t, clone)); !seen[state] {
					seen[state], checks = true, append(checks, func() { checkRecovery(t, clone, allowed...) })
				}
			}
		}
		watched := errorfs.Wrap(mem, errorfs.InjectorFunc(func(op errorfs.Op) error {
			if op.Kind.ReadOrWrite() == errorfs.OpIsWrite {
				crash()
			}
			return nil
		}))
		must.Succeed(t, s.run(t.Context(), watched, func() {
			mu.Lock()
			allowed = allowed[1:]
			mu.Unlock()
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

func TestAfterAFailedCommitTheHandleGoesOnWithoutIt(t *testing.T) {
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
	must.Succeed(t, add("d"))
	must.Equal(t, modelOf(t, db), model{"a": {"b": 1, "d": 1}, "b": {"a": 1}, "d": {"a": 1}})
}
