package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/dustin/go-humanize"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/adjacency/bulk"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/kv"
	"github.com/heatwalk/heatwalk/kv/pebblekv"
)

// generation is one build of the graph: a folder with a Pebble database that
// never changes, and the journal of what has changed since.
type generation struct {
	dir     string
	id      uint64
	engine  *pebblekv.Store
	journal *journal

	users atomic.Int64
	// obsolete says that the store's marker does not name it, and never will.
	obsolete atomic.Bool
	release  func()
	end      func() error
}

// version is a generation at one commit.
type version struct {
	*generation
	graph *adjacency.Graph
	upTo  position
}

// Fill writes a graph to out. Its config has the scratch files set.
type Fill func(out kv.Loader, config bulk.Config) error

// build makes a complete and durable generation in dir.
func (c Config) build(ctx context.Context, dir string, fill Fill) error {
	loader, err := pebblekv.NewLoader(dir, pebblekv.Options{Disk: c.Disk, Logger: c.Logger})
	if err != nil {
		return err
	}
	if err := fill(loader, bulk.Config{Scratch: func() (bulk.File, error) { return c.Disk.Scratch(cmp.Or(c.TempDir, dir)) }}); err != nil {
		return err
	}
	if err := loader.Commit(ctx); err != nil {
		return err
	}
	s, err := makeSeal(ctx, c.Disk, dir)
	if err != nil {
		return err
	}
	return s.finish(c.Disk, dir, func(w io.Writer) error {
		_, err := w.Write(header(headerBytes))
		return err
	})
}

// open opens the generation in dir at its last commit, with one user and no list cache.
func (s *Store) open(dir string) (v version, err error) {
	engine, err := pebblekv.Open(dir, pebblekv.Options{Disk: s.Disk, Built: true, Blocks: s.blocks, ReadDepth: s.ReadDepth, Logger: s.Logger})
	if errors.Is(err, errs.ErrNoStore) {
		return v, errs.Newf(errs.ErrCorrupt, "the graph's files are missing from %s", dir)
	}
	if err != nil {
		return v, fmt.Errorf("%w (opening %s)", err, dir)
	}
	v.generation = &generation{dir: dir, engine: engine, journal: newJournal(s.Disk, dir)}
	v.graph, err = adjacency.Open(context.Background(), engine, 0)
	if err == nil {
		v.id = v.graph.Info().Version
		v.upTo, err = v.journal.read(v.id, wholeJournal, func(record []byte) (err error) {
			v.graph, err = v.graph.Replay(record)
			if err == nil && v.graph.Info().PendingBytes > s.Shares.MostChanges() {
				return errs.Newf(errs.ErrOverBudget, "the store's pending changes need more than the %s that the budget has room for; open it with more memory, and compact it",
					humanize.IBytes(uint64(s.Shares.MostChanges())))
			}
			return err
		})
	}
	if err != nil {
		return version{}, errors.Join(err, engine.Close())
	}
	s.track(v.generation)
	return v, nil
}

// track has a generation end with its last user, or with the store.
func (s *Store) track(g *generation) {
	g.users.Store(1)
	g.end = sync.OnceValue(func() error {
		defer s.setOpen(g, false)
		err := errors.Join(g.engine.Close(), g.journal.close())
		if g.obsolete.Load() {
			_ = s.Disk.RemoveAll(g.dir) // if not now, then at the next writable open
		}
		return err
	})
	g.release = func() {
		if g.users.Add(-1) == 0 {
			_ = g.end() // nothing in it is needed any more
		}
	}
	s.setOpen(g, true)
}

func (s *Store) setOpen(g *generation, open bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.generations = slices.DeleteFunc(slices.Clone(s.generations), func(other *generation) bool { return other == g })
	if open {
		s.generations = append(s.generations, g)
	}
}

// retire gives up the store's own use of a generation, whose files go with its last user.
func (v version) retire() {
	v.obsolete.Store(true)
	v.graph.ResizeCache(0)
	v.release()
}
