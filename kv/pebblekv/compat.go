// Only the promise of compatibility keeps these exports: heatwalk itself does not need them.

package pebblekv

import (
	"context"
	"errors"
	"fmt"
	"syscall"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/heatwalk/heatwalk/internal/disk"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/kv"
)

// File is a scratch file: written from the start, read anywhere.
type File = disk.File

// ReadableFile is a file that is read anywhere.
type ReadableFile disk.ReadableFile

// UpdatableFile is a file that is written in place.
type UpdatableFile disk.UpdatableFile

// DiskOn returns a Disk that keeps its files in fsys.
func DiskOn(fsys vfs.FS) Disk { return Disk{disk.On(fsys)} }

// OpenForReading is Open for reads at any offset.
func (d Disk) OpenForReading(path string) (ReadableFile, error) { return d.Disk.OpenForReading(path) }

// OpenForUpdate opens a file without emptying it.
func (d Disk) OpenForUpdate(path string) (UpdatableFile, error) { return d.Disk.OpenForUpdate(path) }

// Pebble panics on a batch of 4 GB.
const maxBatchBytes = 1 << 30

// Apply implements kv.Store. Unless the store is volatile, the writes are
// durable on return. After ErrWriteFailed the Store refuses all but Close.
func (s *Store) Apply(ctx context.Context, writes []kv.Write) error {
	size := 0
	for _, w := range writes {
		size += len(w.Key) + len(w.Value) + 12
	}
	if size > maxBatchBytes {
		return errs.Newf(errs.ErrBadParameter, "a batch of %d bytes is over the limit of %d", size, maxBatchBytes)
	}
	return s.use(ctx, func(db *pebble.DB) error {
		// Refusing now keeps the handle usable, where running out midway would break it.
		need := uint64(2*size + 4*memTableSize)
		if usage, err := s.shield.GetDiskUsage(s.dir); err == nil && usage.AvailBytes < need {
			return fmt.Errorf("writing to %s: %w", s.dir, syscall.ENOSPC)
		}
		batch := db.NewBatch()
		var err error
		for _, w := range writes {
			switch w.Op {
			case kv.Set:
				err = errors.Join(err, batch.Set(w.Key, w.Value, nil))
			case kv.Delete:
				err = errors.Join(err, batch.Delete(w.Key, nil))
			case kv.DeleteRange:
				err = errors.Join(err, batch.DeleteRange(w.Key, w.Value, nil))
			}
		}
		if err == nil {
			err = batch.Commit(&pebble.WriteOptions{Sync: !s.shield.volatile})
		}
		return errors.Join(err, batch.Close(), s.shield.failure())
	})
}
