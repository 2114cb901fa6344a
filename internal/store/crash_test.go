package store_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"path"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/change"
	"github.com/heatwalk/heatwalk/internal/disk"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/store"
	"github.com/heatwalk/heatwalk/internal/store/folder"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// step takes a store from one graph to the next. It calls done when the store has acknowledged that.
type step struct {
	name  string
	after model
	run   func(ctx context.Context, d disk.Disk, done func()) error
}

func forCrashes(d disk.Disk) store.Config {
	config := cramped(d)
	config.FewChanges = 72
	return config
}

func loadStep(name string, after model) step {
	return step{name, after, func(ctx context.Context, d disk.Disk, done func()) error {
		err := load(ctx, d, "db", after)
		if err == nil {
			done()
		}
		return err
	}}
}

func writeStep(name string, after model, write func(context.Context, *handle) error) step {
	return step{name, after, func(ctx context.Context, d disk.Disk, done func()) error {
		config := forCrashes(d)
		// Then a compaction uses scratch files. For the larger graphs that would take minutes.
		if len(after.Edges) <= 20 {
			config.Shares.Lists = 16 << 10
		}
		s, err := store.Open("db", folder.Create, config)
		if err != nil {
			return err
		}
		err = write(ctx, &handle{Store: s})
		if err == nil {
			done()
			err = s.Await(ctx)
		}
		return errors.Join(err, s.Close())
	}}
}

// branches joins each vertex in a range to its parent in a binary tree.
func branches(from, to int) (changes []change.Change) {
	for v := from; v < to; v++ {
		changes = append(changes, setWeight(nameOf(v), nameOf(v/2), float64(v)))
	}
	return changes
}

// commitWithReads reads after each change, so that each is applied alone and faults strike those reads too.
func (h *handle) commitWithReads(ctx context.Context, changes []change.Change) error {
	return h.Write(ctx, func(w *store.Writer) error {
		for _, c := range changes {
			if err := w.Change(ctx, c); err != nil {
				return err
			}
			err := readInside(ctx, w, func(g *adjacency.Graph) error {
				r := g.NewReader()
				vertices, err := r.Numbers(ctx, []string{c.A})
				if err != nil {
					return err
				}
				return r.Degrees(ctx, vertices, make([]float64, 1))
			})
			if err != nil {
				return err
			}
		}
		return nil
	})
}

func commitStep(name string, before model, changes []change.Change) step {
	return writeStep(name, before.with(changes...), func(ctx context.Context, h *handle) error {
		return h.commitWithReads(ctx, changes)
	})
}

func compactionStep(name string, before model, changes []change.Change) step {
	return writeStep(name, before.with(changes...), func(ctx context.Context, h *handle) error {
		var commitErr error
		err := h.Compact(ctx, once(func() { commitErr = h.commitWithReads(ctx, changes) }))
		return errors.Join(err, commitErr)
	})
}

// largeStep repeats all the edges, so that they are too many to be applied one by one.
func largeStep(name string, after model) step {
	return writeStep(name, after, func(ctx context.Context, h *handle) error {
		_, err := h.UpdateFrom(ctx, updateOf(slices.Repeat(after.edges(), 2), noProgress))
		return err
	})
}

// saveStep puts every vertex in one community. With enough repeats of its rows, it rewrites the graph.
func saveStep(name string, before model, community string, repeats int) step {
	var rows []change.Change
	for _, vertex := range before.names() {
		rows = append(rows, setAttribute(vertex, "community", community))
	}
	return writeStep(name, before.with(rows...), func(ctx context.Context, h *handle) error {
		grouping := store.Grouping{Key: "community", Hierarchy: attr.Hierarchy{Next: []uint32{2}, Communities: 1}}
		err := h.read(ctx, func(g *adjacency.Graph) error {
			grouping.Graph, grouping.Schema = g.Info(), g.Schema()
			return nil
		})
		if err != nil {
			return err
		}
		grouping.Rows = func(_ bool, visit func(attr.Row) error) error {
			for _, row := range slices.Repeat(rows, repeats) {
				if err := visit(attr.Row{Vertex: row.A, Attributes: row.Attributes}); err != nil {
					return err
				}
			}
			return nil
		}
		_, _, err = h.SaveGrouping(ctx, grouping, noProgress)
		return err
	})
}

func lifeOfAStore() []step {
	steps := []step{loadStep("first load", newModel(addEdge("v0", "v1")))}
	last := func() model { return steps[len(steps)-1].after }
	steps = append(steps, commitStep("update", last(), branches(2, 5)))
	steps = append(steps, commitStep("second update", last(), branches(5, 7)))
	steps = append(steps, compactionStep("update during a compaction", last(), branches(7, 9)))
	steps = append(steps, commitStep("update that spills", last(), branches(9, 25)))
	steps = append(steps, commitStep("update that sets off a merge", last(), branches(25, 41)))
	steps = append(steps, commitStep("update that sets off a compaction", last(), branches(41, 46)))
	steps = append(steps, largeStep("large update", last().with(branches(46, 50)...)))
	steps = append(steps, loadStep("replacing load", newModel(setWeight("x", "y", 3))))
	steps = append(steps, saveStep("save that rewrites", last(), "0", 40))
	return append(steps, saveStep("small save", last(), "1", 1))
}

// tablesAfter shows that some steps do what their names say.
var tablesAfter = map[string]int{
	"update that spills":                1,
	"update that sets off a merge":      1,
	"update that sets off a compaction": 0,
	"large update":                      0,
}

func afterPowerLoss(mem *vfs.MemFS) *vfs.MemFS { return mem.CrashClone(vfs.CrashCloneCfg{}) }

// eachStep runs test on every step. start returns a copy of the disk as it is before that step.
func eachStep(t *testing.T, test func(t *testing.T, s step, before model, start func() *vfs.MemFS)) {
	run := func(s step, before model, mem *vfs.MemFS) {
		start := afterPowerLoss(mem)
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			test(t, s, before, func() *vfs.MemFS { return afterPowerLoss(start) })
		})
	}
	mem := vfs.NewCrashableMem()
	before := newModel()
	for _, s := range lifeOfAStore() {
		run(s, before, mem)
		files := mem.String()
		must.Succeed(t, s.run(t.Context(), disk.On(mem), func() {}))
		if mem.String() == files {
			t.Fatalf("the %s left the files as they were:\n%s", s.name, files)
		}
		if tables, known := tablesAfter[s.name]; known {
			must.Equal(t, strings.Count(mem.String(), "table-"), tables)
		}
		before = s.after
	}

	mem = vfs.NewCrashableMem()
	_, err := vfs.Clone(vfs.Default, mem, fixturePath("format1"), "db", vfs.CloneSync)
	must.Succeed(t, errors.Join(err, disk.On(mem).SyncDir("")))
	before = fixtureModel(t, "format1")
	run(commitStep("upgrade", before, branches(2, 4)), before, mem)
}

// checkRecovery opens what a fault left, and checks that it is one of the graphs allowed and takes writes.
func checkRecovery(t *testing.T, mem *vfs.MemFS, allowed ...model) {
	t.Helper()
	config := forCrashes(disk.On(mem))
	// A reader comes first, since it cannot mend anything.
	s, err := store.Open("db", folder.Read, config)
	if len(allowed[0].Edges) > 0 || !errors.Is(err, errs.ErrNoStore) {
		must.Succeed(t, err)
		reader := &handle{Store: s}
		reader.model(t).mustBe(t, allowed...)
		must.Succeed(t, reader.Close())
	}
	s, err = store.Open("db", folder.Create, config)
	must.Succeed(t, err)
	writer := &handle{Store: s}
	defer func() { must.Succeed(t, writer.Close()) }()
	must.Succeed(t, writer.verify(t.Context()))
	writer.model(t).mustBe(t, allowed...)
	must.Succeed(t, writer.commit(t.Context(), addEdge("after", "all")))
}

// seenDisks spares the check of a disk that is like an earlier one, as most are.
type seenDisks map[string]bool

// isNew tells disks apart by the names and sizes of their files, and by the content of those that are overwritten.
func (seen seenDisks) isNew(t *testing.T, mem *vfs.MemFS, allowed []model) bool {
	d := disk.On(mem)
	state := fmt.Sprint(len(allowed), mem)
	folders, _ := d.List("db") // there may be none yet
	for _, dir := range slices.Sorted(slices.Values(append(folders, ""))) {
		names, _ := d.List(path.Join("db", dir)) // nor is each a folder
		for _, name := range slices.Sorted(slices.Values(names)) {
			if strings.HasPrefix(name, "changes") || strings.HasPrefix(name, "heatwalk.store") {
				content, err := d.ReadFile(path.Join("db", dir, name), 1<<20)
				must.Succeed(t, err)
				state += string(content)
			}
		}
	}
	isNew := !seen[state]
	seen[state] = true
	return isNew
}

func TestPowerLossAtEveryWrite(t *testing.T) {
	eachStep(t, func(t *testing.T, s step, before model, start func() *vfs.MemFS) {
		mem := start()
		rng := rand.New(rand.NewPCG(1, 1))
		allowed := []model{before, s.after}
		seen := seenDisks{}
		var mu sync.Mutex
		var checks []func()
		crash := func() {
			mu.Lock()
			defer mu.Unlock()
			allowed := allowed
			for _, kept := range []int{0, 50, 100} {
				clone := mem.CrashClone(vfs.CrashCloneCfg{UnsyncedDataPercent: kept, RNG: rng})
				if seen.isNew(t, clone, allowed) {
					checks = append(checks, func() { checkRecovery(t, clone, allowed...) })
				}
			}
		}
		watched := intercepting(mem, func(op errorfs.Op) error {
			if isWrite(op) {
				crash()
			}
			return nil
		})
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
	eachStep(t, func(t *testing.T, s step, before model, start func() *vfs.MemFS) {
		seen := seenDisks{}
		// An I/O error strikes one operation of any kind. A full disk refuses all writes from one on.
		for _, fault := range []syscall.Errno{syscall.EIO, syscall.ENOSPC} {
			for at, reached := int64(1), true; reached; at++ {
				var operations atomic.Int64
				mem := start()
				faulty := intercepting(mem, func(op errorfs.Op) error {
					if fault == syscall.ENOSPC && !isWrite(op) {
						return nil
					}
					if n := operations.Add(1); n == at || n > at && fault == syscall.ENOSPC {
						return fault
					}
					return nil
				})
				allowed := []model{before, s.after}
				if err := s.run(t.Context(), faulty, func() { allowed = allowed[1:] }); err != nil {
					must.Fail(t, err, fault)
				}
				reached = operations.Load() >= at
				if durable := afterPowerLoss(mem); seen.isNew(t, durable, allowed) {
					checkRecovery(t, durable, allowed...)
				}
				checkRecovery(t, mem, allowed...)
			}
		}
	})
}

func TestAfterAFailedCommitTheHandleGoesOnWithoutIt(t *testing.T) {
	var failing atomic.Bool
	writer := openWriter(t, "db", cramped(intercepting(vfs.NewMem(), func(op errorfs.Op) error {
		if op.Kind == errorfs.OpFileSyncData && failing.Swap(false) {
			return syscall.EIO
		}
		return nil
	})))
	must.Succeed(t, writer.commit(t.Context(), addEdge("a", "b")))
	failing.Store(true)
	must.Fail(t, writer.commit(t.Context(), addEdge("a", "c")), errs.ErrWriteFailed)
	writer.model(t).mustBe(t, newModel(addEdge("a", "b")))
	must.Succeed(t, writer.commit(t.Context(), addEdge("a", "d")))
	writer.model(t).mustBe(t, newModel(addEdge("a", "b"), addEdge("a", "d")))
}
