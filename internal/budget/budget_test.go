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
					if now := held.Add(step); now > size+slotBytes {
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
	must.Equal(t, len(pool.slots)+len(pool.lane)+len(pool.senior), 0)
}

func TestSmallQueriesPassOneThatHasTheWholePool(t *testing.T) {
	const size = 32 << 20
	pool := NewPool(size)
	needing := func(bytes int64) func(*Account) error { return func(a *Account) error { return a.Reserve(bytes) } }
	var group errgroup.Group
	must.Succeed(t, pool.Run(t.Context(), func(a *Account) error {
		must.Succeed(t, a.Reserve(size-BaseBytes))
		// Other large ones wait, and must not block the way meanwhile.
		for range 3 {
			group.Go(func() error { return pool.Run(t.Context(), needing(size/2)) })
		}
		for range 100 {
			must.Succeed(t, pool.Run(t.Context(), needing(2<<20)))
			runtime.Gosched()
		}
		return nil
	}))
	must.Succeed(t, group.Wait())
}
