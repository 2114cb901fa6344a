package store

import (
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/store/folder"
)

// commits is the state of a store's writing. Transactions take turns, but wait
// for the disk after their turn, so that several can share one sync.
type commits struct {
	// tip is the last commit, durable or not. It belongs to whoever has the turn.
	tip *version
	// writers counts the calls that want to commit.
	writers atomic.Int64

	// These are under mu.
	group *group // that commits now join, if there is one
	// The last sync took so long, and so many writers were about at its end.
	syncTime time.Duration
	expected int64
	// broken is why no commit may be made until the store has resumed.
	broken error

	// These are under advancing.
	// doubts are the markers that failed switches may have left on disk.
	doubts []folder.Marker
	// appended says that Close has a header to sync.
	appended bool
}

// group is commits that share a sync.
type group struct {
	records []byte
	tip     *version
	size    int64
	// joined gets a token when all the writers that were expected have joined. done is closed after the sync.
	joined, done chan struct{}
	err          error
}

// join makes a version the tip, and queues its framed record, which may be empty.
// It is called in a turn, and the function that it returns is called after the turn.
func (s *Store) join(next *version, record []byte) (awaitSync func() error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	leads := s.group == nil
	if leads {
		s.group = &group{joined: make(chan struct{}, 1), done: make(chan struct{})}
	}
	g := s.group
	s.tip = next
	g.tip = next
	g.records = append(g.records, record...)
	g.size++
	if g.size >= s.expected {
		select {
		case g.joined <- struct{}{}:
		default:
		}
	}
	return func() error {
		if leads {
			s.gather(g)
			_ = s.sync() // the group has the error
		}
		<-g.done
		return g.err
	}
}

// gather waits for the writers that the last sync has released, for as long as they
// keep coming. If none comes, that has cost about as much as one more sync would.
func (s *Store) gather(g *group) {
	for former := int64(0); ; {
		s.advancing.Lock()
		s.mu.Lock()
		size, expected, patience := g.size, s.expected, s.syncTime
		s.mu.Unlock()
		s.advancing.Unlock()
		if size >= expected || size == former {
			return
		}
		former = size
		select {
		case <-g.joined:
		case <-g.done:
			return
		case <-time.After(patience):
		}
	}
}

// sync makes every commit that has joined durable, and shows it to readers.
func (s *Store) sync() error {
	s.advancing.Lock()
	defer s.advancing.Unlock()
	s.mu.Lock()
	g := s.group
	s.group = nil
	s.mu.Unlock()
	if g == nil {
		return s.failure()
	}
	defer close(g.done)
	start := time.Now()
	g.err = s.failure()
	if g.err == nil {
		g.err = s.fail(s.append(g))
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.syncTime = time.Since(start)
	s.expected = s.writers.Load()
	return g.err
}

// append is called with advancing held, and for a group with no records too: a writer that
// was killed may have left the very records that make them needless, unsynced.
func (s *Store) append(g *group) error {
	j, err := s.openOwnJournal()
	if err != nil {
		return err
	}
	defer j.close()
	length := g.tip.upTo.length
	if j.committed == length {
		return nil
	}
	s.appended = true
	if err := j.append(g.records, length); err != nil {
		return err
	}
	s.publish(g.tip).release()
	return nil
}

// syncHeader lets damage to the last records be told from a torn write. It is called with advancing held.
func (s *Store) syncHeader() error {
	if !s.appended {
		return nil
	}
	j, err := s.openOwnJournal()
	if errors.Is(err, folder.ErrDisplaced) {
		return nil // there is nothing of ours to sync
	}
	if err != nil {
		return err
	}
	defer j.close()
	return j.file.SyncData()
}

// openOwnJournal opens the current one, and checks that the folder is as this writer left it.
// It is called with advancing held. A journal that stayed open could be one that has been deleted.
func (s *Store) openOwnJournal() (*ownJournal, error) {
	v := s.current
	if v == nil {
		return nil, errs.ErrClosed
	}
	if err := s.folder.Check(append(slices.Clip(s.doubts), v.marker())...); err != nil {
		return nil, err
	}
	return openForAppending(s.folder.Disk, v.path(v.journal), v.upTo)
}

// checkFolder is the check of openOwnJournal alone.
func (s *Store) checkFolder() error {
	s.advancing.Lock()
	defer s.advancing.Unlock()
	j, err := s.openOwnJournal()
	if err == nil {
		j.close()
	}
	return err
}

// switchTo makes a version with other files the current one. It is called in a turn, after
// a sync. The function that it returns deletes the former files, and is called after the turn.
// If it fails, the caller passes the version's new files to discard.
func (s *Store) switchTo(next *version) (tidy func(), err error) {
	former, err := s.switchMarker(next)
	if err != nil {
		return nil, s.fail(err)
	}
	s.tip = next
	replaced := former.generation != next.generation
	if replaced {
		former.generation.stopMerges()
		s.forgetSetbacks()
	}
	if replaced || former.journal != next.journal {
		// A reader of an earlier release learns of the switch only by this.
		_ = s.folder.Disk.Remove(former.path(former.journal))
	}
	return func() {
		former.release()
		if replaced {
			former.generation.merges.Wait()
			_ = s.folder.RemoveAllBut(next.generation.name) // if not now, then after the next compaction
			return
		}
		s.folder.RemoveUnused(former.marker(), next.marker())
		if former.format < next.format {
			_ = former.generation.results.Clear(s.life.ctx) // format 1 kept its results in another way
		}
	}, nil
}

// switchMarker returns the former version, which the caller releases.
func (s *Store) switchMarker(next *version) (former *version, _ error) {
	s.advancing.Lock()
	defer s.advancing.Unlock()
	j, err := s.openOwnJournal()
	if err != nil {
		return nil, err
	}
	j.close()
	// Putting back a copy of the current state would have deleted or cut short the new files.
	for _, file := range slices.Concat(next.generation.sealed, next.marker().Tables) {
		info, err := s.folder.Disk.Stat(next.path(file.Name))
		if err != nil {
			return nil, folder.Displaced(err)
		}
		if info.Size() != file.Size {
			return nil, folder.ErrDisplaced
		}
	}
	if err := s.folder.Disk.SyncDir(next.generation.dir); err != nil {
		return nil, err
	}
	inDoubt, err := s.folder.Switch(next.marker())
	if inDoubt {
		s.doubts = append(s.doubts, next.marker())
	}
	if err != nil {
		return nil, err
	}
	return s.publish(next), nil
}

// discard deletes the files of a marker that none of the kept ones has, unless a failed switch may have named them.
func (s *Store) discard(unused folder.Marker, kept ...folder.Marker) {
	s.advancing.Lock()
	kept = append(kept, s.doubts...)
	s.advancing.Unlock()
	s.folder.RemoveUnused(unused, kept...)
}
