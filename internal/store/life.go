package store

import (
	"context"
	"sync"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/progress"
)

// life lets Close stop the work on a store's files, and wait for it. Close never
// waits for a caller's own code, which may be what has called it.
type life struct {
	ctx  context.Context
	stop context.CancelFunc

	mu   sync.Mutex
	idle sync.Cond
	busy int
}

func newLife() *life {
	l := new(life)
	l.ctx, l.stop = context.WithCancel(context.Background())
	l.idle.L = &l.mu
	return l
}

func (l *life) add(n int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.busy += n
	if l.busy == 0 {
		l.idle.Broadcast()
	}
}

// run runs work with a context that end also cancels.
func (l *life) run(ctx context.Context, work func(context.Context) error) error {
	l.add(1)
	defer l.add(-1)
	if l.ctx.Err() != nil {
		return errs.ErrClosed
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(l.ctx, cancel)()
	err := work(ctx)
	if err != nil && l.ctx.Err() != nil {
		return errs.ErrClosed
	}
	return err
}

// reporting is run for work that calls a caller's function, and is not counted as busy meanwhile.
func (l *life) reporting(ctx context.Context, report progress.Func, work func(context.Context, progress.Func) error) error {
	return l.run(ctx, func(ctx context.Context) error {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		return work(ctx, func(phase, unit string, done, total int64) {
			l.add(-1)
			defer l.add(1)
			if report != nil {
				report(phase, unit, done, total)
			}
			if l.ctx.Err() != nil {
				cancel()
			}
		})
	})
}

func (l *life) end() {
	l.stop()
	l.mu.Lock()
	defer l.mu.Unlock()
	for l.busy > 0 {
		l.idle.Wait()
	}
}
