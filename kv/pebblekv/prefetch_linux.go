package pebblekv

import (
	"github.com/cockroachdb/pebble/v2/vfs"
	"golang.org/x/sys/unix"
)

// prefetch has the system start reading part of a file, and does not wait for it.
func prefetch(file vfs.File, offset, length int64) {
	if fd := file.Fd(); fd != vfs.InvalidFd {
		_ = unix.Fadvise(int(fd), offset, length, unix.FADV_WILLNEED) // it is only advice
	}
}
