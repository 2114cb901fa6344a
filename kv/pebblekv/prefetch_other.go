//go:build !linux

package pebblekv

import "github.com/cockroachdb/pebble/v2/vfs"

// prefetch brings part of a file into the system's cache, and does not wait for it.
func prefetch(file vfs.File, offset, length int64) {
	if file.Fd() != vfs.InvalidFd {
		go func() { _, _ = file.ReadAt(make([]byte, length), offset) }() // the real read reports a failure
	}
}
