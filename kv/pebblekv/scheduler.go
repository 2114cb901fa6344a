package pebblekv

import (
	"sync"
	"sync/atomic"

	"github.com/cockroachdb/pebble/v2"
)

// oneAtATime lets Pebble run one compaction at a time. It implements
// pebble.CompactionScheduler, and is also the grant that it hands out.
//
// Pebble's own scheduler has a goroutine, which outlives a failed Open and goes
// on using the freed database. This one has none.
type oneAtATime struct {
	running atomic.Bool

	// Pebble calls TrySchedule with its own lock held, and takes that lock in
	// Schedule. So TrySchedule must not need mu.
	mu sync.Mutex
	db pebble.DBForCompaction // nil once it has closed
}

func (s *oneAtATime) Register(_ int, db pebble.DBForCompaction) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.db = db
}

func (s *oneAtATime) Unregister() { s.Register(0, nil) }

func (s *oneAtATime) TrySchedule() (bool, pebble.CompactionGrantHandle) {
	return s.running.CompareAndSwap(false, true), s
}

// Done ends a compaction, and starts the one that was refused meanwhile, if any.
func (s *oneAtATime) Done() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.running.Store(false)
	if s.db == nil {
		return
	}
	waiting, _ := s.db.GetWaitingCompaction()
	if !waiting || !s.running.CompareAndSwap(false, true) {
		return
	}
	if started := s.db.Schedule(s); !started {
		s.running.Store(false)
	}
}

func (*oneAtATime) UpdateGetAllowedWithoutPermission()                {}
func (*oneAtATime) Started()                                          {}
func (*oneAtATime) MeasureCPU(pebble.CompactionGoroutineKind)         {}
func (*oneAtATime) CumulativeStats(pebble.CompactionGrantHandleStats) {}
