package store_test

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime/debug"
	"testing"

	"github.com/google/go-cmp/cmp/cmpopts"
	"go.uber.org/goleak"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/adjacency/bulk"
	"github.com/heatwalk/heatwalk/adjacency/edgefile"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/budget"
	"github.com/heatwalk/heatwalk/internal/change"
	"github.com/heatwalk/heatwalk/internal/disk"
	"github.com/heatwalk/heatwalk/internal/progress"
	"github.com/heatwalk/heatwalk/internal/snapshot"
	"github.com/heatwalk/heatwalk/internal/store"
	"github.com/heatwalk/heatwalk/internal/store/folder"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
	"github.com/heatwalk/heatwalk/kv"
)

func TestMain(m *testing.M) {
	// The tests open thousands of stores and keep little, so the collector would otherwise never rest.
	debug.SetGCPercent(800)
	goleak.VerifyTestMain(m)
}

var nearly = cmpopts.EquateApprox(1e-9, 1e-12)

// roomy has the thresholds that users get, at the least budget.
func roomy(d disk.Disk) store.Config {
	return store.Config{Disk: d, Shares: budget.Divide(64 << 20), ResultCache: -1}
}

// cramped has so little room that a few changes fill a batch, a dozen spill, and some dozens set off a compaction.
func cramped(d disk.Disk) store.Config {
	shares := budget.Shares{Lists: 1 << 20, Queries: 16 << 20, Pages: 96 << 10, Batch: 4 << 10, Changes: 1500}
	return store.Config{Disk: d, Shares: shares, ResultCache: -1, FewChanges: 60}
}

// handle is a store with the tests' ways of using it.
type handle struct{ *store.Store }

func opened(t *testing.T, dir string, access folder.Access, config store.Config) *handle {
	t.Helper()
	s, err := store.Open(dir, access, config)
	must.Succeed(t, err)
	h := &handle{Store: s}
	t.Cleanup(func() { must.Succeed(t, h.Close()) })
	return h
}

func openWriter(t *testing.T, dir string, config store.Config) *handle {
	t.Helper()
	return opened(t, dir, folder.Create, config)
}

func openReader(t *testing.T, dir string, config store.Config) *handle {
	t.Helper()
	return opened(t, dir, folder.Read, config)
}

// load makes a model the graph of the store in dir, whatever that held.
func load(ctx context.Context, d disk.Disk, dir string, m model) error {
	_, err := store.Load(ctx, dir, roomy(d), true, func(out kv.Loader, config bulk.Config) error {
		config.Memory = 1 << 20
		_, err := bulk.Load(ctx, func(emit func(*edgefile.Batch) error) error { return emit(m.batch()) }, out, config)
		return err
	})
	return err
}

func loaded(t *testing.T, d disk.Disk, m model) (dir string) {
	t.Helper()
	dir = filepath.Join(t.TempDir(), "db")
	must.Succeed(t, load(t.Context(), d, dir, m))
	return dir
}

func nameOf(v int) string { return fmt.Sprint("v", v) }

func addEdge(a, b string) change.Change { return change.Change{Op: change.AddEdge, A: a, B: b} }

func setWeight(a, b string, weight float64) change.Change {
	return change.Change{Op: change.Set, A: a, B: b, Weight: weight}
}

func removeVertex(name string) change.Change { return change.Change{Op: change.RemoveVertex, A: name} }

// setAttribute removes the attribute if the value is empty.
func setAttribute(vertex, key, value string) change.Change {
	var row attr.Builder
	if value == "" {
		row.Set(key, attr.Value{})
	} else {
		row.Set(key, attr.Text(value))
	}
	return change.Change{Op: change.SetAttributes, A: vertex, Attributes: row.Take()}
}

func star(leaves int) (changes []change.Change) {
	for v := 1; v <= leaves; v++ {
		changes = append(changes, addEdge("v0", nameOf(v)))
	}
	return changes
}

const edgesPerRung = 9

// rung is the update that follows so many.
func rung(updates int) (changes []change.Change) {
	for v := updates * edgesPerRung; v < (updates+1)*edgesPerRung; v++ {
		changes = append(changes, addEdge(nameOf(v+1), nameOf(v/3)))
	}
	return changes
}

// ladder is the graph after so many rungs.
func ladder(updates int) model {
	m := newModel()
	for i := range updates {
		m.apply(rung(i)...)
	}
	return m
}

func changeAll(ctx context.Context, w *store.Writer, changes []change.Change) error {
	for _, c := range changes {
		if err := w.Change(ctx, c); err != nil {
			return err
		}
	}
	return nil
}

func (h *handle) commit(ctx context.Context, changes ...change.Change) error {
	return h.Write(ctx, func(w *store.Writer) error { return changeAll(ctx, w, changes) })
}

func (h *handle) climb(t *testing.T, rungs int) {
	t.Helper()
	for updates := range rungs {
		must.Succeed(t, h.commit(t.Context(), rung(updates)...))
	}
}

// updateOf returns an update of some changes, of which the first gives the kind.
func updateOf(changes []change.Change, progress progress.Func) store.Update {
	read := func(add func(change.Change) error) (sides []string, err error) {
		for _, c := range changes {
			if err := add(c); err != nil {
				return nil, err
			}
		}
		return nil, nil
	}
	op := changes[0].Op
	if op == change.SetAttributes {
		op = change.Set
	}
	return store.Update{Op: op, Read: read, Progress: progress}
}

func noProgress(string, string, int64, int64) {}

// once returns a Progress that runs work at its first report, and so in the middle of what it is passed to.
func once(work func()) progress.Func {
	var done bool
	return func(string, string, int64, int64) {
		if !done {
			done = true
			work()
		}
	}
}

// readInside runs read on a transaction's graph, with all its changes so far.
func readInside(ctx context.Context, w *store.Writer, read func(*adjacency.Graph) error) error {
	if err := w.Flush(ctx); err != nil {
		return err
	}
	snapshot := w.Snapshot()
	defer snapshot.Release()
	return read(snapshot.Graph)
}

func (h *handle) read(ctx context.Context, read func(*adjacency.Graph) error) error {
	snapshot, err := h.Snapshot(ctx)
	if err != nil {
		return err
	}
	defer snapshot.Release()
	return read(snapshot.Graph)
}

func (h *handle) tryModel(ctx context.Context) (m model, err error) {
	err = h.read(ctx, func(g *adjacency.Graph) (err error) {
		m, err = scan(ctx, g)
		return err
	})
	return m, err
}

func (h *handle) model(t *testing.T) model {
	t.Helper()
	m, err := h.tryModel(t.Context())
	must.Succeed(t, err)
	return m
}

func (h *handle) describe(t *testing.T) snapshot.Facts {
	t.Helper()
	snapshot, err := h.Snapshot(t.Context())
	must.Succeed(t, err)
	defer snapshot.Release()
	described, err := snapshot.Facts(t.Context())
	must.Succeed(t, err)
	return described
}

// verify checks the files, and then the graph.
func (h *handle) verify(ctx context.Context) error {
	if err := h.VerifyFiles(ctx, noProgress); err != nil {
		return err
	}
	return h.read(ctx, func(g *adjacency.Graph) error { return g.Verify(ctx, func(int64, int64) {}) })
}

// fixtureModel is what a store in testdata holds. The root's tests check that against a graph that they spell out.
func fixtureModel(t *testing.T, name string) model {
	t.Helper()
	reader := openReader(t, copyOf(t, fixturePath(name)), roomy(realDisk))
	m := reader.model(t)
	must.Succeed(t, reader.Close())
	must.Equal(t, len(m.Edges), 306)
	return m
}

func isAny(err error, kinds ...error) bool {
	for _, kind := range kinds {
		if errors.Is(err, kind) {
			return true
		}
	}
	return false
}
