package heatwalk

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"os"

	"github.com/heatwalk/heatwalk/internal/disk"
	"github.com/heatwalk/heatwalk/internal/remote"
	"github.com/heatwalk/heatwalk/internal/store"
)

// view is one version of the graph, for the length of one call. Every read is a
// method of view, which DB and Tx both offer.
type view struct {
	ctx context.Context
	db  *DB
	snapshot
	// uncommitted keeps results out of the cache.
	uncommitted bool
}

// viewer opens a view, which lasts until it is released.
type viewer func() (view, error)

// at is the viewer of the newest graph.
func (db *DB) at(ctx context.Context) viewer {
	return func() (view, error) {
		if err := db.ready(ctx); err != nil {
			return view{}, err
		}
		s, err := db.graphs.snapshot(ctx)
		if err != nil {
			return view{}, err
		}
		return db.viewOf(ctx, s), nil
	}
}

func (db *DB) viewOf(ctx context.Context, s snapshot) view {
	if db.options.NoSuggestions {
		s.graph = s.graph.WithoutSuggestions()
	}
	return view{ctx: ctx, db: db, snapshot: s}
}

func (open viewer) with(work func(view) error) error {
	v, err := open()
	if err != nil {
		return err
	}
	defer v.release()
	return work(v)
}

// read runs work on a view, and returns its result. If a published graph is
// replaced and removed meanwhile, it starts again.
func read[T any](from viewer, work func(view) (T, error)) (result T, err error) {
	for range 4 {
		err = from.with(func(v view) (err error) {
			result, err = work(v)
			return err
		})
		if !errors.Is(err, remote.ErrReplaced) {
			break
		}
	}
	return result, err
}

// errStopped ends a visit when the caller wants no more.
var errStopped = errors.New("stopped")

// sequence makes an iterator of a function that visits things on a view.
func sequence[T any](from viewer, each func(v view, visit func(T) error) error) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		err := from.with(func(v view) error {
			return each(v, func(item T) error {
				if !yield(item, nil) {
					return errStopped
				}
				return nil
			})
		})
		if err != nil && !errors.Is(err, errStopped) {
			var none T
			yield(none, err)
		}
	}
}

// untilClosed runs long work that reports its progress, and stops it if the DB is closed.
func (v view) untilClosed(progress func(Progress), work func(context.Context, store.Progress) error) error {
	ctx, stop := context.WithCancelCause(v.ctx)
	defer stop(nil)
	err := work(ctx, func(phase, unit string, done, total int64) {
		byPhase(progress)(phase, unit, done, total)
		if v.db.closed.Load() {
			stop(ErrClosed)
		}
	})
	if err != nil && ctx.Err() != nil {
		return cmp.Or(v.ctx.Err(), context.Cause(ctx))
	}
	return err
}

// readerScratch creates a scratch file for a DB that may not be allowed to write in its store.
func (db *DB) readerScratch() (disk.File, error) {
	o := db.options
	if db.local != nil {
		if file, err := db.local.Scratch(); err == nil || !o.ReadOnly {
			return file, err
		}
	}
	return disk.Disk{}.Scratch(cmp.Or(o.TempDir, os.TempDir()))
}
