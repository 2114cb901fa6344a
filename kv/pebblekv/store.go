// Package pebblekv is the embedded engine, on Pebble. It keeps Pebble from
// printing, panicking, exiting or hanging in the program that embeds it.
//
// An application does not need this package: heatwalk.Open uses it for a folder.
package pebblekv

import (
	"context"
	"errors"
	"io/fs"
	"sync"
	"syscall"

	"github.com/cockroachdb/pebble/v2"

	"github.com/heatwalk/heatwalk/internal/errs"
)

// Store is an open Pebble database. It implements kv.Store.
type Store struct {
	dir    string
	shield *shield
	built  *built // nil unless the options say Built

	mu sync.RWMutex // held for reading by every call, so that Close waits for them
	db *pebble.DB   // nil once closed
}

// Open opens the database in dir. Unless it is read-only it creates a missing one.
func Open(dir string, o Options) (_ *Store, err error) {
	defer contain(&err)
	o.ReadOnly = o.ReadOnly || o.Built
	options, fsys := o.forPebble()
	db, err := pebble.Open(dir, options)
	if failure := fsys.failure(); failure != nil {
		if err == nil {
			_ = db.Close() // the failure says more
		}
		return nil, failure
	}
	if errors.Is(err, pebble.ErrDBDoesNotExist) {
		return nil, errs.Newf(errs.ErrNoStore, "%w", err)
	}
	if err != nil {
		return nil, classify(err)
	}
	s := &Store{dir: dir, shield: fsys, db: db}
	if o.Built {
		if s.built, err = openBuilt(db, dir, o); err != nil {
			return nil, errors.Join(classify(err), db.Close())
		}
	}
	return s, nil
}

// use runs work on the open database.
func (s *Store) use(ctx context.Context, work func(*pebble.DB) error) (err error) {
	if err := ctx.Err(); err != nil {
		return err
	}
	s.mu.RLock()
	defer s.mu.RUnlock()
	if s.db == nil {
		return errs.ErrClosed
	}
	// After a failed write, Pebble's memory holds changes that the disk does not.
	if err := s.shield.failure(); err != nil {
		return err
	}
	defer contain(&err)
	return work(s.db)
}

// Close waits for running calls and releases the store. A second call does nothing.
func (s *Store) Close() (err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	db := s.db
	if db == nil {
		return nil
	}
	s.db = nil
	defer contain(&err)
	err = db.Close()
	if s.built != nil {
		err = errors.Join(err, s.built.close())
	}
	if failure := s.shield.failure(); failure != nil {
		return failure
	}
	return err
}

// contain turns a panic into an error. Pebble panics on some kinds of damage.
func contain(err *error) {
	if cause := recover(); cause != nil {
		*err = errs.Newf(errs.ErrCorrupt, "%v", cause)
	}
}

// classify marks an error from Pebble as damage, unless the system or a lock caused it.
func classify(err error) error {
	var errno syscall.Errno
	systemFault := errors.As(err, &errno) && !errors.Is(err, fs.ErrNotExist)
	if err == nil || systemFault || errors.Is(err, errs.ErrInUse) {
		return err
	}
	return errs.Newf(errs.ErrCorrupt, "%w", err)
}
