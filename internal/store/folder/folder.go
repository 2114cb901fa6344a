// Package folder manages the folder of a store: its writer's lock, which files
// are current, and what an interrupted writer left behind.
package folder

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"syscall"

	"github.com/heatwalk/heatwalk/internal/disk"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/remote"
)

const (
	markerName     = "heatwalk.store"
	nextMarkerName = markerName + ".new"
	lockName       = "heatwalk.lock"
	cacheName      = "cache"
)

// Access is what a caller means to do with a store.
type Access int

// The kinds of Access.
const (
	// Read takes no lock, so the files may change meanwhile.
	Read Access = iota
	// Write makes the caller an existing store's one writer.
	Write
	// Create is Write, but starts a store where there is none.
	Create
	// Replace is Create for a caller that will not read the current graph, so
	// a damaged marker is no obstacle.
	Replace
)

// Folder is the folder that a store was opened in, wherever it is now. Install, RemoveRemains,
// Follow and Close are for one goroutine at a time.
type Folder struct {
	// Disk has this folder's files and no others.
	Disk disk.Disk
	// Stranger says that the store's owner could not remove a folder that this process made in it.
	Stranger bool

	outside disk.Disk
	pinned  *disk.Pinned

	lock     io.Closer // nil for a reader
	lockFile uint64
	// marker is as Open found it, or Install left it. It is zero if it was damaged.
	marker Marker
	// A store that isNew has never had a graph. Close removes it, and its folder too if Open madeDir.
	isNew, madeDir bool
}

// Open finds the store in dir, and locks it for a writer. It never writes to a folder that holds anything but a store.
func Open(outside disk.Disk, dir string, access Access) (*Folder, error) {
	if dir == "" {
		return nil, errs.Newf(errs.ErrBadParameter, "the store's folder has no name")
	}
	if remote.IsURL(dir) {
		return nil, errs.Newf(errs.ErrBadParameter, "this needs a folder, and not a URL; only publish writes to a server")
	}
	madeDir, err := findDir(outside, dir, access)
	if err != nil {
		return nil, err
	}
	pinned, err := disk.Pin(outside, dir)
	if err != nil {
		return nil, err
	}
	f := &Folder{Disk: pinned.Disk, outside: outside, pinned: pinned, madeDir: madeDir}
	if err := f.enter(access); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

// findDir checks that dir is a folder, and makes a missing one if access allows.
func findDir(d disk.Disk, dir string, access Access) (made bool, _ error) {
	_, err := d.List(dir)
	// Windows has one error for a missing folder and for a file in the place of one.
	if errors.Is(err, syscall.ENOTDIR) {
		if file := fileInTheWay(d, dir); file != "" {
			return false, errs.Newf(errs.ErrNotStore, "%s is a file, and a store is a folder", file)
		}
		err = fs.ErrNotExist
	}
	switch {
	case !errors.Is(err, fs.ErrNotExist):
		return false, err
	case access < Create:
		return false, errNoStore(dir)
	}
	return true, d.MakeDir(dir)
}

// fileInTheWay returns dir, or the start of it, if that is a file.
func fileInTheWay(d disk.Disk, dir string) string {
	for path := filepath.Clean(dir); path != filepath.Dir(path); path = filepath.Dir(path) {
		if info, err := d.Stat(path); err == nil && !info.IsDir() {
			return path
		}
	}
	return ""
}

func errNoStore(dir string) error {
	return errs.Newf(errs.ErrNoStore, "%s; ingest an edge list to create one", dir)
}

// Path returns the path on Disk of something in the folder.
func (f *Folder) Path(names ...string) string {
	return filepath.Join(f.pinned.Dir, filepath.Join(names...))
}

// enter checks that the folder is a store, or that it may become one, and reads its marker.
func (f *Folder) enter(access Access) error {
	names, err := f.Disk.List(f.Path())
	foreign := func(name string) bool { return name != lockName && name != nextMarkerName }
	switch {
	case err != nil:
		return err
	case slices.Contains(names, markerName):
		f.Stranger = !f.pinned.ActForOwner(f.Path(markerName)) && access == Read
	case slices.ContainsFunc(names, foreign):
		return errs.Newf(errs.ErrNotStore, "%s holds other files, and no %s", f.Path(), markerName)
	case access < Create:
		return errNoStore(f.Path())
	}
	if access != Read {
		if err := f.takeLock(); err != nil {
			return err
		}
	}
	return f.findGraph(access)
}

func (f *Folder) takeLock() error {
	lock, err := f.Disk.Lock(f.Path(lockName), false)
	if errors.Is(err, errs.ErrInUse) {
		return errs.Newf(errs.ErrInUse, "%s is open for writing elsewhere, and takes one writer at a time", f.Path())
	}
	if err != nil {
		return fmt.Errorf("locking the store: %w", err)
	}
	f.lock = lock
	stamp, err := disk.StampOf(f.Disk, f.Path(lockName))
	f.lockFile = stamp.File
	return err
}

func (f *Folder) findGraph(access Access) (err error) {
	f.marker, err = f.ReadMarker()
	switch {
	case errors.Is(err, errs.ErrNoStore) && access >= Create:
		// The marker comes first, so that whatever follows is known to be ours.
		f.isNew = true
		f.marker = Marker{Format: Format}
		return f.Disk.ReplaceFile(f.Path(markerName), f.marker.encode())
	case errors.Is(err, errs.ErrCorrupt) && access == Replace:
		return nil
	case err != nil:
		return err
	case f.marker.Generation == "" && access < Create:
		return errNoStore(f.Path())
	case access != Read:
		return f.RemoveRemains(f.marker)
	}
	return nil
}

// Marker returns the marker as it was at Open, or after Install.
func (f *Folder) Marker() Marker { return f.marker }

// ReadMarker reads the marker from disk again.
func (f *Folder) ReadMarker() (Marker, error) {
	content, err := f.Disk.ReadFile(f.Path(markerName), longestMarker)
	if errors.Is(err, fs.ErrNotExist) {
		return Marker{}, errNoStore(f.Path())
	} else if err != nil {
		return Marker{}, err
	}
	m, err := decodeMarker(content)
	if err != nil {
		return m, fmt.Errorf("%w (%s)", err, f.Path(markerName))
	}
	return m, nil
}

// Switch makes some durable files the current ones, in a single step. If it fails and
// is in doubt, either they or the former ones may be current, so both must stay.
func (f *Folder) Switch(m Marker) (inDoubt bool, err error) {
	if err := disk.Prepare(f.Disk, f.Path(markerName), m.encode()); err != nil {
		return false, err
	}
	err = disk.Replace(f.Disk, f.Path(markerName))
	return err != nil, err
}

// Install has build write the files of a marker into its new generation, and switches to
// it. If build fails, the store is as it was. The former graph stays until RemoveAllBut.
func (f *Folder) Install(m Marker, build func(dir string) error) error {
	err := build(f.Path(m.Generation))
	if displaced := f.Check(f.marker); err == nil || errors.Is(displaced, ErrDisplaced) {
		err = displaced
	}
	if err != nil {
		f.RemoveUnused(m)
		return err
	}
	inDoubt, err := f.Switch(m)
	if err != nil && !inDoubt {
		f.RemoveUnused(m)
	} else {
		f.isNew = false
		f.marker = m
	}
	if err != nil {
		return errs.Newf(errs.ErrWriteFailed, "%w", err)
	}
	return nil
}

// CacheDir returns the folder of the result cache, in which each generation has a file of its own name.
func (f *Folder) CacheDir() string { return f.Path(cacheName) }

// Close releases the lock and the folder. A new store that never got a graph is removed.
func (f *Folder) Close() error {
	if f.lock == nil {
		return f.pinned.Close()
	}
	removed := f.isNew && f.removeEmptyStore()
	err := f.lock.Close()
	if removed && f.madeDir && !f.Moved() {
		_ = f.outside.Remove(f.pinned.Place) // this removes only an empty folder
	}
	return errors.Join(err, f.pinned.Close())
}

func (f *Folder) removeEmptyStore() (removed bool) {
	// The marker must outlast a graph that could not be removed, or that someone else has put here.
	if generations, err := f.otherGenerations(""); err != nil || len(generations) > 0 {
		return false
	}
	for _, name := range []string{nextMarkerName, markerName, lockName} {
		_ = f.Disk.Remove(f.Path(name)) // what stays still counts as an empty folder
	}
	return true
}
