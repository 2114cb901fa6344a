// Package budget shares a fixed amount of memory among concurrent queries.
package budget

import (
	"context"
	"errors"
	"sync"

	"github.com/dustin/go-humanize"

	"github.com/heatwalk/heatwalk/internal/errs"
)

const (
	// BaseBytes is what every query is charged for its read buffers.
	BaseBytes = 1 << 20
	// Memory is handed out in slots of about this much, which is more than most queries need.
	slotBytes = 4 << 20
)

var errCrowded = errors.New("other queries hold the memory")

// Pool is the memory of all queries. A query starts with one slot, and takes more
// as it grows. Only one at a time, the senior, may wait for more, so they cannot
// deadlock. There is also a lane, of one slot beyond the pool's size, that no
// query can grow in. Small queries pass there while a large one has all the rest.
type Pool struct {
	size, slotBytes int64
	// Each of these holds a token for each place that is taken.
	slots, lane, senior chan struct{}
}

// NewPool returns a pool of size bytes.
func NewPool(size int64) *Pool {
	slots := max(size/slotBytes, 1)
	return &Pool{size, (size + slots - 1) / slots, make(chan struct{}, slots), make(chan struct{}, 1), make(chan struct{}, 1)}
}

// Account is the memory of one query. It is safe for concurrent use.
type Account struct {
	ctx  context.Context
	pool *Pool

	mu             sync.Mutex
	used, slots    int64
	inLane, senior bool
}

func tryTake(places chan struct{}) bool {
	select {
	case places <- struct{}{}:
		return true
	default:
		return false
	}
}

func take(ctx context.Context, places chan struct{}) error {
	select {
	case places <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Reserve adds to what the query holds until it ends.
func (a *Account) Reserve(bytes int64) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	p := a.pool
	a.used += bytes
	if a.used > p.size {
		return errs.Newf(errs.ErrOverBudget, "the query needs more than the %s that the budget leaves for queries; give it more memory, or ask for less with a larger eps or a smaller t",
			humanize.IBytes(uint64(p.size)))
	}
	for a.used > max(a.slots, 1)*p.slotBytes {
		if err := a.takeSlot(); err != nil {
			return err
		}
	}
	return nil
}

func (a *Account) takeSlot() error {
	p := a.pool
	if !tryTake(p.slots) {
		a.senior = a.senior || !a.inLane && tryTake(p.senior)
		if !a.senior {
			return errCrowded
		}
		if err := take(a.ctx, p.slots); err != nil {
			return err
		}
	}
	a.slots++
	a.leaveLane()
	return nil
}

func (a *Account) leaveLane() {
	if a.inLane {
		<-a.pool.lane
		a.inLane = false
	}
}

// Run runs query, which must return the error of a failed Reserve. If it fails
// only because of the others, it runs again as the senior. So whether a query
// fits never depends on what else is running.
func (p *Pool) Run(ctx context.Context, query func(*Account) error) error {
	err := p.run(&Account{ctx: ctx, pool: p}, query)
	if !errors.Is(err, errCrowded) {
		return err
	}
	if err := take(ctx, p.senior); err != nil {
		return err
	}
	return p.run(&Account{ctx: ctx, pool: p, senior: true}, query)
}

func (p *Pool) run(a *Account, query func(*Account) error) error {
	defer a.release()
	if err := a.admit(); err != nil {
		return err
	}
	if err := a.Reserve(BaseBytes); err != nil {
		return err
	}
	return query(a)
}

func (a *Account) admit() error {
	if a.senior {
		return a.takeSlot()
	}
	if tryTake(a.pool.slots) {
		a.slots++
		return nil
	}
	select {
	case a.pool.slots <- struct{}{}:
		a.slots++
	case a.pool.lane <- struct{}{}:
		a.inLane = true
	case <-a.ctx.Done():
		return a.ctx.Err()
	}
	return nil
}

func (a *Account) release() {
	a.leaveLane()
	for range a.slots {
		<-a.pool.slots
	}
	if a.senior {
		<-a.pool.senior
	}
}
