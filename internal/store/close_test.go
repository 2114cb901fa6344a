package store_test

import (
	"errors"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"

	"github.com/heatwalk/heatwalk/internal/disk"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/progress"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// An update that Close interrupts has happened if, and only if, it says so.
func TestCloseFromACallback(t *testing.T) {
	ctx := t.Context()
	update := func(edges int) func(*handle, progress.Func) error {
		return func(h *handle, progress progress.Func) error {
			_, err := h.UpdateFrom(ctx, updateOf(star(edges), progress))
			return err
		}
	}
	for name, call := range map[string]func(*handle, progress.Func) error{
		"a small update": update(20),
		"a large update": update(500),
		"compact":        func(h *handle, progress progress.Func) error { return h.Compact(ctx, progress) },
		"verify":         func(h *handle, progress progress.Func) error { return h.VerifyFiles(ctx, progress) },
		"backup":         func(h *handle, progress progress.Func) error { return h.Backup(ctx, "copy", progress) },
		"erase": func(h *handle, progress progress.Func) error {
			_, err := h.Erase(ctx, []string{"absent"}, progress)
			return err
		},
	} {
		for at, reached := 1, true; reached; at += 1 + at/2 {
			config := forCrashes(disk.On(vfs.NewMem()))
			config.Shares.Lists = 16 << 10 // so that a rebuild has every stage
			writer := openWriter(t, "db", config)
			must.Succeed(t, writer.commit(ctx, addEdge("a", "b")))
			calls := 0
			err := call(writer, func(string, string, int64, int64) {
				calls++
				if calls == at {
					must.Succeed(t, writer.Close())
				}
			})
			reached = calls >= at
			if err != nil || at == 1 {
				must.Fail(t, err, errs.ErrClosed)
			}
			must.Succeed(t, writer.Close())
			writer = openWriter(t, "db", config)
			updated := err == nil && strings.HasSuffix(name, "update")
			if edges := writer.describe(t).Edges; (edges > 1) != updated {
				t.Fatalf("%s, closed at report %d, returned %v and left %d edges", name, at, err, edges)
			}
			must.Succeed(t, writer.Close())
		}
	}
}

func TestCloseLetsACommitThatIsBeingSyncedFinish(t *testing.T) {
	var closing sync.WaitGroup
	var writer *handle
	var armed atomic.Bool
	writer = openWriter(t, "db", roomy(intercepting(vfs.NewMem(), func(op errorfs.Op) error {
		if op.Kind == errorfs.OpFileSyncData && armed.Swap(false) {
			closing.Go(func() { _ = writer.Close() })
			for !errors.Is(writer.Await(t.Context()), errs.ErrClosed) {
				runtime.Gosched()
			}
		}
		return nil
	})))
	armed.Store(true)
	updated, err := writer.UpdateFrom(t.Context(), updateOf(star(5), noProgress))
	closing.Wait()
	must.Succeed(t, err)
	must.Equal(t, []int64{updated.Added, updated.Edges, updated.MaxLen}, []int64{5, 5, 5})
}
