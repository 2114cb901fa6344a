package store_test

import (
	"context"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// These are the events of a history in which an operator does something to the open folder.

// moveBesideWork runs an operator's renames, sometimes during a compaction, which must not mind.
func (h *history) moveBesideWork(operator func()) {
	if h.rng.IntN(2) == 0 {
		operator()
		return
	}
	must.Succeed(h.t, h.duringCompaction(operator))
}

// catchUp has the reader look for its newest version.
func (h *history) catchUp(ctx context.Context) error {
	return h.reader.read(ctx, func(*adjacency.Graph) error { return nil })
}

// catchUpAmidFiles is for when files are being deleted or written, and the folder may hold half a store.
func (h *history) catchUpAmidFiles(ctx context.Context) error {
	if err := h.catchUp(ctx); !isAny(err, errs.ErrNoStore, errs.ErrCorrupt) {
		return err
	}
	return nil
}

func (h *history) elsewhere() string { return filepath.Join(h.t.TempDir(), "moved") }

// moveAndBack leaves nothing at the path, so the readers follow the folder.
func (h *history) moveAndBack() {
	t := h.t
	moved := h.elsewhere()
	h.besideReads(h.reader, h.query, func() {
		h.moveBesideWork(func() { must.Succeed(t, os.Rename(h.dir, moved)) })
		h.transact()
		h.check(h.reader)
		h.compact()
		h.check(h.reader)
		_, err := os.Stat(h.dir)
		must.Fail(t, err, fs.ErrNotExist)
		must.Succeed(t, os.Rename(moved, h.dir))
	})
	h.checkFolder(h.dir)
}

// replace moves the folder away, and another store into its place. The history goes on with either.
func (h *history) replace() {
	t := h.t
	moved := h.elsewhere()
	other := h.graph()
	otherDir := loaded(t, realDisk, other)
	untouched := contentsOf(t, otherDir)
	// The library is not asked, since it would write to the other store's cache.
	h.besideReads(h.reader, h.catchUp, func() {
		h.moveBesideWork(func() {
			must.Succeed(t, errors.Join(os.Rename(h.dir, moved), os.Rename(otherDir, h.dir)))
		})
		h.transact()
		h.compact()
		h.transact()
		h.reader.model(t).mustBe(t, other)
		h.check(h.writer)
		must.Succeed(t, h.writer.Close())
	})
	must.Equal(t, contentsOf(t, h.dir), untouched)
	h.checkFolder(moved)

	if h.rng.IntN(2) == 0 {
		h.startFrom(other)
		return
	}
	must.Succeed(t, errors.Join(os.RemoveAll(h.dir), os.Rename(moved, h.dir)))
	h.openWriter()
}

// remove deletes the folder, and later loads its graph again.
func (h *history) remove() {
	t := h.t
	must.Succeed(t, h.writer.Await(t.Context())) // or else new files could keep the folder from being removed
	h.besideReads(h.reader, h.catchUpAmidFiles, func() {
		h.displace(h.rng.IntN(3) == 0, func() { must.Succeed(t, os.RemoveAll(h.dir)) })
		_, err := os.Stat(h.dir)
		must.Fail(t, err, fs.ErrNotExist)
		for range 2 {
			must.Fail(t, h.catchUp(t.Context()), errs.ErrNoStore)
		}
		must.Succeed(t, load(t.Context(), realDisk, h.dir, h.want))
	})
	h.startFrom(h.want)
}

// displace checks that the writer acknowledges nothing after an operator has taken its files, and closes it.
func (h *history) displace(compacting bool, operator func()) {
	t := h.t
	if !compacting {
		operator()
	} else if err := h.duringCompaction(operator); err == nil {
		t.Fatal("a compaction was acknowledged after the store's files had been replaced")
	}
	for _, edges := range []int{oneOf(h.rng, 1, 30), 1} {
		must.Fail(t, h.tryCommit(h.newEdges(edges)), errs.ErrWriteFailed)
	}
	must.Fail(t, h.writer.Problem(), errs.ErrWriteFailed)
	must.Succeed(t, h.writer.Close())
}

func (h *history) restoreInNewFolder() {
	h.restore(func() { must.Succeed(h.t, os.RemoveAll(h.dir)) })
}

func (h *history) restoreInEmptiedFolder() {
	h.restore(func() {
		entries, err := os.ReadDir(h.dir)
		must.Succeed(h.t, err)
		for _, entry := range entries {
			must.Succeed(h.t, os.RemoveAll(filepath.Join(h.dir, entry.Name())))
		}
	})
}

func (h *history) restoreOverFiles() { h.restore(func() {}) }

// restore copies the folder, commits, clears the way and puts the copy back. That then gets other commits.
func (h *history) restore(makeWay func()) {
	t := h.t
	must.Succeed(t, h.writer.Await(t.Context())) // a copy is whole only if the files stay as they are
	copied := contentsOf(t, h.dir)
	want := h.want
	wantFacts := h.facts
	// With one edge, the journal is as long after the other commit as after this one.
	edges := oneOf(h.rng, 1, 1, 30)
	h.commit(h.newEdges(edges)...)
	if h.rng.IntN(3) == 0 {
		h.compact()
	}
	must.Succeed(t, h.writer.Await(t.Context()))
	h.check(h.reader)

	var restored map[string]string
	compacting := h.rng.IntN(3) == 0
	h.displace(compacting, func() {
		makeWay()
		putBack(t, h.dir, copied)
		restored = contentsOf(t, h.dir)
	})
	left := contentsOf(t, h.dir)
	if compacting {
		// The generation that the compaction has begun is still its own to write and to delete.
		restored = copied
		maps.DeleteFunc(left, func(name, _ string) bool {
			_, isCopied := copied[name]
			return !isCopied
		})
	}
	must.Equal(t, left, restored)

	h.want = want
	h.facts = wantFacts
	if h.rng.IntN(2) == 0 {
		h.check(h.reader)
	}
	h.openWriter()
	h.commit(h.newEdges(edges)...)
}
