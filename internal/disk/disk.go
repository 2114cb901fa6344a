// Package disk is the file system under a store. The store's own files, Pebble's
// and scratch files all go through it, so a simulated power loss or I/O error
// reaches them all, and so does the choice of a folder by [Pin].
package disk

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"syscall"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/gofrs/flock"

	"github.com/heatwalk/heatwalk/internal/errs"
)

// Disk is a file system. The zero Disk is the operating system's.
type Disk struct {
	files vfs.FS
	// intercept is set if files is a wrapper round the operating system's.
	intercept *func(vfs.FS) vfs.FS
}

// On returns a Disk that keeps its files in fsys.
func On(fsys vfs.FS) Disk { return Disk{files: fsys} }

// Intercepted returns the operating system's Disk, with a wrapper round every operation.
func Intercepted(wrap func(vfs.FS) vfs.FS) Disk {
	return Disk{files: wrap(vfs.Default), intercept: &wrap}
}

// FS returns a Disk in the form that Pebble takes.
func FS(d Disk) vfs.FS { return d.fs() }

func (d Disk) fs() vfs.FS {
	if d.files != nil {
		return d.files
	}
	return vfs.Default
}

// MakeDir durably creates a folder and the folders above it.
func (d Disk) MakeDir(path string) error {
	if info, err := d.fs().Stat(path); err == nil && info.IsDir() {
		return nil
	}
	parent := d.fs().PathDir(path)
	if parent != path {
		if err := d.MakeDir(parent); err != nil {
			return err
		}
	}
	if err := d.fs().MkdirAll(path, 0o777); err != nil {
		return err
	}
	return d.SyncDir(parent)
}

// SyncDir makes the names in a folder durable.
func (d Disk) SyncDir(path string) error {
	dir, err := d.fs().OpenDir(path)
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}

// List returns the names in a folder.
func (d Disk) List(path string) ([]string, error) { return d.fs().List(path) }

// Stat describes a file or folder.
func (d Disk) Stat(path string) (fs.FileInfo, error) { return d.fs().Stat(path) }

// Remove deletes a file or an empty folder.
func (d Disk) Remove(path string) error { return d.fs().Remove(path) }

// RemoveAll deletes a folder and all that is in it.
func (d Disk) RemoveAll(path string) error { return d.fs().RemoveAll(path) }

// Size returns the total size of the files in a folder.
func (d Disk) Size(dir string) (int64, error) {
	names, err := d.List(dir)
	var total int64
	for _, name := range names {
		// A file may vanish meanwhile, in a compaction.
		if info, err := d.Stat(d.fs().PathJoin(dir, name)); err == nil {
			total += info.Size()
		}
	}
	return total, err
}

// Lock takes a shared or an exclusive lock on path without waiting. A conflict,
// in this process or another, is ErrInUse.
func (d Disk) Lock(path string, shared bool) (io.Closer, error) {
	if d.files != nil {
		if shared {
			return NoLock{}, nil
		}
		return d.files.Lock(path)
	}
	lock := flock.New(path, flock.SetPermissions(0o666))
	try := lock.TryLock
	if shared {
		try = lock.TryRLock
	}
	locked, err := try()
	if shared && (errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EROFS)) {
		// A copy without its lock file, which cannot be created: no writer has it open.
		if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
			return NoLock{}, nil
		}
	}
	if err != nil {
		return nil, err
	}
	if !locked {
		return nil, errs.ErrInUse
	}
	return lock, nil
}

// NoLock stands in for a lock that is not needed.
type NoLock struct{}

// Close does nothing.
func (NoLock) Close() error { return nil }
