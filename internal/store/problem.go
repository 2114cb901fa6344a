package store

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"syscall"

	"github.com/heatwalk/heatwalk/internal/disk"
)

// Problem is something wrong with a store that its operator should know of.
type Problem struct {
	// Unwritable says that a writer cannot commit.
	Unwritable bool

	what  string
	cause error
}

// Error names no file, since a server passes it on.
func (p *Problem) Error() string {
	if p.cause == nil {
		return p.what
	}
	if systemErr, ok := errors.AsType[syscall.Errno](p.cause); ok {
		return p.what + ": " + systemErr.Error()
	}
	if pathErr, ok := errors.AsType[*fs.PathError](p.cause); ok {
		return p.what + ": " + pathErr.Err.Error()
	}
	return p.what + ": " + p.cause.Error()
}

func (p *Problem) Unwrap() error { return p.cause }

// Problem returns a *Problem, or nil. It first retries what has failed, so that a store which nobody writes to recovers too.
func (s *Store) Problem() error {
	var failure error
	if !s.readOnly {
		s.retry()
		failure = cmp.Or(s.failure(), s.fail(s.checkFolder()))
	}
	switch setback := s.lastSetback(); {
	case failure != nil:
		return &Problem{Unwritable: true, what: "updates fail", cause: failure}
	case disk.IsFull(s.folder.Disk, s.folder.Path()):
		return &Problem{Unwritable: !s.readOnly, what: "the store's disk is full", cause: syscall.ENOSPC}
	case setback != nil:
		return &Problem{what: "the last compaction failed", cause: setback}
	case !s.readOnly && s.folder.Moved():
		return &Problem{what: "the store's folder has been moved, and updates go to its new place"}
	}
	return nil
}

// Warning is Problem in words, which are "" if there is none.
func (s *Store) Warning(context.Context) (text string, unwritable bool) {
	if problem, ok := errors.AsType[*Problem](s.Problem()); ok {
		return problem.Error(), problem.Unwritable
	}
	return "", false
}

// retry does not wait for the turn, since whoever has that retries too.
func (s *Store) retry() {
	if s.failure() == nil && s.lastSetback() == nil || !s.turn.try() {
		return
	}
	defer s.turn.release()
	if ctx := context.Background(); s.resume(ctx) == nil {
		_ = s.startDueWorkIfOpen(ctx) // a closed store has no work
	}
}
