package store

import (
	"context"
	"runtime"
	"sync/atomic"

	"github.com/heatwalk/heatwalk/internal/errs"
)

// token is a lock that may be held for long, also while a caller's own code runs.
// That code may call back into the store, so a token knows which goroutine has it.
type token struct {
	life   *life
	place  chan struct{}
	holder atomic.Uint64
}

var errNested = errs.Newf(errs.ErrInUse,
	"this call would wait for the update, compaction or partition that it is made from; make it afterwards")

func newToken(l *life) *token { return &token{life: l, place: make(chan struct{}, 1)} }

// take waits for the token, unless the caller has it already.
func (t *token) take(ctx context.Context) error {
	caller := goroutineID()
	if t.holder.Load() == caller {
		return errNested
	}
	select {
	case t.place <- struct{}{}:
		t.holder.Store(caller)
		return nil
	case <-ctx.Done():
		return ctx.Err()
	case <-t.life.ctx.Done():
		return errs.ErrClosed
	}
}

// try takes the token if it is free, for work that runs none of a caller's code.
func (t *token) try() bool {
	select {
	case t.place <- struct{}{}:
		return true
	default:
		return false
	}
}

// claim records that the caller has a token that it got by try.
func (t *token) claim() { t.holder.Store(goroutineID()) }

func (t *token) release() {
	t.holder.Store(0)
	<-t.place
}

// refuseNested is for a call that waits for a compaction, which needs every token.
func (s *Store) refuseNested() error {
	caller := goroutineID()
	for _, t := range []*token{s.rebuilding, s.turn, s.lending} {
		if t.holder.Load() == caller {
			return errNested
		}
	}
	return nil
}

// goroutineID is never 0. Go gives it only at the head of a stack trace, as in "goroutine 18 [running]".
// A context would be the usual way to tell a nested call, but a transaction's function is not passed one.
func goroutineID() (id uint64) {
	var trace [32]byte
	runtime.Stack(trace[:], false)
	for _, digit := range trace[len("goroutine "):] {
		if digit < '0' || digit > '9' {
			break
		}
		id = 10*id + uint64(digit-'0')
	}
	return max(id, 1)
}
