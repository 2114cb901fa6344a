package pebblekv

import (
	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/heatwalk/heatwalk/internal/disk"
)

// Disk is the file system under a Store. The zero Disk is the operating system's.
type Disk = disk.Disk

// The kinds of file that a Disk opens.
type (
	File          = disk.File
	ReadableFile  = disk.ReadableFile
	UpdatableFile = disk.UpdatableFile
)

// DiskOn returns a Disk that keeps its files in fsys.
func DiskOn(fsys vfs.FS) Disk { return disk.On(fsys) }
