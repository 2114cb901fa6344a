//go:build linux || darwin

package disk

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"
	"golang.org/x/sys/unix"
)

// file is an open file as a vfs.File. Pebble does not export its own.
type file struct {
	*os.File
	descriptor uintptr
}

func (f *file) Fd() uintptr { return f.descriptor }

// Prefetch and Preallocate are only advice.
func (f *file) Prefetch(int64, int64) error    { return nil }
func (f *file) Preallocate(int64, int64) error { return nil }

func (f *file) Stat() (vfs.FileInfo, error) {
	info := &fileInfo{path: f.Name()}
	return info, f.call("stat", func(descriptor int) error { return unix.Fstat(descriptor, &info.Stat_t) })
}

func (f *file) flock(how int) error {
	return f.call("lock", func(descriptor int) error { return unix.Flock(descriptor, how) })
}

func (f *file) call(operation string, call func(descriptor int) error) error {
	if err := withDescriptor(f.File, call); err != nil {
		return &fs.PathError{Op: operation, Path: f.Name(), Err: err}
	}
	return nil
}

type lock struct{ file *file }

// Close unlocks first, since a child process that is just starting shares the descriptor.
func (l lock) Close() error { return errors.Join(l.file.flock(unix.LOCK_UN), l.file.Close()) }

// fileInfo implements vfs.FileInfo.
type fileInfo struct {
	unix.Stat_t
	path string
}

func (i *fileInfo) Name() string           { return filepath.Base(i.path) }
func (i *fileInfo) Size() int64            { return i.Stat_t.Size }
func (i *fileInfo) ModTime() time.Time     { return time.Unix(i.Mtim.Unix()) }
func (i *fileInfo) IsDir() bool            { return i.Stat_t.Mode&unix.S_IFMT == unix.S_IFDIR }
func (i *fileInfo) Sys() any               { return &i.Stat_t }
func (i *fileInfo) DeviceID() vfs.DeviceID { return vfs.DeviceID{} }

func (i *fileInfo) Mode() fs.FileMode {
	mode := fs.FileMode(i.Stat_t.Mode).Perm()
	if i.IsDir() {
		return mode | fs.ModeDir
	}
	return mode
}
