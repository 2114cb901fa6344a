package pebblekv

import (
	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/heatwalk/heatwalk/internal/disk"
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
