package store_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"
	"golang.org/x/sync/errgroup"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/change"
	"github.com/heatwalk/heatwalk/internal/disk"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/store"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

var errAbandoned = errors.New("abandoned")

func TestConcurrentCommitsShareSyncs(t *testing.T) {
	t.Parallel()
	const writers, each = 8, 20
	var syncs atomic.Int64
	writer := openWriter(t, "db", roomy(intercepting(vfs.NewMem(), func(op errorfs.Op) error {
		if op.Kind == errorfs.OpFileSyncData && strings.Contains(op.Path, "changes") {
			syncs.Add(1)
			time.Sleep(5 * time.Millisecond) // a sync must take time for commits to share it
		}
		return nil
	})))
	var group errgroup.Group
	for number := range writers {
		group.Go(func() (err error) {
			for i := 0; i < each && err == nil; i++ {
				err = abandonAndCommit(t.Context(), writer, fmt.Sprint(number, "-", i))
			}
			return err
		})
	}
	must.Succeed(t, group.Wait())
	must.Equal(t, writer.describe(t).Vertices, writers*each+1)
	if syncs.Load() == 0 || syncs.Load() > writers*each/2 {
		t.Errorf("%d commits took %d syncs", writers*each, syncs.Load())
	}
}

func abandonAndCommit(ctx context.Context, writer *handle, name string) error {
	err := writer.Write(ctx, func(w *store.Writer) error {
		return errors.Join(w.Change(ctx, change.Change{Op: change.AddVertex, A: "never"}), errAbandoned)
	})
	if !errors.Is(err, errAbandoned) {
		return fmt.Errorf("an abandoned update returned %v", err)
	}
	if err := writer.commit(ctx, addEdge("hub", name)); err != nil {
		return err
	}
	return writer.read(ctx, func(g *adjacency.Graph) error {
		_, err := g.NewReader().Numbers(ctx, []string{name})
		return err
	})
}

// countUp adds one to the weight of an edge, and gives v0 a neighbour for it.
func countUp(ctx context.Context, w *store.Writer) error {
	var count float64
	err := readInside(ctx, w, func(g *adjacency.Graph) error {
		found, err := lookUp(ctx, g, "count")
		if err == nil {
			count = found[0].Edges["er"] + 1
		}
		return err
	})
	if err != nil {
		return err
	}
	return changeAll(ctx, w, []change.Change{setWeight("count", "er", count), addEdge("v0", nameOf(int(count)))})
}

func TestConcurrentUpdatesAndBackups(t *testing.T) {
	ctx := t.Context()
	config := cramped(disk.On(vfs.NewMem()))
	writer := openWriter(t, "db", config)
	must.Succeed(t, writer.commit(ctx, change.Change{Op: change.AddVertex, A: "count"}))
	var group errgroup.Group
	for range 3 {
		group.Go(func() (err error) {
			for i := 0; i < 30 && err == nil; i++ {
				err = writer.Write(ctx, func(w *store.Writer) error { return countUp(ctx, w) })
			}
			return err
		})
	}
	for i := range 5 {
		dest := fmt.Sprint("backup-", i)
		must.Succeed(t, writer.Backup(ctx, dest, noProgress))
		must.Fail(t, writer.Backup(ctx, dest, noProgress), errs.ErrExists)
		backup := openWriter(t, dest, config)
		must.Succeed(t, backup.verify(ctx))
		edges := backup.model(t).Edges
		must.Equal(t, edges["count"]["er"], float64(len(edges["v0"])))
	}
	must.Succeed(t, group.Wait())
	must.Equal(t, writer.model(t).Edges["count"]["er"], 90)
}

func TestATransactionsSnapshotOutlastsItsSpills(t *testing.T) {
	const leaves = 6000
	ctx := t.Context()
	config := cramped(disk.On(vfs.NewMem()))
	config.Shares.Changes = 20 << 10
	must.Succeed(t, load(ctx, config.Disk, "db", newModel(star(leaves)...)))
	writer := openWriter(t, "db", config)
	must.Succeed(t, writer.Write(ctx, func(w *store.Writer) error {
		err := readInside(ctx, w, func(g *adjacency.Graph) error {
			return g.EachEdge(ctx, func(source, _ []byte, _ float64) error {
				return w.Change(ctx, addEdge(string(source), "twin"))
			})
		})
		return errors.Join(err, w.Change(ctx, removeVertex("v0")))
	}))
	after := writer.describe(t)
	must.Equal(t, []int64{after.Vertices, after.Edges, after.MaxLen}, []int64{leaves + 1, leaves, leaves})
	must.Succeed(t, writer.verify(ctx))
}

func TestSumsDoNotDrift(t *testing.T) {
	ctx := t.Context()
	for _, factor := range []float64{0.7, 0.01} {
		d := disk.On(vfs.NewMem())
		must.Succeed(t, load(ctx, d, "db", newModel(addEdge("v", "a"), setWeight("x", "y", 1e-250))))
		writer := openWriter(t, "db", roomy(d))
		// They start high, so that the peak is in no build.
		changes := []change.Change{setWeight("v", "a", 3.3e9), setWeight("v", "b", 0.9e9), setWeight("v", "c", 17.1e9)}
		for range 110 {
			sum := 0.0
			for i := range changes {
				changes[i].Weight *= factor
				sum += changes[i].Weight
			}
			must.Succeed(t, writer.commit(ctx, changes...))
			must.Succeed(t, writer.read(ctx, func(g *adjacency.Graph) error {
				found, err := lookUp(ctx, g, "v")
				must.Succeed(t, err)
				must.Equal(t, []float64{found[0].Degree / sum, g.Info().Volume / sum}, []float64{1, 2}, nearly)
				return nil
			}))
		}
		if pending := writer.describe(t).Pending; pending <= 300 {
			t.Errorf("only %d changes are pending, so a compaction has added the sums up again", pending)
		}
		must.Succeed(t, writer.verify(ctx))
	}
}
