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
//
// The comment on [Store] has the invariants and the order of the locks.
package store

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"os"
	"sync"

	"github.com/heatwalk/heatwalk/adjacency/bulk"
	"github.com/heatwalk/heatwalk/adjacency/edgefile"
	"github.com/heatwalk/heatwalk/internal/budget"
	"github.com/heatwalk/heatwalk/internal/change"
	"github.com/heatwalk/heatwalk/internal/disk"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/resident"
	"github.com/heatwalk/heatwalk/internal/snapshot"
	"github.com/heatwalk/heatwalk/internal/store/folder"
	"github.com/heatwalk/heatwalk/kv"
	"github.com/heatwalk/heatwalk/kv/pebblekv"
)

// Config is the resources of a store.
type Config struct {
	// Disk is for whatever lies outside the store's folder.
	Disk        disk.Disk
	Shares      budget.Shares
	ResultCache int64
	ReadDepth   int
	Logger      *slog.Logger
	// TempDir holds scratch files. The default is the store's own folder.
	TempDir string
	// FewChanges is so few that they are never worth a rebuild of the graph. The default is 100,000.
	FewChanges int64
}

// Store is an open store. It is safe for concurrent use.
//
// # Invariants
//
//  1. A writer's current version is durable, and is what its marker and journal hold. Queries see
//     no other. A commit is acknowledged only once it is current, and the journal's header covers
//     it, which shows it to other processes. So is a commit that changes nothing.
//  2. The tip is the current version and then the commits that wait for a sync. Both have the same
//     files, since a switch to other files first syncs.
//  3. Every file is reached through the folder that was opened, and never by its path. Before a
//     writer appends, switches or deletes, it checks that the folder is as it left it. If not, it
//     is displaced, and writes no more.
//  4. A file is deleted only when a durable marker does not name it.
//  5. After a failed write, what lies on disk beyond the current version is unknown. The commits
//     that were waiting all fail, and no other is made until resume has switched to a new journal.
//  6. A compaction's generation becomes current only with every commit since it began, and with no
//     commit that has failed.
//
// # Locks
//
// Three tokens may be held for long, and while a caller's own code runs. Waiting for one ends with
// the context, or at Close. Two mutexes are never held while a caller's code runs. The order is:
//
//	rebuilding, turn, lending, advancing, mu
//
// A transaction may partition the graph, and so wait for lending while it has the turn. The store
// therefore never waits for the turn while it has lending. Nor does it wait for lending while it has
// the turn, since a partition's callback may commit. A caller's code that calls back for a token
// against this order gets an error, where it would otherwise wait for itself.
type Store struct {
	Config
	folder    *folder.Folder
	readOnly  bool
	blocks    *pebblekv.BlockCache
	pages     *resident.Set
	life      *life
	resources *snapshot.Resources

	// rebuilding is held from the start of a compaction or a rewrite until its generation is current.
	rebuilding *token
	// turn is held by one transaction at a time, and by whatever else moves the tip.
	turn *token
	// lending is held while a build or a partition uses most of the list cache's memory.
	lending *token
	// advancing is held over the file operations that lead to another current version:
	// a writer's sync or switch, and a reader's catching up.
	advancing sync.Mutex
	// mu is never held over a file operation.
	mu sync.Mutex

	// current is nil once the store is closed. Reading it takes advancing or mu, and setting it takes both.
	current *version
	lent    int64 // of the list cache's memory, under mu
	commits
	background
	compaction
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
	v, err := s.openNewest(context.Background(), nil)
	if err != nil {
		return nil, err
	}
	s.Shares = s.Shares.Holding(v.graph.Info().PendingBytes)
	v.graph.ResizeCache(s.Shares.Lists)
	s.resources = &snapshot.Resources{
		Shares:   s.Shares,
		Queries:  budget.NewPool(s.Shares.Queries),
		Lendable: s.Shares.Lendable(),
		Borrow:   s.Borrow,
		Scratch:  s.scratch,
		Caching:  s.ResultCache >= 0,
	}
	s.life = newLife()
	s.rebuilding = newToken(s.life)
	s.turn = newToken(s.life)
	s.lending = newToken(s.life)
	s.current = v
	s.tip = v
	s.ended = make(chan struct{})
	return s, nil
}

// scratch creates a file that is gone once it is closed. A reader may not be allowed to write in its store.
func (s *Store) scratch() (disk.File, error) {
	file, err := s.scratchIn(s.folder, s.folder.Path())
	if err != nil && s.readOnly && s.TempDir == "" {
		return s.Disk.Scratch(os.TempDir())
	}
	return file, err
}

func (c Config) scratchIn(f *folder.Folder, dir string) (disk.File, error) {
	if c.TempDir != "" {
		return c.Disk.Scratch(c.TempDir)
	}
	return f.Disk.Scratch(dir)
}

// Outcome is the graph after a load, an update or an erase, and what that did.
type Outcome struct {
	snapshot.Facts
	change.Tally
	// Erased counts the vertices that an erase found, and Absent has the names that it did not.
	Erased int64
	Absent []string
	// Leftovers is why the graph that a load replaced is still on disk, if it is. The next writer tries again.
	Leftovers error
}

// Snapshot returns a version that has every commit which has been acknowledged, to this process or another.
func (s *Store) Snapshot(ctx context.Context) (snapshot.Snapshot, error) {
	v, err := s.newest(ctx)
	if err != nil {
		return snapshot.Snapshot{}, err
	}
	return s.snapshotOf(v), nil
}

// snapshotOf takes over one hold of a version.
func (s *Store) snapshotOf(v *version) snapshot.Snapshot {
	return snapshot.Snapshot{
		Graph:     v.graph,
		Bytes:     totalSize(v.generation.sealed) + totalSize(v.marker().Tables) + v.upTo.length,
		Format:    v.format,
		Results:   v.generation.results,
		Resources: s.resources,
		Release:   v.release,
	}
}

// pin returns the current version, which the caller releases.
func (s *Store) pin() (*version, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.current == nil {
		return nil, errs.ErrClosed
	}
	return s.current.hold(), nil
}

// publish makes a version the current one, or with nil ends them all. It returns
// the former, which the caller releases. It is called with advancing held.
// After Close it does nothing.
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

// Borrow runs work with most of the memory of the list cache. A rebuild needs that too, so they wait for each other.
func (s *Store) Borrow(ctx context.Context, work func(bytes int64) error) error {
	if err := s.lending.take(ctx); err != nil {
		return err
	}
	return s.lend(work)
}

// lend is Borrow for a caller that has taken the token, which it releases.
func (s *Store) lend(work func(bytes int64) error) error {
	defer s.lending.release()
	s.setLent(s.Shares.Lendable())
	defer s.setLent(0)
	return work(s.Shares.Lendable())
}

func (s *Store) setLent(bytes int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.lent = bytes
	if s.current != nil {
		s.current.graph.ResizeCache(s.Shares.Lists - bytes)
	}
}

// Close ends the background work. A transaction that is still open can no longer commit.
func (s *Store) Close() (err error) {
	s.life.end()
	_ = s.sync() // those who wait for it have the error
	s.advancing.Lock()
	defer s.advancing.Unlock()
	if s.current == nil {
		return nil
	}
	if !s.readOnly && s.failure() == nil {
		err = s.syncHeader()
		_ = s.folder.RemoveRemains(s.current.marker()) // if not now, then at the next writable open
	}
	s.publish(nil).release()
	return errors.Join(err, s.folder.Close())
}
