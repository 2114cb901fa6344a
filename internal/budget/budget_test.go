package budget

import (
	"runtime"
	"sync/atomic"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

func TestQueriesThatFitAloneAllFinishWithinThePool(t *testing.T) {
	const size, step = 32 << 20, 1 << 20
	pool := NewPool(size)
	var held atomic.Int64
	var group errgroup.Group
	for i := range 60 {
		group.Go(func() error {
			return pool.Run(t.Context(), func(a *Account) error {
				for range i % 32 {
					if err := a.Reserve(step); err != nil {
						return err
					}
					defer held.Add(-step)
					if now := held.Add(step); now > size {
						t.Errorf("%d bytes are held at once", now)
					}
					runtime.Gosched()
				}
				return nil
			})
		})
	}
	must.Succeed(t, group.Wait())
	must.Fail(t, pool.Run(t.Context(), func(a *Account) error { return a.Reserve(size) }), errs.ErrOverBudget, "32 MiB")
	must.Equal(t, pool.used.Load(), 0)
}
