// Package folder manages the folder of a store: its lock, which graph is
// current, and what an interrupted load left behind.
package folder

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/remote"
	"github.com/heatwalk/heatwalk/kv/pebblekv"
)

const (
	markerName  = "heatwalk.store"
	lockName    = "heatwalk.lock"
	cacheName   = "cache"
	graphPrefix = "graph-"
)

// Access is what a caller means to do with a store.
type Access int

// The kinds of Access.
const (
	// Read shares an existing store with other readers.
	Read Access = iota
	// Write takes an existing store alone.
	Write
	// Create is Write, but starts a store where there is none.
	Create
	// Replace is Create for a caller that will not read the current graph, so
	// a damaged marker is no obstacle.
	Replace
)

// Folder is a locked store.
type Folder struct {
	disk    pebblekv.Disk
	dir     string
	lock    io.Closer
	graph   string // "" if there is none yet
	madeDir bool
	isNew   bool
}

// Open locks the store in dir. It never writes to a folder that holds anything but a store.
func Open(disk pebblekv.Disk, dir string, access Access) (*Folder, error) {
	if dir == "" {
		return nil, errs.Newf(errs.ErrBadParameter, "the store's folder has no name")
	}
	if remote.IsURL(dir) {
		return nil, errs.Newf(errs.ErrBadParameter, "this needs a folder, and not a URL; only publish writes to a server")
	}
	f := &Folder{disk: disk, dir: dir}
	if err := f.prepare(access); err != nil {
		return nil, err
	}
	lock, err := disk.Lock(f.path(lockName), access == Read)
	switch {
	case errors.Is(err, errs.ErrInUse) && access == Read:
		return nil, errs.Newf(errs.ErrInUse, "%s is open for writing; try again when that is done", dir)
	case errors.Is(err, errs.ErrInUse):
		return nil, errs.Newf(errs.ErrInUse, "%s is open elsewhere, and writing needs it alone", dir)
	case err != nil:
		return nil, fmt.Errorf("locking the store: %w", err)
	}
	f.lock = lock
	if err := f.findGraph(access); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

func (f *Folder) path(name string) string { return filepath.Join(f.dir, name) }

// prepare checks that dir is a store, or that it may become one.
func (f *Folder) prepare(access Access) error {
	names, err := f.disk.List(f.dir)
	missing := errors.Is(err, fs.ErrNotExist)
	foreign := func(name string) bool { return name != lockName && name != markerName+".new" }
	switch {
	case errors.Is(err, syscall.ENOTDIR):
		return errs.Newf(errs.ErrNotStore, "%s is a file, and a store is a folder", f.dir)
	case err != nil && !missing:
		return err
	case slices.Contains(names, markerName):
		return nil
	case slices.ContainsFunc(names, foreign):
		return errs.Newf(errs.ErrNotStore, "%s holds other files, and no %s", f.dir, markerName)
	case access < Create:
		return f.errNoStore()
	}
	f.madeDir = missing
	return f.disk.MakeDir(f.dir)
}

func (f *Folder) errNoStore() error {
	return errs.Newf(errs.ErrNoStore, "%s; ingest an edge list to create one", f.dir)
}

func (f *Folder) findGraph(access Access) error {
	content, err := f.disk.ReadFile(f.path(markerName), longestMarker)
	switch {
	case errors.Is(err, fs.ErrNotExist) && access >= Create:
		// The marker comes first, so that whatever follows is known to be ours.
		f.isNew = true
		return f.writeMarker("")
	case errors.Is(err, fs.ErrNotExist):
		return f.errNoStore()
	case err != nil:
		return err
	}
	f.graph, err = decodeMarker(content)
	switch {
	case errors.Is(err, errs.ErrCorrupt) && access == Replace:
		return nil
	case err != nil:
		return fmt.Errorf("%w (%s)", err, f.path(markerName))
	case f.graph == "" && access < Create:
		return f.errNoStore()
	case access != Read:
		return f.RemoveRemains()
	}
	return nil
}

func (f *Folder) writeMarker(graph string) error {
	return f.disk.ReplaceFile(f.path(markerName), encodeMarker(graph))
}

// RemoveRemains deletes every graph but the current one.
func (f *Folder) RemoveRemains() error {
	names, err := f.disk.List(f.dir)
	names = slices.DeleteFunc(names, func(name string) bool { return !isGraphName(name) || name == f.graph })
	if err != nil || len(names) == 0 {
		return err
	}
	// An interrupted switch may have left the marker renamed but not yet durable.
	if err := f.writeMarker(f.graph); err != nil {
		return err
	}
	for _, name := range names {
		err = errors.Join(err, f.disk.RemoveAll(f.path(name)))
	}
	return err
}

func isGraphName(name string) bool {
	id, ok := strings.CutPrefix(name, graphPrefix)
	return ok && len(id) == 16 && strings.Trim(id, "0123456789abcdef") == ""
}

// GraphDir returns the folder of the current graph, or "" if there is none yet.
func (f *Folder) GraphDir() string {
	if f.graph == "" {
		return ""
	}
	return f.path(f.graph)
}

// CacheDir returns the folder of the result cache.
func (f *Folder) CacheDir() string { return f.path(cacheName) }

// NewGraphDir returns a name for the folder of a new graph.
func (f *Folder) NewGraphDir() string {
	return f.path(fmt.Sprintf("%s%016x", graphPrefix, rand.Uint64()))
}

// Switch makes the graph in dir the current one, in a single step. If it fails,
// either graph may be the current one, so both must stay.
func (f *Folder) Switch(dir string) error {
	f.isNew = false
	if err := f.writeMarker(filepath.Base(dir)); err != nil {
		return err
	}
	f.graph = filepath.Base(dir)
	return nil
}

// Install has build write a graph into a new folder, and switches to it. If build
// fails, the store is as it was. The former graph stays on disk until RemoveRemains.
func (f *Folder) Install(build func(dir string) error) error {
	dir := f.NewGraphDir()
	if err := build(dir); err != nil {
		_ = f.disk.RemoveAll(dir) // if not now, then at the next writable open
		return err
	}
	if err := f.Switch(dir); err != nil {
		return errs.Newf(errs.ErrWriteFailed, "%w", err)
	}
	return nil
}

// CheckMarker reads the marker from disk again.
func (f *Folder) CheckMarker() error {
	content, err := f.disk.ReadFile(f.path(markerName), longestMarker)
	if err == nil || errors.Is(err, fs.ErrNotExist) {
		_, err = decodeMarker(content)
	}
	return err
}

// Close releases the lock. A new store that never got a graph is removed.
func (f *Folder) Close() error {
	if !f.isNew {
		return f.lock.Close()
	}
	names, err := f.disk.List(f.dir)
	if err != nil || slices.ContainsFunc(names, isGraphName) {
		// The marker must outlast a graph that could not be removed.
		return errors.Join(err, f.lock.Close())
	}
	for _, name := range []string{markerName + ".new", markerName, lockName} {
		_ = f.disk.Remove(f.path(name)) // what stays still counts as an empty folder
	}
	err = f.lock.Close()
	if f.madeDir {
		_ = f.disk.Remove(f.dir)
	}
	return err
}
