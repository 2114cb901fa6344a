package heatwalk

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

func TestCloseDuringAndBeforeCalls(t *testing.T) {
	db, q := loaded(t, pantry()), Query{Seeds: seeds("basil")}
	started := make(chan struct{}, 4)
	var group errgroup.Group
	for range cap(started) {
		group.Go(func() error {
			for i := 0; ; i++ {
				if _, err := db.Cluster(t.Context(), Query{Seeds: q.Seeds, T: float64(1 + i%50)}); err != nil {
					return err
				}
				if i == 0 {
					started <- struct{}{}
				}
			}
		})
	}
	<-started
	must.Succeed(t, db.Close())
	must.Fail(t, group.Wait(), ErrClosed)

	for _, db := range []*DB{db, nil, {}} {
		_, rankErr := db.Rank(t.Context(), q, 1)
		_, scoreErr := db.Score(t.Context(), q.Seeds)
		_, infoErr := db.Info(t.Context())
		_, degreeErr := db.Degree(t.Context(), "basil")
		_, statsErr := db.CacheStats(t.Context())
		failures := []error{rankErr, scoreErr, infoErr, degreeErr, statsErr, db.ClearCache(t.Context())}
		for _, err := range db.Neighbors(t.Context(), "basil") {
			failures = append(failures, err)
		}
		for _, err := range failures {
			must.Fail(t, err, ErrClosed)
		}
		must.Succeed(t, db.Close())
	}
}

// An update that Close interrupts has happened if, and only if, it says so.
func TestCloseFromACallback(t *testing.T) {
	ctx := t.Context()
	start := ingested(t, text("a b\n"))
	for name, call := range map[string]func(*DB, func(Progress)) error{
		"update": func(db *DB, progress func(Progress)) error {
			_, err := db.UpdateFrom(ctx, star(20), &UpdateOptions{Progress: progress})
			return err
		},
		"verify": func(db *DB, progress func(Progress)) error { return db.Verify(ctx, progress) },
	} {
		for at, reached := 1, true; reached; at += 1 + at/2 {
			dir := filepath.Join(t.TempDir(), "db")
			must.Succeed(t, os.CopyFS(dir, os.DirFS(start)))
			db := opened(t, dir, nil)
			calls := 0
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
			if edges := infoOf(t, opened(t, dir, nil)).Edges; (edges > 1) != (err == nil && name == "update") {
				t.Fatalf("%s, closed at report %d, returned %v and left %d edges", name, at, err, edges)
			}
		}
	}
}

// A server passes the warning on.
func TestInfoWarnsOfAFailedCompactionAndNamesNoFile(t *testing.T) {
	scratch := t.TempDir()
	db := opened(t, t.TempDir(), &Options{TempDir: scratch, Memory: MinMemory})
	must.Succeed(t, os.Remove(scratch))
	// These are enough to set off a compaction.
	must.Succeed(t, db.Update(t.Context(), func(tx *Tx) (err error) {
		for v := uint32(1); v <= 100_000 && err == nil; v++ {
			err = tx.AddEdge("v0", nameOf(v))
		}
		return err
	}))
	err := db.AwaitCompaction(t.Context())
	must.Fail(t, err, fs.ErrNotExist, scratch)
	cause, _ := errors.AsType[*fs.PathError](err)
	must.Equal(t, infoOf(t, db).Warning, "the last compaction failed: "+cause.Err.Error())

	must.Succeed(t, errors.Join(os.Mkdir(scratch, 0o777), db.AwaitCompaction(t.Context())))
	info := infoOf(t, db)
	must.Equal(t, info.Warning, "")
	must.Equal(t, info.Pending, 0)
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

func TestBadOptions(t *testing.T) {
	_, err := Open(t.TempDir(), &Options{Memory: MinMemory - 1})
	must.Fail(t, err, ErrBadParameter, "64 MiB")
	_, err = Open("", nil)
	must.Fail(t, err, ErrBadParameter)
	_, err = Ingest(t.Context(), t.TempDir(), Source{}, nil)
	must.Fail(t, err, ErrBadParameter)
	_, err = Ingest(t.Context(), t.TempDir(), pantry(), &IngestOptions{TempDir: "/no/such/folder"})
	must.Fail(t, err, ErrBadParameter, "/no/such/folder")
}
