//go:build unix

package heatwalk

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// These tests do to real folders what operators do, through the exported API alone.

func join(t *testing.T, db *DB, a, b string) error {
	return db.Update(t.Context(), func(tx *Tx) error { return tx.AddEdge(a, b) })
}

func mustHaveVertices(t *testing.T, db *DB, want ...string) {
	t.Helper()
	var got []string
	for name, err := range db.Vertices(t.Context()) {
		must.Succeed(t, err)
		got = append(got, name)
	}
	slices.Sort(got)
	must.Equal(t, got, want)
	must.Succeed(t, db.Verify(t.Context(), nil))
}

// bytesUnder returns the content of each file, by its path within dir.
func bytesUnder(t *testing.T, dir string) map[string]string {
	t.Helper()
	contents := map[string]string{}
	must.Succeed(t, fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := os.ReadFile(filepath.Join(dir, path))
		contents[path] = string(content)
		return err
	}))
	return contents
}

// copyOver is cp -a, which writes into the files that are there.
func copyOver(t *testing.T, from, to string) {
	t.Helper()
	if output, err := exec.Command("cp", "-pR", from+"/.", to).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
}

func emptyOut(t *testing.T, dir string) {
	entries, err := os.ReadDir(dir)
	must.Succeed(t, err)
	for _, entry := range entries {
		must.Succeed(t, os.RemoveAll(filepath.Join(dir, entry.Name())))
	}
}

var waysToRestore = map[string]func(t *testing.T, copied, dir string){
	"over the files": copyOver,
	"into the emptied folder": func(t *testing.T, copied, dir string) {
		emptyOut(t, dir)
		copyOver(t, copied, dir)
	},
	"in place of the folder": func(t *testing.T, copied, dir string) {
		must.Succeed(t, os.RemoveAll(dir))
		copyOver(t, copied, dir)
	},
}

func TestAWriterKeepsToItsFolderWhenAnotherTakesItsPlace(t *testing.T) {
	dir, next := ingested(t, listOf(edge("a", "b"))), ingested(t, listOf(edge("x", "y")))
	writer, reader := opened(t, dir, nil), opened(t, dir, &Options{ReadOnly: true, ResultCache: -1})
	must.Succeed(t, join(t, writer, "a", "c"))
	moved, untouched := dir+".old", bytesUnder(t, next)

	must.Succeed(t, os.Rename(dir, moved))
	must.Succeed(t, join(t, writer, "a", "d"))
	mustHaveVertices(t, reader, "a", "b", "c", "d")

	must.Succeed(t, os.Rename(next, dir))
	mustHaveVertices(t, reader, "x", "y")
	must.Succeed(t, writer.Compact(t.Context(), nil))
	must.Succeed(t, join(t, writer, "a", "e"))
	clusterOf(t, writer, Query{Seeds: seeds("a")})
	must.Equal(t, infoOf(t, writer).Warning, "the store's folder has been moved, and updates go to its new place")
	must.Succeed(t, writer.Close())

	must.Equal(t, bytesUnder(t, dir), untouched)
	mustHaveVertices(t, opened(t, moved, nil), "a", "b", "c", "d", "e")
}

func TestALoadKeepsToItsFolderWhenAnotherTakesItsPlace(t *testing.T) {
	dir, next := ingested(t, listOf(edge("a", "b"))), ingested(t, listOf(edge("x", "y")))
	untouched := bytesUnder(t, next)
	swap := sync.OnceFunc(func() { must.Succeed(t, errors.Join(os.Rename(dir, dir+".old"), os.Rename(next, dir))) })
	options := &IngestOptions{Replace: true, Progress: func(Progress) { swap() }}
	_, err := Ingest(t.Context(), dir, listOf(edge("c", "d")), options)
	must.Succeed(t, err)
	must.Equal(t, bytesUnder(t, dir), untouched)
	mustHaveVertices(t, opened(t, dir+".old", nil), "c", "d")
}

func TestAChangeOfWorkingDirectoryChangesNothing(t *testing.T) {
	dir, other := ingested(t, listOf(edge("a", "b"))), ingested(t, listOf(edge("x", "y")))
	untouched := bytesUnder(t, filepath.Dir(other))
	t.Chdir(filepath.Dir(dir))
	must.Succeed(t, os.Mkdir("scratch", 0o777))
	writer, reader := opened(t, "db", &Options{TempDir: "scratch"}), opened(t, "db", &Options{ReadOnly: true})

	t.Chdir(filepath.Dir(other))
	must.Succeed(t, join(t, writer, "a", "c"))
	_, err := writer.UpdateFrom(t.Context(), star(20_000), &UpdateOptions{Remove: true}) // this needs a scratch file
	must.Succeed(t, err)
	mustHaveVertices(t, reader, "a", "b", "c")
	must.Succeed(t, errors.Join(writer.Compact(t.Context(), nil), writer.Close()))
	must.Equal(t, bytesUnder(t, filepath.Dir(other)), untouched)
}

func TestADeletedStoreAcknowledgesNothing(t *testing.T) {
	dir := ingested(t, listOf(edge("a", "b")))
	writer, reader := opened(t, dir, nil), opened(t, dir, &Options{ReadOnly: true})
	must.Succeed(t, join(t, writer, "a", "c"))
	must.Succeed(t, os.RemoveAll(dir))

	must.Fail(t, join(t, writer, "a", "d"), ErrWriteFailed, "deleted")
	must.Fail(t, join(t, writer, "a", "b"), ErrWriteFailed, "deleted")
	must.Fail(t, writer.Compact(t.Context(), nil), ErrWriteFailed, "deleted")
	must.Equal(t, clusterOf(t, writer, Query{Seeds: seeds("a")}).Size, 3)
	_, err := reader.HasVertex(t.Context(), "a")
	must.Fail(t, err, ErrNoStore, "deleted")
	must.Succeed(t, writer.Close())
	_, err = os.Stat(dir)
	must.Fail(t, err, fs.ErrNotExist)

	_, err = Ingest(t.Context(), dir, listOf(edge("x", "y")), nil)
	must.Succeed(t, err)
	mustHaveVertices(t, reader, "x", "y")
}

func TestAWriterWhoseLockIsDeletedGivesWay(t *testing.T) {
	dir := ingested(t, listOf(edge("a", "b")))
	first := opened(t, dir, nil)
	must.Succeed(t, os.Remove(filepath.Join(dir, "heatwalk.lock")))
	second := opened(t, dir, nil)
	must.Fail(t, join(t, first, "a", "c"), ErrWriteFailed)
	must.Succeed(t, errors.Join(join(t, second, "a", "d"), first.Close(), second.Close()))
	mustHaveVertices(t, opened(t, dir, nil), "a", "b", "d")
}

func TestARestoredStoreIsFollowedByReadersAndLeftAloneByTheWriter(t *testing.T) {
	for name, restore := range waysToRestore {
		for _, compacted := range []bool{false, true} {
			t.Run(name, func(t *testing.T) {
				dir, copied := ingested(t, listOf(edge("a", "b"))), t.TempDir()
				writer, reader := opened(t, dir, nil), opened(t, dir, &Options{ReadOnly: true})
				sleeper := opened(t, dir, &Options{ReadOnly: true})
				must.Succeed(t, join(t, writer, "a", "c"))
				copyOver(t, dir, copied)
				must.Succeed(t, join(t, writer, "a", "d"))
				if compacted {
					must.Succeed(t, writer.Compact(t.Context(), nil))
				}
				mustHaveVertices(t, reader, "a", "b", "c", "d")
				mustHaveVertices(t, sleeper, "a", "b", "c", "d")

				restore(t, copied, dir)
				restored := bytesUnder(t, dir)
				mustHaveVertices(t, reader, "a", "b", "c")
				must.Fail(t, join(t, writer, "a", "lost"), ErrWriteFailed)
				must.Fail(t, writer.Compact(t.Context(), nil), ErrWriteFailed)
				must.Succeed(t, writer.Close())
				must.Equal(t, bytesUnder(t, dir), restored)

				// This commit is as long as the one that was undone, which is all that the sleeper has seen.
				must.Succeed(t, join(t, opened(t, dir, nil), "a", "e"))
				mustHaveVertices(t, reader, "a", "b", "c", "e")
				mustHaveVertices(t, sleeper, "a", "b", "c", "e")
			})
		}
	}
}

func TestAStoreOfSymbolicLinksOpens(t *testing.T) {
	real, linked := ingested(t, listOf(edge("a", "b"))), t.TempDir()
	for path := range bytesUnder(t, real) {
		must.Succeed(t, os.MkdirAll(filepath.Dir(filepath.Join(linked, path)), 0o777))
		must.Succeed(t, os.Symlink(filepath.Join(real, path), filepath.Join(linked, path)))
	}
	mustHaveVertices(t, opened(t, linked, &Options{ReadOnly: true}), "a", "b")
}

const owner, stranger = 61001, 61002

// storeOfOwner returns a store that belongs to another user than root, and that anyone may write in.
func storeOfOwner(t *testing.T) string {
	if os.Geteuid() != 0 {
		t.Skip("only root can act as several users")
	}
	dir := ingested(t, pantry())
	must.Succeed(t, errors.Join(os.Chmod(dir, 0o777), os.Chmod(filepath.Dir(filepath.Dir(dir)), 0o755)))
	must.Succeed(t, filepath.WalkDir(dir, func(path string, _ fs.DirEntry, err error) error {
		return errors.Join(err, os.Chown(path, owner, owner))
	}))
	return dir
}

// as runs work as a user. That holds for the whole process, so the test must not be parallel.
func as(t *testing.T, user int, work func()) {
	must.Succeed(t, syscall.Seteuid(user))
	defer func() { must.Succeed(t, syscall.Seteuid(0)) }()
	work()
}

func TestOtherUsersLeaveNothingThatTheOwnerCannotRemove(t *testing.T) {
	for name, user := range map[string]int{"root": 0, "a stranger": stranger} {
		t.Run(name, func(t *testing.T) {
			dir, q := storeOfOwner(t), Query{Seeds: seeds("miso")}
			as(t, user, func() {
				db := opened(t, dir, &Options{ReadOnly: user != 0})
				if user == 0 {
					must.Succeed(t, errors.Join(join(t, db, "miso", "leek"), db.Compact(t.Context(), nil), db.Close()))
					db = opened(t, dir, &Options{ReadOnly: true})
				}
				clusterOf(t, db, q)
				_, err := db.Partition(t.Context(), nil)
				must.Succeed(t, errors.Join(err, db.Close()))
			})
			as(t, owner, func() {
				db := opened(t, dir, nil)
				clusterOf(t, db, Query{Seeds: seeds("basil")})
				must.Equal(t, clusterOf(t, db, Query{Seeds: seeds("basil")}).Cached, true)
				must.Succeed(t, db.ClearCache(t.Context()))
				_, err := db.Erase(t.Context(), seeds("miso"), nil)
				must.Succeed(t, errors.Join(err, db.Close()))
			})
		})
	}
}

func TestACompactionKeepsTheLabel(t *testing.T) {
	for want, commits := range map[string][][]string{"title": {{"title"}, {"name"}}, "name": {{"title", "name"}, {"label"}}} {
		db := loaded(t, listOf(edge("a", "b")))
		must.Succeed(t, join(t, db, "a", "c"))
		commit := sync.OnceFunc(func() {
			for _, keys := range commits {
				must.Succeed(t, db.Update(t.Context(), func(tx *Tx) (err error) {
					for _, key := range keys {
						err = errors.Join(err, tx.SetAttribute("a", key, TextValue("its "+key)))
					}
					return err
				}))
			}
		})
		must.Succeed(t, db.Compact(t.Context(), func(Progress) { commit() }))
		described, err := db.Describe(t.Context(), seeds("its "+want))
		must.Succeed(t, err)
		must.Equal(t, described[0].Label, "its "+want)
	}
}

func TestTheUpgradeItselfMendsSumsThatHaveDrifted(t *testing.T) {
	dir := t.TempDir()
	copyOver(t, "testdata/format1-drifted", dir)
	db := opened(t, dir, nil)
	must.Succeed(t, errors.Join(join(t, db, "x", "z"), db.Close()))
	must.Succeed(t, opened(t, dir, &Options{ReadOnly: true}).Verify(t.Context(), nil))
}

func TestACallThatWouldWaitForItsOwnUpdateIsRefused(t *testing.T) {
	db := loaded(t, pantry())
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second) // so that a deadlock fails the test
	defer cancel()
	must.Succeed(t, db.Update(ctx, func(tx *Tx) error {
		_, eraseErr := db.Erase(ctx, seeds("miso"), nil)
		_, updateErr := db.UpdateFrom(ctx, listOf(edge("a", "b")), nil)
		_, saveErr := db.Components(ctx, &ComponentsOptions{Save: "part"})
		nestedErr := db.Update(ctx, func(*Tx) error { return nil })
		for _, err := range []error{eraseErr, updateErr, saveErr, nestedErr, db.Compact(ctx, nil), db.AwaitCompaction(ctx)} {
			must.Fail(t, err, ErrInUse, "afterwards")
		}
		_, infoErr := db.Info(ctx)
		return errors.Join(infoErr, db.Verify(ctx, nil), db.Backup(ctx, t.TempDir(), nil), tx.AddEdge("miso", "leek"))
	}))
	must.Equal(t, infoOf(t, db).Pending > 0, true)
}
