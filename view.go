package heatwalk

import (
	"cmp"
	"context"
	"errors"
	"iter"

	"github.com/heatwalk/heatwalk/internal/progress"
	"github.com/heatwalk/heatwalk/internal/remote"
	"github.com/heatwalk/heatwalk/internal/snapshot"
)

// view is one version of the graph, for the length of one call. Every read is a
// method of view, which DB and Tx both offer.
type view struct {
	ctx context.Context
	db  *DB
	snapshot.Snapshot
}

// viewer opens a view, which lasts until it is released.
type viewer func() (view, error)

// at is the viewer of the newest graph.
func (db *DB) at(ctx context.Context) viewer {
	return func() (view, error) {
		if err := db.ready(ctx); err != nil {
			return view{}, err
		}
		s, err := db.backend.Snapshot(ctx)
		if err != nil {
			return view{}, err
		}
		return db.viewOf(ctx, s), nil
	}
}

func (db *DB) viewOf(ctx context.Context, s snapshot.Snapshot) view {
	if db.options.NoSuggestions {
		s.Graph = s.Graph.WithoutSuggestions()
	}
	return view{ctx: ctx, db: db, Snapshot: s}
}

func (open viewer) with(work func(view) error) error {
	v, err := open()
	if err != nil {
		return err
	}
	defer v.Release()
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
func (v view) untilClosed(report func(Progress), work func(context.Context, progress.Func) error) error {
	ctx, stop := context.WithCancelCause(v.ctx)
	defer stop(nil)
	err := work(ctx, func(phase, unit string, done, total int64) {
		byPhase(report)(phase, unit, done, total)
		if v.db.closed.Load() {
			stop(ErrClosed)
		}
	})
	if err != nil && ctx.Err() != nil {
		return cmp.Or(v.ctx.Err(), context.Cause(ctx))
	}
	return err
}
