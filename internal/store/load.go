package store

import (
	"context"
	"errors"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/store/folder"
)

// Loaded describes a graph that has just been loaded.
type Loaded struct {
	adjacency.Info
	MaxLen, Bytes int64
	// Leftovers is why the former graph is still on disk, if it is. The next writer tries again.
	Leftovers error
}

// Load makes what fill writes the graph of the store in dir, in one step.
// Without replace, a graph that is there must have no vertices.
func Load(ctx context.Context, dir string, c Config, replace bool, fill Fill) (loaded Loaded, err error) {
	access := folder.Create
	if replace {
		access = folder.Replace
	}
	f, err := folder.Open(c.Disk, dir, access)
	if err != nil {
		return loaded, err
	}
	defer func() { err = errors.Join(err, f.Close()) }()
	if f.GraphDir() != "" && !replace {
		former, err := c.inspect(ctx, f)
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
	loaded, err = c.inspect(ctx, f)
	loaded.Leftovers = errors.Join(f.RemoveRemains(), c.Disk.RemoveAll(f.CacheDir()))
	return loaded, err
}

func (c Config) inspect(ctx context.Context, f *folder.Folder) (Loaded, error) {
	s, err := c.openIn(f)
	if err != nil {
		return Loaded{}, err
	}
	bytes, _, err := s.Describe(ctx)
	return Loaded{Info: s.current.graph.Info(), MaxLen: s.current.graph.MaxLen(), Bytes: bytes}, errors.Join(err, s.closeGraph())
}
