// Package store is a store in a folder: its generations, their journals, and
// the one writer that moves it from version to version.
//
// A generation is one build of the graph, and never changes. A version is a
// generation together with the commits that its journal held at some moment.
//
// Readers pin a version and never wait. A commit appends a record to the
// journal or, when too much is pending, builds a new generation and switches the
// folder's marker to it.
package store

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"sync"

	"github.com/heatwalk/heatwalk/internal/store/resultcache"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/adjacency/bulk"
	"github.com/heatwalk/heatwalk/adjacency/edgefile"
	"github.com/heatwalk/heatwalk/internal/budget"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/store/folder"
	"github.com/heatwalk/heatwalk/kv"
	"github.com/heatwalk/heatwalk/kv/pebblekv"
)

// Config is the resources of a store.
type Config struct {
	Disk      pebblekv.Disk
	Shares    budget.Shares
	ReadDepth int
	Logger    *slog.Logger
	// TempDir holds scratch files. The default is the folder being built.
	TempDir string
}

// Progress is told how far a phase has come.
type Progress = func(phase, unit string, done, total int64)

// Store is an open store. It is safe for concurrent use.
type Store struct {
	Config
	folder *folder.Folder
	blocks *pebblekv.BlockCache

	life context.Context
	stop context.CancelFunc

	mu          sync.RWMutex
	current     version
	generations []*generation // all that are open

	writer  chan struct{} // holds a token during a transaction
	writing sync.Mutex    // held while files change, so that Close waits for that and never for a caller
	broken  error         // guarded by the token
}

// Open opens the store in dir. With folder.Create, it starts an empty one if there is none.
func Open(dir string, access folder.Access, c Config) (*Store, error) {
	f, err := folder.Open(c.Disk, dir, access)
	if err != nil {
		return nil, err
	}
	if f.GraphDir() == "" {
		err = c.install(context.Background(), f, func(out kv.Loader, config bulk.Config) error {
			config.Memory = c.Shares.Lists
			_, err := bulk.Load(context.Background(), func(func(*edgefile.Batch) error) error { return nil }, out, config)
			return err
		})
	}
	var s *Store
	if err == nil {
		s, err = c.openIn(f)
	}
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return s, nil
}

func (c Config) install(ctx context.Context, f *folder.Folder, fill Fill) error {
	return f.Install(func(dir string) error { return c.build(ctx, dir, fill) })
}

func (c Config) openIn(f *folder.Folder) (_ *Store, err error) {
	s := &Store{Config: c, folder: f, blocks: pebblekv.NewBlockCache(c.Shares.Blocks), writer: make(chan struct{}, 1)}
	if s.current, err = s.open(f.GraphDir()); err != nil {
		s.blocks.Release()
		return nil, err
	}
	s.life, s.stop = context.WithCancel(context.Background())
	s.Shares = s.Shares.Holding(s.current.graph.Info().PendingBytes)
	s.current.graph.ResizeCache(s.Shares.Lists)
	return s, nil
}

// Results returns the store's result cache, of about limit bytes. The caller
// closes it. shared says that other processes may have the store open too.
func (s *Store) Results(limit int64, shared bool) *resultcache.Cache {
	return resultcache.New(s.folder.CacheDir(), pebblekv.Options{Disk: s.Disk, Logger: s.Logger}, limit, shared)
}

// Scratch creates a file that is gone once it is closed. It is for the writer.
func (s *Store) Scratch() (pebblekv.File, error) {
	v := s.pin()
	defer v.release()
	return s.Disk.Scratch(cmp.Or(s.TempDir, v.dir))
}

// pin returns the current version, which the caller releases.
func (s *Store) pin() version {
	s.mu.RLock()
	defer s.mu.RUnlock()
	s.current.users.Add(1)
	return s.current
}

// Snapshot returns the graph as of the last commit. It stays readable until release is called.
func (s *Store) Snapshot(context.Context) (_ *adjacency.Graph, release func(), _ error) {
	v := s.pin()
	return v.graph, v.release, nil
}

// Describe returns the size of the graph on disk. A folder gives no cause for a warning.
func (s *Store) Describe(context.Context) (bytes int64, warning string, err error) {
	v := s.pin()
	defer v.release()
	bytes, err = s.Disk.Size(v.dir)
	return bytes, "", err
}

// untilClosed runs work with a context that Close also ends.
func (s *Store) untilClosed(ctx context.Context, work func(context.Context) error) error {
	if s.life.Err() != nil {
		return errs.ErrClosed
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(s.life, cancel)()
	err := work(ctx)
	if err != nil && s.life.Err() != nil {
		return errs.ErrClosed
	}
	return err
}

// Close ends all use of the store. A transaction that is still open can no longer commit.
func (s *Store) Close() error { return errors.Join(s.closeGraph(), s.folder.Close()) }

func (s *Store) closeGraph() (err error) {
	s.stop()
	s.writing.Lock()
	defer s.writing.Unlock()
	s.mu.RLock()
	open := s.generations
	s.mu.RUnlock()
	for _, g := range open {
		err = errors.Join(err, g.end())
	}
	s.blocks.Release()
	return err
}
