package folder

import (
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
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
		_ = f.disk.RemoveAll(f.Path(unused.Generation))
		return
	}
	for _, name := range unused.changes() {
		if !slices.Contains(keptNames, name) {
			_ = f.disk.Remove(f.Path(unused.Generation, name))
		}
	}
}

// RemoveAllBut deletes every other generation, and then all other cached results.
func (f *Folder) RemoveAllBut(generation string) error {
	generations, err := f.otherGenerations(generation)
	if err := errors.Join(err, f.removeAll(generations)); err != nil {
		return err
	}
	results, err := f.find(cacheName, func(name string) bool { return !strings.HasPrefix(name, generation) })
	return errors.Join(err, f.removeAll(results))
}

// RemoveRemains deletes what the marker does not name. Nothing may be under construction.
func (f *Folder) RemoveRemains() error {
	m := f.marker
	remains, err := f.find("", func(name string) bool {
		return isName(name, graphPrefix) && name != m.Generation || strings.HasPrefix(name, scratchPrefix)
	})
	if err == nil && m.Generation != "" {
		var changes []string
		changes, err = f.find(m.Generation, func(name string) bool {
			return (isJournalName(name) || isName(name, tablePrefix)) && !slices.Contains(m.changes(), name)
		})
		remains = append(remains, changes...)
	}
	if err != nil || len(remains) == 0 {
		return err
	}
	// An interrupted switch may have left the marker renamed but not yet durable.
	if err := f.writeMarker(m); err != nil {
		return err
	}
	return errors.Join(f.removeAll(remains), f.RemoveAllBut(m.Generation))
}

func (f *Folder) otherGenerations(generation string) ([]string, error) {
	return f.find("", func(name string) bool { return isName(name, graphPrefix) && name != generation })
}

// find returns the paths, within the store, of the chosen things in one of its folders.
func (f *Folder) find(folder string, chosen func(name string) bool) (paths []string, err error) {
	names, err := f.disk.List(f.Path(folder))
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
		err = errors.Join(err, f.disk.RemoveAll(f.Path(path)))
	}
	return err
}
