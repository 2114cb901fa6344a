package heatwalk

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"
	"golang.org/x/sync/errgroup"

	"github.com/heatwalk/heatwalk/internal/disk"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// intercepting returns a disk in memory that asks intercept before each operation.
func intercepting(intercept func(op errorfs.Op) error) vfs.FS {
	return errorfs.Wrap(vfs.NewMem(), errorfs.InjectorFunc(intercept))
}

func startsABuild(op errorfs.Op) bool {
	return op.Kind == errorfs.OpCreate && strings.HasSuffix(op.Path, "load-0")
}

func TestCommitsGoOnWhileACompactionIsStuck(t *testing.T) {
	var armed atomic.Bool
	stuck, resume := make(chan struct{}), make(chan struct{})
	db := opened(t, "db", crampedOn(intercepting(func(op errorfs.Op) error {
		if startsABuild(op) && armed.Swap(false) {
			close(stuck)
			<-resume
		}
		return nil
	})))
	armed.Store(true)
	for updates := range int64(150) {
		must.Succeed(t, db.Update(t.Context(), rung(updates)))
	}
	<-stuck
	must.Equal(t, infoOf(t, db).Pending > 150*edgesPerUpdate, true)
	close(resume)
	must.Succeed(t, db.AwaitCompaction(t.Context()))
	info := infoOf(t, db)
	must.Equal(t, info.Pending <= info.Edges/4, true)
	must.Equal(t, modelOf(t, db), ladder(150))
	must.Succeed(t, db.Verify(t.Context(), nil))
}

func TestAFailedCompactionIsReportedAndHarmsNoCommit(t *testing.T) {
	var full atomic.Bool
	db := opened(t, "db", crampedOn(intercepting(func(op errorfs.Op) error {
		if startsABuild(op) && full.Load() {
			return &os.PathError{Op: "create", Path: "/secret/place", Err: syscall.ENOSPC}
		}
		return nil
	})))
	full.Store(true)
	for updates := range int64(20) {
		must.Succeed(t, db.Update(t.Context(), rung(updates)))
	}
	must.Fail(t, db.AwaitCompaction(t.Context()), syscall.ENOSPC)
	must.Equal(t, infoOf(t, db).Warning, "the last compaction failed: "+syscall.ENOSPC.Error())
	full.Store(false)
	must.Succeed(t, db.AwaitCompaction(t.Context()))
	info := infoOf(t, db)
	must.Equal(t, info.Warning == "" && info.Pending == 0, true)
	must.Equal(t, modelOf(t, db), ladder(20))
}

// Close abandons the merges that a commit sets off, so such a writer must be made to wait for some.
func TestWritersThatExitAtOnceDoNotPileUpTables(t *testing.T) {
	mem := vfs.NewMem()
	options := crampedOn(mem)
	options.shares.Changes, options.fewChanges = 1, 1<<20
	for updates := range int64(60) {
		db := opened(t, "db", options)
		must.Succeed(t, errors.Join(db.Update(t.Context(), rung(updates)), db.Close()))
	}
	if tables := strings.Count(mem.String(), "table-"); tables > 28 {
		t.Errorf("there are %d tables", tables)
	}
	must.Equal(t, modelOf(t, opened(t, "db", options)), ladder(60))
}

func TestConcurrentCommitsShareSyncs(t *testing.T) {
	const writers, each = 8, 20
	var syncs atomic.Int64
	db := opened(t, "db", &Options{disk: disk.On(intercepting(func(op errorfs.Op) error {
		if op.Kind == errorfs.OpFileSyncData && strings.Contains(op.Path, "changes") {
			syncs.Add(1)
			time.Sleep(5 * time.Millisecond)
		}
		return nil
	}))})
	errAbandoned := errors.New("abandoned")
	var group errgroup.Group
	for writer := range writers {
		group.Go(func() error {
			for i := range each {
				name := fmt.Sprint(writer, "-", i)
				if err := db.Update(t.Context(), func(tx *Tx) error { return errors.Join(tx.AddVertex("never"), errAbandoned) }); !errors.Is(err, errAbandoned) {
					return fmt.Errorf("an abandoned update returned %v", err)
				}
				if err := db.Update(t.Context(), addEdge("hub", name)); err != nil {
					return err
				}
				if has, err := db.HasVertex(t.Context(), name); !has {
					return fmt.Errorf("%s is missing after its commit (%v)", name, err)
				}
			}
			return nil
		})
	}
	must.Succeed(t, group.Wait())
	must.Equal(t, infoOf(t, db).Vertices, writers*each+1)
	if syncs.Load() == 0 || syncs.Load() > writers*each/2 {
		t.Errorf("%d commits took %d syncs", writers*each, syncs.Load())
	}
}

func TestReadersFollowAWriterAndAReplacement(t *testing.T) {
	dir := ingested(t, pantry())
	reader, q := opened(t, dir, &Options{ReadOnly: true}), Query{Seeds: seeds("basil")}
	before := modelOf(t, reader)
	must.Succeed(t, reader.View(t.Context(), func(old *Tx) error {
		writer := opened(t, dir, nil)
		_, err := Open(dir, nil)
		must.Fail(t, err, ErrInUse, dir)
		_, err = Ingest(t.Context(), dir, pantry(), &IngestOptions{Replace: true})
		must.Fail(t, err, ErrInUse, dir)
		clusterOf(t, writer, q)
		must.Equal(t, clusterOf(t, reader, q).Cached, true)

		must.Succeed(t, writer.Update(t.Context(), addEdge("basil", "new")))
		must.Equal(t, modelOf(t, reader)["new"], map[string]float64{"basil": 1})
		must.Equal(t, clusterOf(t, reader, q).Cached, false)
		must.Succeed(t, writer.Close())
		_, err = Ingest(t.Context(), dir, text("basil only\n"), &IngestOptions{Replace: true})
		must.Succeed(t, err)
		must.Equal(t, clusterOf(t, reader, q).Members, seeds("basil", "only"))

		// Its files have been deleted, and it had read none of their names.
		must.Equal(t, len(graphsIn(t, dir)), 1)
		got, err := readModel(old)
		must.Equal(t, got, before)
		return err
	}))
}

func TestSumsDoNotDrift(t *testing.T) {
	for _, factor := range []float64{0.7, 0.01} {
		weights := map[string]float64{"a": 3.3, "b": 0.9, "c": 17.1}
		db := opened(t, ingested(t, listOf(Edge{"v", "a", 1}, Edge{"x", "y", 1e-250})), &Options{ResultCache: -1})
		// Up first, so that the peak is in no build.
		for name := range weights {
			weights[name] *= 1e9
		}
		for range 110 {
			sum := 0.0
			must.Succeed(t, db.Update(t.Context(), func(tx *Tx) (err error) {
				for name := range weights {
					weights[name] *= factor
					sum, err = sum+weights[name], errors.Join(err, tx.SetWeight("v", name, weights[name]))
				}
				return err
			}))
			degree, err := db.Degree(t.Context(), "v")
			must.Succeed(t, err)
			must.Equal(t, []float64{degree / sum, infoOf(t, db).Volume / sum}, []float64{1, 2}, nearly)
		}
		must.Equal(t, infoOf(t, db).Pending > 300, true)
		must.Succeed(t, db.Verify(t.Context(), nil))
	}
}

func filesWith(t *testing.T, dir, text string) (paths []string) {
	for path := range filesIn(t, dir) {
		if content, _ := os.ReadFile(path); bytes.Contains(content, []byte(text)) {
			paths = append(paths, path)
		}
	}
	return paths
}

func TestEraseLeavesNoTrace(t *testing.T) {
	// One name is built in, one is in a table, one in the journal, and one has been removed already.
	secrets := []string{"Built-Qx7", "Spilled-Qx7", "Journal-Qx7", "Removed-Qx7"}
	dir := ingested(t, listOf(edge("v1", secrets[0]), edge("v1", secrets[3])))
	options := cramped()
	options.fewChanges = 1 << 20
	db, reader := opened(t, dir, options), opened(t, dir, &Options{ReadOnly: true})
	must.Succeed(t, db.Update(t.Context(), addEdge("v1", secrets[1])))
	for updates := range int64(20) {
		must.Succeed(t, db.Update(t.Context(), rung(updates)))
	}
	must.Succeed(t, db.Update(t.Context(), func(tx *Tx) error { return errors.Join(tx.AddEdge("v1", secrets[2]), tx.RemoveVertex(secrets[3])) }))
	must.Succeed(t, db.AwaitCompaction(t.Context()))
	clusterOf(t, reader, Query{Seeds: secrets[:3]})
	if holders := fmt.Sprint(filesWith(t, dir, "Qx7")); !strings.Contains(holders, ".sst") || !strings.Contains(holders, "table-") || !strings.Contains(holders, "cache") {
		t.Fatalf("before the erase, the names are only in %s", holders)
	}

	must.Succeed(t, reader.View(t.Context(), func(old *Tx) error {
		report, err := db.Erase(t.Context(), append(secrets, secrets[0]), nil)
		must.Succeed(t, err)
		must.Equal(t, *report, EraseReport{infoOf(t, db), 3, secrets[3:]})
		// A query that began before must not put the names back into the cache.
		_, err = old.Cluster(Query{Seeds: secrets[:2]})
		return err
	}))
	must.Equal(t, filesWith(t, dir, "Qx7"), nil)
	must.Equal(t, modelOf(t, reader), ladder(20))
	backup := filepath.Join(t.TempDir(), "backup")
	must.Succeed(t, reader.Backup(t.Context(), backup, nil))
	must.Equal(t, filesWith(t, backup, "Qx7"), nil)
	_, err := reader.Erase(t.Context(), secrets, nil)
	must.Fail(t, err, ErrReadOnly)
}

func TestNoSuggestions(t *testing.T) {
	dir := ingested(t, pantry())
	for _, quiet := range []bool{false, true} {
		db := opened(t, dir, &Options{NoSuggestions: quiet})
		_, clusterErr := db.Cluster(t.Context(), Query{Seeds: seeds("basel")})
		updateErr := db.Update(t.Context(), func(tx *Tx) error {
			_, err := tx.Degree("basel")
			return err
		})
		for _, err := range []error{clusterErr, updateErr} {
			must.Fail(t, err, ErrUnknownVertex)
			must.Equal(t, strings.Contains(err.Error(), "basil"), !quiet)
		}
		must.Succeed(t, db.Close())
	}
}

// An update that Close interrupts has happened if, and only if, it says so.
func TestCloseFromACallbackOrBesideAnUpdate(t *testing.T) {
	update := func(edges int) func(*DB, func(Progress)) error {
		return func(db *DB, progress func(Progress)) error {
			_, err := db.UpdateFrom(t.Context(), star(edges), &UpdateOptions{Progress: progress})
			return err
		}
	}
	for name, call := range map[string]func(*DB, func(Progress)) error{
		"a small update": update(20), "a large update": update(500),
		"compact": func(db *DB, progress func(Progress)) error { return db.Compact(t.Context(), progress) },
		"verify":  func(db *DB, progress func(Progress)) error { return db.Verify(t.Context(), progress) },
		"backup":  func(db *DB, progress func(Progress)) error { return db.Backup(t.Context(), "copy", progress) },
		"erase": func(db *DB, progress func(Progress)) error {
			_, err := db.Erase(t.Context(), seeds("absent"), progress)
			return err
		},
	} {
		for at, reached := 1, true; reached; at++ {
			options, calls := crampedOn(vfs.NewMem()), 0
			db := opened(t, "db", options)
			must.Succeed(t, db.Update(t.Context(), addEdge("a", "b")))
			err := call(db, func(Progress) {
				calls++
				if calls == at {
					must.Succeed(t, db.Close())
				}
			})
			reached = calls >= at
			if err != nil || at == 1 {
				must.Fail(t, err, ErrClosed)
			}
			must.Succeed(t, db.Close())
			db = opened(t, "db", options)
			must.Equal(t, infoOf(t, db).Edges > 1, err == nil && strings.HasSuffix(name, "update"))
			must.Succeed(t, db.Close())
			at += at / 2
		}
	}

	// Close comes once the commit is on its way to the disk.
	var closing sync.WaitGroup
	var db *DB
	var armed atomic.Bool
	db = opened(t, "db", &Options{disk: disk.On(intercepting(func(op errorfs.Op) error {
		if op.Kind == errorfs.OpFileSyncData && armed.Swap(false) {
			closing.Go(func() { _ = db.Close() })
			for db.ready(context.Background()) == nil {
				time.Sleep(time.Millisecond)
			}
		}
		return nil
	}))})
	armed.Store(true)
	report, err := db.UpdateFrom(t.Context(), star(5), nil)
	closing.Wait()
	must.Succeed(t, err)
	must.Equal(t, []int64{report.Added, report.Edges, report.MaxDegree}, []int64{5, 5, 5})
}

func TestOddFileSystems(t *testing.T) {
	odd := disk.On(intercepting(func(op errorfs.Op) error {
		switch {
		case op.Kind == errorfs.OpLink:
			return syscall.EPERM
		case op.Kind == errorfs.OpList && strings.HasPrefix(op.Path, "missing"):
			return syscall.ENOTDIR // as Windows has it
		}
		return nil
	}))
	_, err := Ingest(t.Context(), "db", ladder(3).source(), &IngestOptions{disk: odd})
	must.Succeed(t, err)
	db := opened(t, "db", &Options{disk: odd})
	must.Equal(t, modelOf(t, db), ladder(3))
	must.Succeed(t, db.Verify(t.Context(), nil))

	_, err = Open("missing/db", &Options{disk: odd, ReadOnly: true})
	must.Fail(t, err, ErrNoStore)
	_, err = Open("examples/pantry.csv/db", nil)
	must.Fail(t, err, ErrNotStore, "pantry.csv is a file")
}
