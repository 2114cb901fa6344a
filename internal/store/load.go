package store

import (
	"context"
	"errors"
	"path/filepath"

	"github.com/heatwalk/heatwalk/adjacency/bulk"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/snapshot"
	"github.com/heatwalk/heatwalk/internal/store/folder"
	"github.com/heatwalk/heatwalk/kv"
	"github.com/heatwalk/heatwalk/kv/pebblekv"
)

// Fill writes a graph to out. Its config has the scratch files set.
type Fill func(out kv.Loader, config bulk.Config) error

// Load makes what fill writes the graph of the store in dir, in one step.
// Without replace, a graph that is there must have no vertices.
func Load(ctx context.Context, dir string, c Config, replace bool, fill Fill) (loaded Outcome, err error) {
	access := folder.Create
	if replace {
		access = folder.Replace
	}
	f, err := folder.Open(c.Disk, dir, access)
	if err != nil {
		return loaded, err
	}
	defer func() { err = errors.Join(err, f.Close()) }()
	if f.Marker().Generation != "" && !replace {
		former, err := c.inspect(f)
		if err != nil {
			return loaded, err
		}
		if former.Vertices > 0 {
			return loaded, errs.Newf(errs.ErrExists, "%s has %d vertices and %d edges", dir, former.Vertices, former.Edges)
		}
	}
	if err := c.install(ctx, f, fill); err != nil {
		return loaded, err
	}
	loaded.Facts, err = c.inspect(f)
	loaded.Leftovers = f.RemoveAllBut(f.Marker().Generation)
	return loaded, err
}

// inspect takes no context, since a load that has been committed must not end as if it were cancelled.
func (c Config) inspect(f *folder.Folder) (snapshot.Facts, error) {
	s, err := c.openIn(f, true)
	if err != nil {
		return snapshot.Facts{}, err
	}
	defer s.current.release()
	return s.snapshotOf(s.current).Facts(context.Background())
}

func (c Config) install(ctx context.Context, f *folder.Folder, fill Fill) error {
	m := folder.NewGeneration()
	return f.Install(m, func(dir string) error {
		if err := c.build(ctx, f, dir, fill); err != nil {
			return err
		}
		if err := writeJournal(f.Disk, filepath.Join(dir, m.Journal), nil); err != nil {
			return err
		}
		return f.Disk.SyncDir(dir)
	})
}

// build makes a durable generation in dir, which has no journal yet.
func (c Config) build(ctx context.Context, f *folder.Folder, dir string, fill Fill) error {
	loader, err := pebblekv.NewLoader(dir, pebblekv.Options{Disk: pebblekv.Disk{Disk: f.Disk}, Logger: c.Logger})
	if err != nil {
		return err
	}
	scratch := func() (bulk.File, error) { return c.scratchIn(f, dir) }
	if err := fill(loader, bulk.Config{Scratch: scratch}); err != nil {
		return err
	}
	if err := loader.Commit(ctx); err != nil {
		return err
	}
	files, err := describeFiles(ctx, f.Disk, dir)
	if err != nil {
		return err
	}
	return writeSeal(f.Disk, dir, files)
}
