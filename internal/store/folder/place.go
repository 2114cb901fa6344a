package folder

import (
	"bytes"
	"errors"
	"io/fs"
	"path/filepath"

	"github.com/heatwalk/heatwalk/internal/disk"
	"github.com/heatwalk/heatwalk/internal/errs"
)

// An operator may move, replace, restore or delete a folder that is open. This file
// has what a writer and a reader do about that.

// ErrDisplaced is the failure of a writer whose folder is no longer as it left it.
var ErrDisplaced = errs.Newf(errs.ErrWriteFailed,
	"the store's files have been deleted or replaced since it was opened; open it again")

// Check returns ErrDisplaced unless the writer's lock is still the folder's, and the marker is one of those expected.
func (f *Folder) Check(expected ...Marker) error {
	if err := f.checkLock(); err != nil {
		return err
	}
	content, err := f.Disk.ReadFile(f.Path(markerName), longestMarker)
	if err != nil {
		return Displaced(err)
	}
	for _, m := range expected {
		if wasDamaged := m.Format == 0; wasDamaged || bytes.Equal(m.encode(), content) {
			return nil
		}
	}
	return ErrDisplaced
}

// checkLock fails if the lock's file has gone, since another writer can then lock a new one.
func (f *Folder) checkLock() error {
	stamp, err := disk.StampOf(f.Disk, f.Path(lockName))
	if err == nil && stamp.File != f.lockFile {
		return ErrDisplaced
	}
	return Displaced(err)
}

// Displaced returns ErrDisplaced for the absence of a writer's own file, and any other error as it is.
func Displaced(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return ErrDisplaced
	}
	return err
}

// Moved reports whether the path that the folder was opened by no longer leads to it.
func (f *Folder) Moved() bool { return f.pinned.Moved() }

// Follow moves a reader to the store that has taken its folder's place, if one has.
func (f *Folder) Follow() error {
	if !f.Moved() {
		return nil
	}
	other, err := Open(f.outside, f.pinned.Place, Read)
	if errors.Is(err, errs.ErrNoStore) || errors.Is(err, errs.ErrNotStore) {
		return nil
	}
	if err != nil {
		return err
	}
	f.pinned.Adopt(other.pinned)
	f.Stranger = other.Stranger
	return nil
}

// Stamps changes whenever a reader has to read the marker again.
type Stamps struct{ own, inPlace disk.Stamp }

// Stamps looks at the marker in the place where the folder was found, and at the folder's own.
// If the known stamps show that those are one file, and it has not changed, one look is enough.
func (f *Folder) Stamps(known Stamps) Stamps {
	// One that cannot be seen has the zero stamp.
	inPlace, err := disk.StampOf(f.outside, filepath.Join(f.pinned.Place, markerName))
	if err == nil && known == (Stamps{inPlace, inPlace}) {
		return known
	}
	own, _ := disk.StampOf(f.Disk, f.Path(markerName))
	return Stamps{own, inPlace}
}
