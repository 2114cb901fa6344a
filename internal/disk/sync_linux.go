package disk

import (
	"errors"

	"golang.org/x/sys/unix"
)

func (f *file) SyncData() error { return f.call("sync", unix.Fdatasync) }

// SyncTo starts writing the file out, and promises nothing. An error must be passed on
// all the same, since the system reports a failed write only once.
func (f *file) SyncTo(length int64) (fullSync bool, _ error) {
	err := f.call("sync", func(descriptor int) error {
		return unix.SyncFileRange(descriptor, 0, length, unix.SYNC_FILE_RANGE_WAIT_BEFORE|unix.SYNC_FILE_RANGE_WRITE)
	})
	if errors.Is(err, errors.ErrUnsupported) {
		return true, f.SyncData()
	}
	return false, err
}
