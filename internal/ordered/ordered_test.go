package ordered_test

import (
	"context"
	"io"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/heatwalk/heatwalk/internal/ordered"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

func TestASlowInputKeepsItsPlaceAndBoundsTheOthers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var started atomic.Int64
		var startedAtStalls []int64
		batch := ordered.Batch[int, int]{
			Jobs:    2,
			Lead:    2,
			Stalled: func() { startedAtStalls = append(startedAtStalls, started.Load()) },
			Work: func(_ context.Context, n int) (int, error) {
				started.Add(1)
				if n == 1 {
					time.Sleep(time.Second)
					return 0, io.EOF
				}
				return n * n, nil
			},
		}
		var squares, failed []int
		for result := range batch.Run(t.Context(), slices.Values([]int{1, 2, 3, 4, 5, 6})) {
			squares = append(squares, result.Out)
			if result.Err != nil {
				failed = append(failed, result.In)
			}
		}
		must.Equal(t, squares, []int{0, 4, 9, 16, 25, 36})
		must.Equal(t, failed, []int{1})
		must.Equal(t, startedAtStalls, []int64{4})
	})
}

func TestABatchEndsWithItsContextThoughItsSourceIsBlocked(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		unblock := make(chan struct{})
		defer close(unblock)
		source := func(yield func(int) bool) {
			yield(1)
			<-unblock
		}
		batch := ordered.Batch[int, int]{Work: func(_ context.Context, n int) (int, error) { return -n, nil }}
		results := slices.Collect(batch.Run(ctx, source))
		must.Equal(t, len(results), 2)
		must.Equal(t, results[0].Out, -1)
		must.Fail(t, results[1].Err, context.DeadlineExceeded)
	})
}
