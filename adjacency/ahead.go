package adjacency

import "context"

// ahead is some batches of items, of which another goroutine reads the next meanwhile.
type ahead[T any] struct {
	batches <-chan []T
	cancel  func()
	// ready is what is left of the present batch.
	ready []T
	// failure may be read once batches is closed, and err is then the same.
	failure, err error
}

// readAhead starts produce, and the caller must stop it. Once send has returned, the batch before is free to be used again.
func readAhead[T any](ctx context.Context, produce func(ctx context.Context, send func([]T) error) error) *ahead[T] {
	ctx, cancel := context.WithCancel(ctx)
	batches := make(chan []T)
	a := &ahead[T]{batches: batches, cancel: cancel}
	go func() {
		defer close(batches)
		a.failure = produce(ctx, func(batch []T) error {
			select {
			case batches <- batch:
				return nil
			case <-ctx.Done():
				return ctx.Err()
			}
		})
	}()
	return a
}

// fill reports whether an item is ready. If not, err says whether that is a failure.
func (a *ahead[T]) fill() bool {
	for len(a.ready) == 0 {
		var more bool
		if a.ready, more = <-a.batches; !more {
			a.err = a.failure
			return false
		}
	}
	return true
}

// stop returns when the goroutine has ended.
func (a *ahead[T]) stop() {
	a.cancel()
	for range a.batches {
		continue
	}
}
