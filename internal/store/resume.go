package store

import (
	"context"
	"errors"
	"io"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/store/folder"
)

// A failed write is a passing state: the next turn takes the store back to its current version, and goes on.

func (s *Store) failure() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.broken
}

// fail stops the commits, unless cause is nil. It returns the cause as an ErrWriteFailed.
func (s *Store) fail(cause error) error {
	if cause == nil || errors.Is(cause, errs.ErrClosed) {
		return cause
	}
	if !errors.Is(cause, errs.ErrWriteFailed) {
		cause = errs.Newf(errs.ErrWriteFailed, "%w", cause)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if !errors.Is(s.broken, folder.ErrDisplaced) {
		s.broken = cause
	}
	return cause
}

// resume undoes whatever a failed write has left. It is called in a turn. After a failed sync a file
// cannot be trusted to keep what it shows, so the journal's durable records go into a new one.
func (s *Store) resume(ctx context.Context) error {
	if err := s.failure(); err == nil || errors.Is(err, folder.ErrDisplaced) {
		return err
	}
	_ = s.sync() // this fails the commits that still wait
	if s.carry != nil {
		s.carry.err = errs.Newf(errs.ErrWriteFailed, "a commit failed during the compaction: %w", s.failure())
		s.stopBackgroundCompaction() // or else its failure would be reported after the disk has recovered
	}
	return s.life.run(ctx, func(context.Context) error {
		if err := s.checkFolder(); err != nil {
			return s.fail(err)
		}
		current, err := s.pin()
		if err != nil {
			return err
		}
		defer current.release()
		if err := s.switchToCopy(current); err != nil {
			return s.fail(err)
		}
		s.advancing.Lock()
		doubts := s.doubts
		s.doubts = nil
		s.advancing.Unlock()
		for _, m := range doubts {
			s.folder.RemoveUnused(m, s.tip.marker())
		}
		s.mu.Lock()
		s.broken = nil
		s.mu.Unlock()
		s.forgetSetbacks()
		return nil
	})
}

// switchToCopy switches to a version that differs from the current one only in the file of its journal.
func (s *Store) switchToCopy(current *version) (err error) {
	next := *current
	// Format 1 has one name for its journal, and its first commit is a switch, so it has had none appended.
	if next.format > 1 {
		next.journal = folder.NewJournalName()
		err = s.folder.Disk.WriteFile(next.path(next.journal), func(w io.Writer) error {
			j, err := openJournal(s.folder.Disk, current.path(current.journal))
			if err != nil {
				return err
			}
			return errors.Join(j.copyTo(w, current.start(), current.upTo), j.Close())
		})
	}
	var tidy func()
	if err == nil {
		tidy, err = s.switchTo(&next)
	}
	if err != nil {
		s.discard(next.marker(), current.marker())
		return err
	}
	tidy()
	return nil
}
