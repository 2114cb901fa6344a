package folder

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heatwalk/heatwalk/internal/disk"
)

// RemoveUnused deletes the files of one marker that none of the others has. Readers
// that have them open go on reading. Whatever cannot be deleted is left to RemoveRemains.
func (f *Folder) RemoveUnused(unused Marker, kept ...Marker) {
	var keptNames []string
	for _, m := range kept {
		if m.Generation == unused.Generation {
			keptNames = append(keptNames, m.changes()...)
		}
	}
	if keptNames == nil {
		_ = f.Disk.RemoveAll(f.Path(unused.Generation))
		return
	}
	for _, name := range unused.changes() {
		if !slices.Contains(keptNames, name) {
			_ = f.Disk.Remove(f.Path(unused.Generation, name))
		}
	}
}

// RemoveAllBut deletes every generation but the current one, and then all other cached results.
func (f *Folder) RemoveAllBut(generation string) error {
	m, err := f.ReadMarker()
	if err := cmp.Or(f.checkLock(), err); err != nil {
		return err
	}
	if m.Generation != generation {
		return ErrDisplaced
	}
	generations, err := f.otherGenerations(generation)
	if err := errors.Join(err, f.removeAll(generations)); err != nil {
		return err
	}
	results, err := f.find(cacheName, func(name string) bool { return !strings.HasPrefix(name, generation) })
	if err := errors.Join(err, f.removeAll(results)); err != nil {
		return fmt.Errorf("%w; %s holds only cached results, so have it deleted and try again", err, f.CacheDir())
	}
	return nil
}

// RemoveRemains deletes what the current marker does not name. Nothing may be
// under construction. It writes nothing, so that it works on a full disk.
func (f *Folder) RemoveRemains(m Marker) error {
	remains, err := f.find("", func(name string) bool {
		return isName(name, graphPrefix) && name != m.Generation ||
			strings.HasPrefix(name, disk.ScratchPrefix) || name == nextMarkerName
	})
	if err == nil && m.Generation != "" {
		var changes []string
		changes, err = f.find(m.Generation, func(name string) bool {
			return (isJournalName(name) || isName(name, tablePrefix)) && !slices.Contains(m.changes(), name)
		})
		remains = append(remains, changes...)
	}
	if err != nil {
		return err
	}
	// An interrupted switch may have left the marker renamed but not yet durable.
	if err := f.Disk.SyncDir(f.Path()); err != nil || len(remains) == 0 {
		return err
	}
	if err := f.Check(m); err != nil {
		return err
	}
	if err := f.removeAll(remains); err != nil {
		return err
	}
	_ = f.RemoveAllBut(m.Generation) // results that another user has left are no reason to refuse a writer
	return nil
}

func (f *Folder) otherGenerations(generation string) ([]string, error) {
	return f.find("", func(name string) bool { return isName(name, graphPrefix) && name != generation })
}

// find returns the paths, within the store, of the chosen things in one of its folders.
func (f *Folder) find(folder string, chosen func(name string) bool) (paths []string, err error) {
	names, err := f.Disk.List(f.Path(folder))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	for _, name := range names {
		if chosen(name) {
			paths = append(paths, filepath.Join(folder, name))
		}
	}
	return paths, err
}

func (f *Folder) removeAll(paths []string) (err error) {
	for _, path := range paths {
		err = errors.Join(err, f.Disk.RemoveAll(f.Path(path)))
	}
	return err
}
