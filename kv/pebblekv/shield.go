package pebblekv

import (
	"errors"
	"io"
	"io/fs"
	"sync/atomic"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/heatwalk/heatwalk/internal/disk"
	"github.com/heatwalk/heatwalk/internal/errs"
)

// shield keeps write errors from Pebble, which would exit the process on some
// and retry others for ever.
//
// The first failed write trips it. From then on every change to the disk is
// dropped and reported to Pebble as done, so the files stay as they were at
// that moment. That is the state after a crash, which Pebble recovers from. The
// Store asks failure after each write, and so never acknowledges a dropped one.
type shield struct {
	vfs.FS
	disk     Disk
	readOnly bool
	built    bool
	volatile bool
	cause    atomic.Pointer[error]
}

func (s *shield) trip(cause error) {
	if cause != nil {
		err := errs.Newf(errs.ErrWriteFailed, "%w", cause)
		s.cause.CompareAndSwap(nil, &err)
	}
}

func (s *shield) failure() error {
	if err := s.cause.Load(); err != nil {
		return *err
	}
	return nil
}

// change runs an operation whose failure Pebble could not survive.
func (s *shield) change(operation func() error) error {
	if s.failure() == nil {
		s.trip(operation())
	}
	return nil
}

// unlessTripped runs an operation whose failure Pebble handles well.
func (s *shield) unlessTripped(operation func() error) error {
	if s.failure() != nil {
		return nil
	}
	return operation()
}

func (s *shield) openForWriting(open func() (vfs.File, error)) (vfs.File, error) {
	var file vfs.File
	err := s.change(func() (err error) {
		if file, err = open(); err != nil {
			file = nil
		}
		return err
	})
	if file == nil {
		file, err = vfs.NewMem().Create("dropped", vfs.WriteCategoryUnspecified)
	}
	return &shieldedFile{file, s}, err
}

func (s *shield) Create(name string, category vfs.DiskWriteCategory) (vfs.File, error) {
	return s.openForWriting(func() (vfs.File, error) { return s.FS.Create(name, category) })
}

func (s *shield) ReuseForWrite(from, to string, category vfs.DiskWriteCategory) (vfs.File, error) {
	return s.openForWriting(func() (vfs.File, error) { return s.FS.ReuseForWrite(from, to, category) })
}

func (s *shield) OpenDir(name string) (vfs.File, error) {
	dir, err := s.FS.OpenDir(name)
	if err != nil {
		return nil, err
	}
	return &shieldedFile{dir, s}, nil
}

func (s *shield) Rename(from, to string) error {
	return s.change(func() error { return s.FS.Rename(from, to) })
}

// Link renames if the file system has no hard links. Pebble links only the tables
// that it ingests, and then removes their old names.
func (s *shield) Link(from, to string) error {
	return s.unlessTripped(func() error {
		if s.FS.Link(from, to) == nil {
			return nil
		}
		return s.FS.Rename(from, to)
	})
}

func (s *shield) Remove(name string) error {
	err := s.unlessTripped(func() error { return s.FS.Remove(name) })
	if errors.Is(err, fs.ErrNotExist) {
		return nil // Link has renamed it
	}
	return err
}

func (s *shield) RemoveAll(name string) error {
	return s.unlessTripped(func() error { return s.FS.RemoveAll(name) })
}

// Lock lets readers share a store. Pebble's own lock is exclusive even for them.
func (s *shield) Lock(name string) (io.Closer, error) {
	if s.built {
		return disk.NoLock{}, nil
	}
	return s.disk.Lock(name, s.readOnly)
}

func (s *shield) Unwrap() vfs.FS { return s.FS }

type shieldedFile struct {
	vfs.File
	shield *shield
}

func (f *shieldedFile) Write(p []byte) (int, error) {
	return len(p), f.shield.change(func() error {
		_, err := f.File.Write(p)
		return err
	})
}

func (f *shieldedFile) WriteAt(p []byte, offset int64) (int, error) {
	return len(p), f.shield.change(func() error {
		_, err := f.File.WriteAt(p, offset)
		return err
	})
}

func (f *shieldedFile) sync(operation func() error) error {
	if f.shield.volatile {
		return nil
	}
	return f.shield.change(operation)
}

func (f *shieldedFile) Sync() error     { return f.sync(f.File.Sync) }
func (f *shieldedFile) SyncData() error { return f.sync(f.File.SyncData) }

func (f *shieldedFile) SyncTo(length int64) (full bool, err error) {
	err = f.sync(func() (err error) {
		full, err = f.File.SyncTo(length)
		return err
	})
	return full, err
}

func (f *shieldedFile) Preallocate(offset, length int64) error {
	// Reserving space only makes later syncs cheaper, so it may fail.
	_ = f.sync(func() error {
		_ = f.File.Preallocate(offset, length)
		return nil
	})
	return nil
}

func (f *shieldedFile) Close() error {
	f.shield.trip(f.File.Close())
	return nil
}
