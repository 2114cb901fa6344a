package store

import (
	"context"
	"runtime"
	"sync/atomic"

	"github.com/heatwalk/heatwalk/adjacency/bulk"
	"github.com/heatwalk/heatwalk/internal/change"
	"github.com/heatwalk/heatwalk/internal/progress"
	"github.com/heatwalk/heatwalk/internal/store/folder"
	"github.com/heatwalk/heatwalk/kv"
)

// A compaction makes writers wait only while it carries over so many changes, or as many as one commit had.
const lastCarried = 2048

// compaction is what a running one shares with the writers beside it.
type compaction struct {
	// carrying is set in a turn, but cleared without one, since Close may be waiting for the compaction.
	carrying atomic.Bool
	// While it is set, carry has the commits that the compaction has yet to repeat, the
	// last of which had lastCommitted changes. Those two belong to whoever has the turn.
	carry         *changeLog
	lastCommitted int64
	// A writer first waits for drag times as long as the last turn took, so that the compaction can catch up.
	drag, turnTime atomic.Int64
}

// Compact builds every commit that was made before it into a new generation.
func (s *Store) Compact(ctx context.Context, report progress.Func) error {
	return s.rebuildAlone(ctx, func() error { return s.life.reporting(ctx, report, s.compact) })
}

// rebuildAlone runs work that rebuilds the graph. That makes a compaction in the background pointless, so it ends.
func (s *Store) rebuildAlone(ctx context.Context, work func() error) error {
	if err := s.refuseNested(); err != nil {
		return err
	}
	s.stopBackgroundCompaction()
	if err := s.rebuilding.take(ctx); err != nil {
		return err
	}
	defer s.rebuilding.release()
	return work()
}

// stopBackgroundCompaction does not wait for it to end. That is no setback, so the next commit may start another.
func (s *Store) stopBackgroundCompaction() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.stopCompaction != nil {
		s.stopCompaction()
	}
}

// compact rebuilds the graph as it is now, and then repeats the commits that were
// made meanwhile on the result. Writers go on beside both. In the background there
// is no progress to report.
func (s *Store) compact(ctx context.Context, report progress.Func) (err error) {
	var from *version
	err = s.inTurn(ctx, func() (err error) {
		if s.tip.graph.Info().Pending == 0 && s.tip.graph.FullyIndexed() {
			return nil
		}
		if from, err = s.pinTip(); err == nil {
			s.carry.close()
			s.carry = s.newChangeLog()
			s.carrying.Store(true)
		}
		return err
	})
	if from == nil {
		return err
	}
	defer s.stopCarrying()
	var next *version
	err = s.Borrow(ctx, func(memory int64) (err error) {
		next, err = s.rebuild(ctx, memory, func(out kv.Loader, config bulk.Config) error {
			config.Progress = report
			if report == nil {
				config.Threads = max(runtime.GOMAXPROCS(0)/2, 1)
			}
			return bulk.Rebuild(ctx, from.graph, out, config)
		})
		return err
	})
	from.release()
	if err != nil {
		return err
	}
	w := s.newWriter(next.hold(), from.marker())
	defer w.end()
	return s.catchUp(ctx, w)
}

// rebuild has fill write a new generation. It returns its version, not held.
func (s *Store) rebuild(ctx context.Context, memory int64, fill Fill) (*version, error) {
	if err := s.checkFolder(); err != nil {
		return nil, s.fail(err)
	}
	m := folder.NewGeneration()
	err := s.build(ctx, s.folder, s.folder.Path(m.Generation), func(out kv.Loader, config bulk.Config) error {
		config.Memory = memory
		return fill(out, config)
	})
	var g *generation
	if err == nil {
		g, err = s.openGeneration(ctx, m.Generation)
	}
	if err != nil {
		s.folder.RemoveUnused(m)
		return nil, err
	}
	return onlyTables(g, nil, m.Journal), nil
}

// catchUp carries commits over to a new generation in rounds, and commits that when few are left.
func (s *Store) catchUp(ctx context.Context, w *Writer) error {
	for last := int64(-1); ; {
		var behind *changeLog
		var finish func() error
		err := s.inTurn(ctx, func() (err error) {
			behind, s.carry = s.carry, s.newChangeLog()
			if behind.count > max(lastCarried, s.lastCommitted) {
				return nil
			}
			defer behind.close()
			if err := w.changeAll(ctx, behind, nil); err != nil {
				return err
			}
			finish, err = w.commit(ctx)
			return err
		})
		if err != nil {
			return err
		}
		if finish != nil {
			return finish()
		}
		if drag := s.drag.Load(); last >= 0 && 4*behind.count > 3*last {
			s.drag.Store(drag + max(drag/2, 1))
		}
		last, err = behind.count, w.changeAll(ctx, behind, nil)
		behind.close()
		if err != nil {
			return err
		}
	}
}

func (s *Store) stopCarrying() {
	s.drag.Store(0)
	s.carrying.Store(false)
	// If a transaction has the turn, the next one closes the log.
	if s.turn.try() {
		s.carry.close()
		s.turn.release()
	}
}

// startLog returns a log for a transaction if a compaction is running. It is called in a turn.
func (s *Store) startLog() *changeLog {
	if !s.carrying.Load() {
		s.carry.close()
		s.carry = nil
		return nil
	}
	return s.newChangeLog()
}

// carryOver queues a commit for the compaction. It is called in a turn. If it fails, the compaction does, and not the commit.
func (s *Store) carryOver(committed *changeLog) {
	if committed == nil {
		return
	}
	s.lastCommitted = committed.count
	err := committed.each(func(changes []change.Change) error {
		for _, c := range changes {
			s.carry.add(c)
		}
		return nil
	})
	if err != nil {
		s.carry.err = err
	}
}
