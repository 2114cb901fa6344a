// Package store is a store in a folder: its files, the one writer that moves it
// from version to version, and the readers that follow.
//
// A generation is one build of the graph, and never changes. The commits since
// then lie on top of it: the newest in a journal, and the others in tables, which
// never change either. A version is all three as they were after some commit.
//
// A small commit appends a record to the journal. Every other change writes new
// files and then switches the folder's marker to them. Readers hold a version's
// files open, so they never wait and need no lock.
package store

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"sync"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/adjacency/bulk"
	"github.com/heatwalk/heatwalk/adjacency/edgefile"
	"github.com/heatwalk/heatwalk/internal/budget"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/resident"
	"github.com/heatwalk/heatwalk/internal/store/folder"
	"github.com/heatwalk/heatwalk/internal/store/resultcache"
	"github.com/heatwalk/heatwalk/kv"
	"github.com/heatwalk/heatwalk/kv/pebblekv"
)

// Config is the resources of a store.
type Config struct {
	Disk        pebblekv.Disk
	Shares      budget.Shares
	ResultCache int64
	ReadDepth   int
	Logger      *slog.Logger
	// TempDir holds scratch files. The default is the store's own folder.
	TempDir string
	// FewChanges is so few that they are never worth a rebuild of the graph. The default is 100,000.
	FewChanges int64
}

// Progress is told how far a phase has come.
type Progress = func(phase, unit string, done, total int64)

// Store is an open store. It is safe for concurrent use.
type Store struct {
	Config
	folder   *folder.Folder
	readOnly bool
	blocks   *pebblekv.BlockCache
	pages    *resident.Set
	life     *life

	mu      sync.RWMutex
	current *version // the last that is durable, and nil once the store is closed
	lent    int64    // of the list cache's memory

	following sync.Mutex // held by a reader that catches up
	commits
	background
}

// Open opens the store in dir. With folder.Create, it starts an empty one if there is none.
func Open(dir string, access folder.Access, c Config) (*Store, error) {
	f, err := folder.Open(c.Disk, dir, access)
	if err != nil {
		return nil, err
	}
	if f.Marker().Generation == "" {
		err = c.install(context.Background(), f, func(out kv.Loader, config bulk.Config) error {
			config.Memory = c.Shares.Lists
			_, err := bulk.Load(context.Background(), func(func(*edgefile.Batch) error) error { return nil }, out, config)
			return err
		})
	}
	var s *Store
	if err == nil {
		s, err = c.openIn(f, access == folder.Read)
	}
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return s, nil
}

func (c Config) openIn(f *folder.Folder, readOnly bool) (*Store, error) {
	c.FewChanges = cmp.Or(c.FewChanges, 100_000)
	s := &Store{Config: c, folder: f, readOnly: readOnly, blocks: pebblekv.NewBlockCache(0), pages: resident.NewSet(c.Shares.Pages)}
	v, err := s.openNewest(context.Background(), f.Marker(), nil)
	if err != nil {
		return nil, err
	}
	s.Shares = s.Shares.Holding(v.graph.Info().PendingBytes)
	v.graph.ResizeCache(s.Shares.Lists)
	s.life, s.current = newLife(), v
	s.commits.start(v)
	s.background.start()
	return s, nil
}

// Scratch creates a file that is gone once it is closed.
func (s *Store) Scratch() (pebblekv.File, error) {
	return s.Disk.Scratch(cmp.Or(s.TempDir, s.folder.Path()))
}

// Snapshot is one version of the store. It stays readable until Release is called, also after Close.
type Snapshot struct {
	Graph   *adjacency.Graph
	Results *resultcache.Cache
	// Bytes is the size of its files.
	Bytes   int64
	Format  int
	Release func()

	generation string
}

// Described is the facts of a version.
type Described struct {
	adjacency.Info
	MaxLen, Bytes int64
	Format        int
}

// Describe gathers them.
func Describe(ctx context.Context, graph *adjacency.Graph, bytes int64, format int) (Described, error) {
	maxLen, err := graph.NewReader().MaxLen(ctx)
	return Described{graph.Info(), maxLen, bytes, format}, err
}

// Snapshot returns a version that has every commit which has been acknowledged, to this process or another.
func (s *Store) Snapshot(ctx context.Context) (Snapshot, error) {
	v, err := s.newest(ctx)
	if err != nil {
		return Snapshot{}, err
	}
	return v.snapshot(), nil
}

// pin returns the current version, which the caller releases.
func (s *Store) pin() (*version, error) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if s.current == nil {
		return nil, errs.ErrClosed
	}
	return s.current.hold(), nil
}

// publish makes a version the current one, or with nil ends them all. It returns
// the former, which the caller releases. After Close it does nothing.
func (s *Store) publish(next *version) (former *version) {
	s.mu.Lock()
	defer s.mu.Unlock()
	former = s.current
	if former == nil {
		return nil
	}
	s.current = next.hold()
	if next != nil && next.generation != former.generation {
		former.graph.ResizeCache(0)
		next.graph.ResizeCache(s.Shares.Lists - s.lent)
	}
	return former
}

// lend leaves the list cache all of its memory but so many bytes.
func (s *Store) lend(bytes int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.lent = bytes
	if s.current != nil {
		s.current.graph.ResizeCache(s.Shares.Lists - bytes)
	}
}

// Close ends the background work. A transaction that is still open can no longer commit.
func (s *Store) Close() error {
	s.life.end()
	err := s.closeJournal()
	s.publish(nil).release()
	if !s.readOnly && s.failure() == nil {
		_ = s.folder.RemoveRemains() // if not now, then at the next writable open
	}
	return errors.Join(err, s.folder.Close())
}

// counter returns the function to call with each amount of a phase's work. progress may be nil.
func counter(progress Progress, phase, unit string, total int64) (advance func(int64)) {
	var done int64
	return func(n int64) {
		done += n
		if progress != nil {
			progress(phase, unit, done, total)
		}
	}
}
