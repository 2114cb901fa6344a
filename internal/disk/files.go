package disk

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/heatwalk/heatwalk/internal/spool"
)

// File is a scratch file: written from the start, read anywhere.
type File = spool.File

// ScratchPrefix starts the name of a scratch file, for as long as it has one.
const ScratchPrefix = "heatwalk-scratch-"

// Scratch creates an empty file in dir that is gone once it is closed.
func (d Disk) Scratch(dir string) (File, error) {
	path := filepath.Join(dir, fmt.Sprintf("%s%016x", ScratchPrefix, rand.Uint64()))
	file, err := d.fs().Create(path, vfs.WriteCategoryUnspecified)
	if err != nil {
		return nil, fmt.Errorf("creating a scratch file: %w", err)
	}
	return spool.Unlink(file, func() error { return d.Remove(path) }), nil
}

// Open opens a file for reading.
func (d Disk) Open(path string) (io.ReadCloser, error) { return d.fs().Open(path) }

// ReadableFile is a file that is read anywhere.
type ReadableFile interface {
	io.ReaderAt
	io.Closer
}

// OpenForReading is Open for reads at any offset.
func (d Disk) OpenForReading(path string) (ReadableFile, error) { return d.fs().Open(path) }

// UpdatableFile is a file that is written in place.
type UpdatableFile interface {
	io.ReaderAt
	io.WriterAt
	io.Closer
	SyncData() error
}

// OpenForUpdate opens a file without emptying it.
func (d Disk) OpenForUpdate(path string) (UpdatableFile, error) {
	return d.fs().OpenReadWrite(path, vfs.WriteCategoryUnspecified)
}

// ReadFile returns at most limit bytes from the start of a file.
func (d Disk) ReadFile(path string, limit int64) ([]byte, error) {
	file, err := d.Open(path)
	if err != nil {
		return nil, err
	}
	content, err := io.ReadAll(io.LimitReader(file, limit))
	return content, errors.Join(err, file.Close())
}

// WriteFile creates a file of what fill writes, and syncs it. Its name is durable after SyncDir.
func (d Disk) WriteFile(path string, fill func(io.Writer) error) error {
	file, err := d.fs().Create(path, vfs.WriteCategoryUnspecified)
	if err != nil {
		return err
	}
	err = fill(file)
	if err == nil {
		err = file.Sync()
	}
	return errors.Join(err, file.Close())
}

// ReplaceFile gives path its new content durably and in one step, by way of path+".new".
func (d Disk) ReplaceFile(path string, content []byte) error {
	if err := Prepare(d, path, content); err != nil {
		return err
	}
	return Replace(d, path)
}

// Prepare is the first half of ReplaceFile, which leaves path as it is.
func Prepare(d Disk, path string, content []byte) error {
	return d.WriteFile(path+".new", func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

// Replace is the second half of ReplaceFile. If it fails, path may have either content.
func Replace(d Disk, path string) error {
	err := d.fs().Rename(path+".new", path)
	// Windows does not replace a file while another process is reading it.
	for wait := time.Millisecond; err != nil && runtime.GOOS == "windows" && wait < time.Second; wait *= 2 {
		time.Sleep(wait)
		err = d.fs().Rename(path+".new", path)
	}
	if err != nil {
		return err
	}
	return d.SyncDir(d.fs().PathDir(path))
}
