package store

import (
	"context"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/adjacency/bulk"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/kv"
)

// Merging changes into lists slows queries, so they are also compacted once they
// number this many and a quarter of the edges. The cost per change stays constant.
const manyChanges = 100_000

// Writer is a transaction. One that outgrows its memory moves to a generation of
// its own, which nobody else sees before the commit.
type Writer struct {
	// editor is replaced by makeRoom, and vertices then have new numbers.
	editor   *adjacency.Editor
	store    *Store
	on       version // what editor started from
	staged   bool
	progress Progress
}

// Write waits for its turn, runs work, and commits unless that fails.
func (s *Store) Write(ctx context.Context, progress Progress, work func(*Writer) error) error {
	select {
	case s.writer <- struct{}{}:
		defer func() { <-s.writer }()
	case <-ctx.Done():
		return ctx.Err()
	case <-s.life.Done():
		return errs.ErrClosed
	}
	if s.broken != nil {
		return s.broken
	}
	w := &Writer{editor: s.current.graph.Edit(), store: s, on: s.current, progress: progress}
	defer w.abandon()
	if err := work(w); err != nil {
		return err
	}
	return w.changeFiles(ctx, w.commit)
}

// Compact folds the pending changes into a new generation.
func (s *Store) Compact(ctx context.Context, progress Progress) error {
	return s.Write(ctx, progress, func(w *Writer) error {
		if w.editor.Info().Pending == 0 {
			return nil
		}
		return w.changeFiles(ctx, w.rebuild)
	})
}

// Snapshot returns the graph with the changes so far. It stays readable until release is called.
func (w *Writer) Snapshot() (_ *adjacency.Graph, release func()) {
	w.on.users.Add(1)
	return w.editor.Graph(), w.on.release
}

// needsRoom reports that makeRoom has work to do.
func (w *Writer) needsRoom() bool {
	return w.editor.Info().PendingBytes > w.store.Shares.Changes || w.editor.Imprecise()
}

// makeRoom is called between changes.
func (w *Writer) makeRoom(ctx context.Context) error {
	if !w.needsRoom() {
		return nil
	}
	return w.changeFiles(ctx, w.rebuild)
}

func (w *Writer) changeFiles(ctx context.Context, work func(context.Context) error) error {
	w.store.writing.Lock()
	defer w.store.writing.Unlock()
	if err := ctx.Err(); err != nil {
		return err
	}
	return w.store.untilClosed(ctx, work)
}

// shareLists divides so many bytes of list cache between the readers' generation and the writer's.
func (w *Writer) shareLists(bytes int64) {
	if w.staged {
		bytes /= 2
		w.on.graph.ResizeCache(bytes)
	}
	w.store.current.graph.ResizeCache(bytes)
}

// rebuild moves the transaction to a new generation that has its changes built in.
func (w *Writer) rebuild(ctx context.Context) error {
	s := w.store
	kept := s.Shares.Lists / 8
	w.shareLists(kept)
	defer w.shareLists(s.Shares.Lists)
	dir := s.folder.NewGraphDir()
	err := s.build(ctx, dir, func(out kv.Loader, config bulk.Config) error {
		config.Memory, config.Progress = s.Shares.Lists-kept, w.progress
		return bulk.Rebuild(ctx, w.editor.Graph(), out, config)
	})
	var next version
	if err == nil {
		next, err = s.open(dir)
	}
	if err != nil {
		_ = s.Disk.RemoveAll(dir) // if not now, then at the next writable open
		return err
	}
	next.obsolete.Store(true) // until the marker names it
	w.editor.Abandon()
	if w.staged {
		w.on.retire()
	}
	w.editor, w.on, w.staged = next.graph.Edit(), next, true
	return nil
}

func (w *Writer) overdue() bool {
	info, most := w.editor.Graph().Info(), w.store.Shares.Pending
	return info.PendingBytes > most || w.on.upTo.length > most || info.Pending > max(manyChanges, info.Edges/4) || w.editor.Imprecise()
}

func (w *Writer) commit(ctx context.Context) (err error) {
	s := w.store
	if w.overdue() {
		if err := w.rebuild(ctx); err != nil {
			return err
		}
	}
	next := w.on
	var record []byte
	next.graph, record = w.editor.Commit()
	if record != nil {
		next.upTo, err = next.journal.append(next.upTo, record)
	}
	if err == nil && w.staged {
		next.obsolete.Store(false)
		if err = s.folder.Switch(next.dir); err != nil {
			// The marker may name either generation, so both stay.
			w.staged = false
			next.release()
		}
	}
	if err != nil {
		// Whether the commit is on disk is not known, so no other may follow it.
		s.broken = errs.Newf(errs.ErrWriteFailed, "%w", err)
		return s.broken
	}
	s.mu.Lock()
	former := s.current
	s.current = next
	s.mu.Unlock()
	if w.staged {
		former.retire()
		next.graph.ResizeCache(s.Shares.Lists)
	}
	w.editor = nil
	return nil
}

// abandon undoes all that has not been committed.
func (w *Writer) abandon() {
	if w.editor == nil {
		return
	}
	w.editor.Abandon()
	if w.staged {
		w.on.retire()
		w.store.current.graph.ResizeCache(w.store.Shares.Lists)
	}
}
