package store

import (
	"cmp"
	"context"
	"slices"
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

// background is the merges and the compaction that commits set off. All of it is under mu.
type background struct {
	running int
	ended   chan struct{} // closed when the next job ends
	// stopCompaction is nil until one has started.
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

// startDueWork is called in a turn.
func (s *Store) startDueWork() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.tip.format == 1 {
		return
	}
	if s.compactionIsDue() && s.compactions.over() && s.rebuilding.try() {
		var ctx context.Context
		ctx, s.stopCompaction = context.WithCancel(context.Background())
		compact := func(ctx context.Context) error { return s.compact(ctx, nil) }
		s.startJob(ctx, &s.compactions, compact, s.rebuilding.release)
	}
	// Small tables are merged while larger, older ones still are.
	tables := s.tip.tables
	free := len(tables)
	for free > 0 && !tables[free-1].merging {
		free--
	}
	if keep := free + tablesToKeep(tables[free:], 0); len(tables)-keep > 1 && s.merges.over() {
		s.startMerge(onlyTables(s.tip.generation, tables, "").hold(), keep)
	}
}

// startDueWorkIfOpen is startDueWork for a turn that Close is not waiting for.
func (s *Store) startDueWorkIfOpen(ctx context.Context) error {
	return s.life.run(ctx, func(context.Context) error {
		s.startDueWork()
		return nil
	})
}

// startMerge is called with mu held, and takes over a hold of v.
func (s *Store) startMerge(v *version, keep int) {
	mark := func(merging bool) {
		for _, t := range v.tables[keep:] {
			t.merging = merging
		}
	}
	mark(true)
	v.generation.merges.Add(1)
	merge := func(ctx context.Context) error { return s.merge(ctx, v, keep) }
	s.startJob(v.generation.merging, &s.merges, merge, func() {
		s.mu.Lock()
		mark(false)
		s.mu.Unlock()
		v.release()
		v.generation.merges.Done()
	})
}

func (s *Store) compactionIsDue() bool {
	info := s.tip.graph.Info()
	removedBytes := 4 * s.tip.graph.Removed()
	return info.Pending > max(s.FewChanges, sizeOf(info)/pendingShare) || removedBytes > s.Shares.Pages
}

// sizeOf returns the count that a rebuild takes time in proportion to.
func sizeOf(graph adjacency.Info) int64 { return max(graph.Edges, graph.Vertices) }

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

// startJob is called with mu held. It calls done even if the job never runs.
func (s *Store) startJob(ctx context.Context, last *setback, job func(context.Context) error, done func()) {
	s.running++
	s.life.add(1)
	go func() {
		defer s.life.add(-1)
		err := s.life.run(ctx, job)
		done()
		s.mu.Lock()
		defer s.mu.Unlock()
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
	merged, err := s.writeTable(ctx, v.generation, v.graph, keep)
	if err != nil {
		return err
	}
	defer merged.release()
	tidy := func() {
		s.discard(onlyTables(v.generation, append(slices.Clip(v.tables), merged), "").marker(), v.marker())
	}
	err = s.inTurn(ctx, func() error {
		at := slices.Index(s.tip.tables, v.tables[keep])
		if at < 0 || ctx.Err() != nil {
			return nil // the generation has been replaced
		}
		if err := s.sync(); err != nil {
			return err
		}
		tables := slices.Concat(s.tip.tables[:at], []*table{merged}, s.tip.tables[at+len(v.tables)-keep:])
		removeFormer, err := s.switchTo(s.tip.withTables(tables))
		if err != nil {
			return err
		}
		tidy = removeFormer
		s.startDueWork()
		return nil
	})
	tidy()
	return err
}

// lastSetback returns why the last background work failed, if it did.
func (s *Store) lastSetback() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return cmp.Or(s.compactions.err, s.merges.err)
}

func (s *Store) forgetSetbacks() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.merges = setback{}
	s.compactions = setback{}
}

// kick starts any work that is due. It returns whether some is running, and a channel that is closed when a job ends.
func (s *Store) kick(ctx context.Context) (running bool, ended <-chan struct{}, err error) {
	err = s.inTurn(ctx, func() error { return s.startDueWorkIfOpen(ctx) })
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.running > 0, s.ended, err
}

// Await returns once no background work is due or running.
func (s *Store) Await(ctx context.Context) error {
	if err := s.refuseNested(); err != nil {
		return err
	}
	s.forgetSetbacks()
	for {
		running, ended, err := s.kick(ctx)
		if err != nil {
			return err
		}
		if !running {
			return s.lastSetback()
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
