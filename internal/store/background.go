package store

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/errs"
)

const (
	// Tables are merged until each is this many times as large as all the newer ones together.
	tableRatio = 4
	// With more tables than this, writers wait a little for the merges: twice as long for each one more.
	manyTables = 12
	// Only merges that keep failing leave this many. Changes are then refused, before the marker grows too long.
	mostTables = 500
	// Pending changes slow queries, so they are compacted once they are this share
	// of the edges. The graph then grows geometrically, and the cost per change is constant.
	pendingShare = 4
	// After a failure, such as a full disk, no job of that kind starts for this long.
	retryTime = 10 * time.Second
)

// background is the merges and the compaction that commits set off.
type background struct {
	// rebuilding holds a token while the graph is rebuilt, by a compaction or a large update, or their memory is borrowed.
	rebuilding chan struct{}
	// While a compaction is carrying, carry has the commits that it has yet to repeat,
	// the last of which had lastCommitted changes. Those two belong to whoever has the turn.
	carrying      atomic.Bool
	carry         *changeLog
	lastCommitted int64
	// drifted had weighted changes in format 1, which let their sums drift. It belongs to whoever has the turn.
	drifted *generation
	// A writer first waits for drag times as long as the last turn took, so that a compaction can catch up.
	drag, turnTime atomic.Int64

	jobs           sync.Mutex
	running        int
	ended          chan struct{} // closed when the next job ends
	stopCompaction context.CancelFunc
	// Merges must go on while compactions fail, as they do first when the disk fills.
	merges, compactions setback
}

// setback is why the last job of a kind failed, and when to try again. It is zero after a success.
type setback struct {
	err     error
	retryAt time.Time
}

func (b setback) over() bool { return b.err == nil || time.Now().After(b.retryAt) }

func (b *background) start() {
	b.rebuilding, b.ended, b.stopCompaction = make(chan struct{}, 1), make(chan struct{}), func() {}
}

// startDueWork is called in a turn.
func (s *Store) startDueWork() {
	s.jobs.Lock()
	defer s.jobs.Unlock()
	if s.tip.format == 1 {
		return
	}
	if s.compactionIsDue() && s.compactions.over() {
		select {
		case s.rebuilding <- struct{}{}:
			var ctx context.Context
			ctx, s.stopCompaction = context.WithCancel(context.Background())
			s.startJob(ctx, &s.compactions, func(ctx context.Context) error { return s.compact(ctx, nil) }, func() { <-s.rebuilding })
		default:
		}
	}
	// Small tables are merged while larger, older ones still are.
	tables, free := s.tip.tables, len(s.tip.tables)
	for free > 0 && !tables[free-1].merging {
		free--
	}
	if keep := free + tablesToKeep(tables[free:], 0); len(tables)-keep > 1 && s.merges.over() {
		v, g := onlyTables(s.tip.generation, tables, "").hold(), s.tip.generation
		for _, t := range tables[keep:] {
			t.merging = true
		}
		g.merges.Add(1)
		s.startJob(g.merging, &s.merges, func(ctx context.Context) error { return s.merge(ctx, v, keep) }, func() {
			v.release()
			g.merges.Done()
		})
	}
}

func (s *Store) compactionIsDue() bool {
	info := s.tip.graph.Info()
	return info.Pending > max(s.FewChanges, sizeOf(s.tip.graph)/pendingShare) || 4*s.tip.graph.Removed() > s.Shares.Pages || s.tip.generation == s.drifted
}

// sizeOf is what the time of a rebuild goes by.
func sizeOf(graph *adjacency.Graph) int64 { return max(graph.Info().Edges, graph.Info().Vertices) }

// tablesToKeep returns how many of the oldest tables need no merging, if there are so many more bytes on top.
func tablesToKeep(tables []*table, newer int64) int {
	keep := len(tables)
	for i, t := range slices.Backward(tables) {
		if t.file.Size < tableRatio*newer {
			keep = i
		}
		newer += t.file.Size
	}
	return keep
}

// startJob is called with s.jobs held. It calls done even if the job never runs.
func (s *Store) startJob(ctx context.Context, last *setback, job func(context.Context) error, done func()) {
	s.running++
	s.life.add(1)
	go func() {
		defer s.life.add(-1)
		err := s.life.run(ctx, job)
		done()
		s.jobs.Lock()
		defer s.jobs.Unlock()
		if err == nil {
			*last = setback{}
		} else if ctx.Err() == nil && s.life.ctx.Err() == nil {
			*last = setback{err, time.Now().Add(retryTime)}
			if s.Logger != nil {
				s.Logger.Error("compacting in the background failed", "error", err)
			}
		}
		s.running--
		close(s.ended)
		s.ended = make(chan struct{})
	}()
}

// merge puts one table in the place of those of v after the first keep.
func (s *Store) merge(ctx context.Context, v *version, keep int) error {
	merged, writeErr := s.writeTable(ctx, v.generation, v.graph, keep)
	tidy := func() {}
	if writeErr == nil {
		defer merged.release()
		tidy = func() { _ = s.Disk.Remove(v.path(merged.file.Name)) } // if not now, then at the next writable open
	}
	err := s.inTurn(ctx, func() (err error) {
		for _, t := range v.tables[keep:] {
			t.merging = false
		}
		if writeErr != nil || ctx.Err() != nil {
			return writeErr
		}
		at := slices.Index(s.tip.tables, v.tables[keep])
		if at < 0 {
			return nil // the generation has been replaced
		}
		tables := slices.Concat(s.tip.tables[:at], []*table{merged}, s.tip.tables[at+len(v.tables)-keep:])
		removeFormer, err := s.switchTo(s.tip.withTables(tables))
		if err != nil {
			tidy = func() {} // the marker may name either
			return err
		}
		tidy = removeFormer
		s.startDueWork()
		return nil
	})
	tidy()
	return err
}

// Problem returns why the last background work failed, if it did.
func (s *Store) Problem() error {
	s.jobs.Lock()
	defer s.jobs.Unlock()
	return cmp.Or(s.compactions.err, s.merges.err)
}

func (s *Store) forgetSetbacks() {
	s.jobs.Lock()
	defer s.jobs.Unlock()
	s.merges, s.compactions = setback{}, setback{}
}

// kick starts any work that is due. It returns whether some is running, and a channel that is closed when a job ends.
func (s *Store) kick(ctx context.Context) (running bool, ended <-chan struct{}, err error) {
	err = s.inTurn(ctx, func() error {
		return s.life.run(ctx, func(context.Context) error {
			s.startDueWork()
			return nil
		})
	})
	s.jobs.Lock()
	defer s.jobs.Unlock()
	return s.running > 0, s.ended, err
}

// Await returns once no background work is due or running.
func (s *Store) Await(ctx context.Context) error {
	s.forgetSetbacks()
	for {
		running, ended, err := s.kick(ctx)
		if err != nil {
			return err
		}
		if !running {
			return s.Problem()
		}
		if err := s.wait(ctx, ended, nil); err != nil {
			return err
		}
	}
}

func (s *Store) wait(ctx context.Context, ended <-chan struct{}, timeout <-chan time.Time) error {
	select {
	case <-ended:
	case <-timeout:
	case <-ctx.Done():
		return ctx.Err()
	case <-s.life.ctx.Done():
		return errs.ErrClosed
	}
	return nil
}

// yieldToBackground slows a writer that is outrunning the background work, by a little at first.
func (s *Store) yieldToBackground(ctx context.Context) error {
	v, err := s.pin()
	if err != nil {
		return err
	}
	excess := len(v.tables) - manyTables
	v.release()
	if excess > 0 {
		running, ended, err := s.kick(ctx)
		if err == nil && running {
			err = s.wait(ctx, ended, time.After(time.Millisecond<<min(excess, 16)))
		}
		if err != nil {
			return err
		}
	}
	// A sleep takes at least about a millisecond, so a much shorter one is skipped.
	if delay := time.Duration(s.drag.Load() * s.turnTime.Load()); delay > time.Millisecond/4 {
		return s.wait(ctx, nil, time.After(min(delay, longestDrag)))
	}
	return nil
}

const longestDrag = 10 * time.Second
