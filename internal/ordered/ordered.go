// Package ordered runs a batch of inputs several at a time, and yields their results in the order of the inputs.
package ordered

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"runtime"
	"sync"
	"time"
)

const (
	// The slowest default queries take about forty times as long as most.
	defaultLead = 24
	maxJobs     = 1024
	stallTime   = 100 * time.Millisecond
)

// Batch says how to run some inputs.
type Batch[In, Out any] struct {
	// Work is called for each input, on several goroutines. It must return soon after its context ends.
	Work func(context.Context, In) (Out, error)
	// Jobs is how many inputs are worked on at once. If it is not positive there is one for each core.
	Jobs int
	// Lead is how many inputs may be under way or finished for each job, counting the one that is due.
	// The default is long enough that a slow input leaves no core idle.
	Lead int
	// Stalled, if not nil, is called on the consumer's goroutine when the result that is due is slow to come.
	Stalled func()
}

// Result is an input, with what Work returned for it.
type Result[In, Out any] struct {
	In  In
	Out Out
	Err error
}

// task is an input on its way. Out and Err are set once done is closed.
type task[In, Out any] struct {
	Result[In, Out]
	done chan struct{}
}

// Run yields a result for each input. A failure does not stop the others. If ctx ends before the batch
// does, the last result has its error, and may have no input. No call of Work outlasts the loop.
//
// inputs is read on another goroutine. Run does not wait for a sequence that is blocked when the
// batch ends, but tells it to stop when it next yields.
func (b Batch[In, Out]) Run(ctx context.Context, inputs iter.Seq[In]) iter.Seq[Result[In, Out]] {
	jobs := min(b.Jobs, maxJobs)
	if jobs <= 0 {
		jobs = runtime.GOMAXPROCS(0)
	}
	ahead := cmp.Or(b.Lead, defaultLead)*jobs - 1
	return func(yield func(Result[In, Out]) bool) {
		if inputs == nil {
			return
		}
		var running sync.WaitGroup
		defer running.Wait()
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()

		// Each task goes into both: waiting is for the jobs, and due keeps the order.
		waiting := make(chan *task[In, Out], ahead)
		due := make(chan *task[In, Out], ahead)
		go feed(ctx, inputs, waiting, due)
		for range jobs {
			running.Go(func() { b.work(ctx, waiting) })
		}
		for {
			t, ok := receive(ctx, due)
			if !ok {
				yield(Result[In, Out]{Err: ctx.Err()})
			}
			if t == nil {
				return
			}
			result := b.await(ctx, t)
			if !yield(result) || ctx.Err() != nil && errors.Is(result.Err, ctx.Err()) {
				return
			}
		}
	}
}

// feed closes due only if the batch is whole.
func feed[In, Out any](ctx context.Context, inputs iter.Seq[In], waiting, due chan<- *task[In, Out]) {
	for in := range inputs {
		t := &task[In, Out]{Result[In, Out]{In: in}, make(chan struct{})}
		if !send(ctx, due, t) || !send(ctx, waiting, t) {
			return
		}
	}
	// A sequence may end because ctx has.
	if ctx.Err() == nil {
		close(due)
	}
}

func (b Batch[In, Out]) work(ctx context.Context, waiting <-chan *task[In, Out]) {
	for {
		t, ok := receive(ctx, waiting)
		if !ok || ctx.Err() != nil {
			return
		}
		t.Out, t.Err = b.Work(ctx, t.In)
		close(t.done)
	}
}

func (b Batch[In, Out]) await(ctx context.Context, t *task[In, Out]) Result[In, Out] {
	var stalled <-chan time.Time
	if b.Stalled != nil {
		stalled = time.After(stallTime)
	}
	for {
		select {
		case <-t.done:
			return t.Result
		case <-ctx.Done():
			return Result[In, Out]{In: t.In, Err: ctx.Err()}
		case <-stalled:
			b.Stalled()
		}
	}
}

// send reports whether ctx is still going.
func send[T any](ctx context.Context, to chan<- T, value T) bool {
	select {
	case to <- value:
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}

// receive reports false if ctx has ended and there is nothing to take. A closed channel gives the zero value.
func receive[T any](ctx context.Context, from <-chan T) (value T, ok bool) {
	select {
	case value = <-from:
		return value, true
	case <-ctx.Done():
	}
	select {
	case value = <-from:
		return value, true
	default:
		return value, false
	}
}
