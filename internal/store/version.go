package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/disk"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/store/folder"
	"github.com/heatwalk/heatwalk/internal/store/resultcache"
	"github.com/heatwalk/heatwalk/kv"
	"github.com/heatwalk/heatwalk/kv/pebblekv"
)

// version is the store after one commit. It never changes once it is shared.
type version struct {
	format     int
	generation *generation
	tables     []*table
	journal    string
	upTo       position
	graph      *adjacency.Graph
	stamps     stamps
}

// shared is files that are closed with their last user.
type shared struct {
	files io.Closer
	users atomic.Int64
}

func (s *shared) release() {
	if s.users.Add(-1) == 0 {
		_ = s.files.Close() // they were only read
	}
}

// generation is one build of the graph: a folder with a Pebble database.
type generation struct {
	shared
	name, dir string
	sealed    []folder.File
	// seal changes if the files are replaced by copies, which may be the sound ones.
	seal    disk.Stamp
	built   *adjacency.Graph
	results *resultcache.Cache

	// The merges of its tables end when it is replaced.
	merges     sync.WaitGroup
	merging    context.Context
	stopMerges context.CancelFunc
}

// table is a file of changes.
type table struct {
	shared
	file    folder.File
	changes adjacency.Table
	// merging is under the store's mu.
	merging bool
}

// hold keeps the version's files open until release. Both do nothing for nil.
func (v *version) hold() *version {
	if v != nil {
		v.generation.users.Add(1)
		for _, t := range v.tables {
			t.users.Add(1)
		}
	}
	return v
}

func (v *version) release() {
	if v != nil {
		v.generation.release()
		for _, t := range v.tables {
			t.release()
		}
	}
}

func (v *version) marker() folder.Marker {
	m := folder.Marker{Format: v.format, Generation: v.generation.name, Journal: v.journal}
	for _, t := range v.tables {
		m.Tables = append(m.Tables, t.file)
	}
	return m
}

func (v *version) path(name string) string { return filepath.Join(v.generation.dir, name) }

// withTables returns the version with other tables that hold the same changes. It is not held.
func (v version) withTables(tables []*table) *version {
	changes := make([]adjacency.Table, len(tables))
	for i, t := range tables {
		changes[i] = t.changes
	}
	v.tables, v.graph = tables, v.graph.On(changes)
	return &v
}

// onlyTables returns a version of a generation and some tables, with an empty journal. It is not held.
func onlyTables(g *generation, tables []*table, journal string) *version {
	v := version{format: folder.Format, generation: g, journal: journal, graph: g.built}.withTables(tables)
	v.upTo = v.start()
	return v
}

// start is the position before the journal's first record.
func (v *version) start() position {
	below := version{graph: v.generation.built}.withTables(v.tables)
	return position{headerBytes, below.graph.Info().Version}
}

func (s *Store) engineOptions() pebblekv.Options {
	return pebblekv.Options{
		Disk:      pebblekv.Disk{Disk: s.folder.Disk},
		Built:     true,
		Blocks:    s.blocks,
		Hot:       s.pages,
		ReadDepth: s.ReadDepth,
		Logger:    s.Logger,
	}
}

// openGeneration returns one with no users and no list cache.
func (s *Store) openGeneration(ctx context.Context, name string) (*generation, error) {
	dir := s.folder.Path(name)
	seal := s.sealStamp(name)
	files, err := readSeal(s.folder.Disk, dir)
	if err != nil {
		return nil, err
	}
	// Indexes come first, since a miss there costs a lookup several times as much.
	s.pages.SetLimit(s.Shares.Pages - s.blocks.FitIndexes(totalSize(files), s.Shares.Pages*5/6))
	engine, err := pebblekv.Open(dir, s.engineOptions())
	if errors.Is(err, errs.ErrNoStore) {
		return nil, errs.Newf(errs.ErrCorrupt, "the graph's files are missing from %s", dir)
	}
	if err != nil {
		return nil, fmt.Errorf("%w (opening %s)", err, dir)
	}
	g := &generation{name: name, dir: dir, sealed: files, seal: seal}
	if g.built, err = adjacency.Open(ctx, engine, 0); err != nil {
		return nil, errors.Join(err, engine.Close())
	}
	g.files = engine
	g.results = &resultcache.Cache{
		Disk:       s.folder.Disk,
		Path:       filepath.Join(s.folder.CacheDir(), name),
		Generation: dir,
		Limit:      s.ResultCache,
		Owner:      !s.readOnly,
		Stranger:   s.folder.Stranger,
	}
	g.merging, g.stopMerges = context.WithCancel(context.Background())
	return g, nil
}

// sealStamp is zero if the seal cannot be seen, which reading it then explains.
func (s *Store) sealStamp(generation string) disk.Stamp {
	stamp, _ := disk.StampOf(s.folder.Disk, s.folder.Path(generation, sealName))
	return stamp
}

// openTable returns one with one user.
func (s *Store) openTable(ctx context.Context, g *generation, file folder.File) (*table, error) {
	engine, err := pebblekv.OpenTable(filepath.Join(g.dir, file.Name), file.Size, s.engineOptions())
	if err != nil {
		return nil, err
	}
	t := &table{file: file}
	if t.changes, err = adjacency.OpenTable(ctx, engine, s.pages); err != nil {
		return nil, errors.Join(err, engine.Close())
	}
	t.files = engine
	t.users.Store(1)
	return t, nil
}

// writeTable writes one that can stand for a graph's changes in memory, and for
// its tables after the first keep. Its name is durable once the folder is synced.
func (s *Store) writeTable(ctx context.Context, g *generation, graph *adjacency.Graph, keep int) (t *table, err error) {
	if err := s.checkFolder(); err != nil {
		return nil, s.fail(err)
	}
	name := folder.NewTableName()
	path := filepath.Join(g.dir, name)
	defer func() {
		if err != nil {
			_ = s.folder.Disk.Remove(path) // if not now, then at the next writable open
		}
	}()
	options := pebblekv.Options{Disk: pebblekv.Disk{Disk: s.folder.Disk}}
	if err := pebblekv.WriteTable(path, options, func(out kv.RangeWriter) error { return graph.Spill(ctx, out, keep) }); err != nil {
		return nil, err
	}
	file, err := describeFile(ctx, s.folder.Disk, g.dir, name)
	if err != nil {
		return nil, err
	}
	return s.openTable(ctx, g, file)
}

// open returns the version of a marker, held. It reuses what it can of a known one, which may be nil.
func (s *Store) open(ctx context.Context, m folder.Marker, known *version) (_ *version, err error) {
	opened := new(version)
	reusable := known != nil && known.generation.name == m.Generation && known.generation.seal == s.sealStamp(m.Generation)
	if reusable {
		opened.generation = known.generation
	} else if opened.generation, err = s.openGeneration(ctx, m.Generation); err != nil {
		return nil, err
	}
	opened.hold()
	defer func() {
		if err != nil {
			opened.release()
		}
	}()
	for _, file := range m.Tables {
		var t *table
		if reusable {
			t = known.reuseTable(file)
		}
		if t == nil {
			if t, err = s.openTable(ctx, opened.generation, file); err != nil {
				return nil, err
			}
		}
		opened.tables = append(opened.tables, t)
	}
	v := onlyTables(opened.generation, opened.tables, m.Journal)
	stamp, _ := disk.StampOf(s.folder.Disk, v.path(v.journal)) // opening it explains a failure
	j, err := openJournal(s.folder.Disk, v.path(v.journal))
	if err != nil {
		return nil, err
	}
	defer func() { _ = j.Close() }() // it was only read
	if reusable && known.journal == m.Journal {
		// Putting back an older copy takes records away.
		if grown, err := j.has(known.upTo); err != nil {
			return nil, err
		} else if grown {
			v = known.withTables(opened.tables)
		}
	}
	v.format = m.Format
	v.stamps.journal = stamp
	// The header may lag after a power loss, or in a copy. In a journal that
	// this reader is following, what lies beyond it is a commit under way.
	if err := s.replay(v, j, !reusable); err != nil {
		return nil, err
	}
	return v, nil
}

// reuseTable returns the version's table of a file, with one more user, or nil.
func (v *version) reuseTable(file folder.File) *table {
	i := slices.IndexFunc(v.tables, func(t *table) bool { return t.file == file })
	if i < 0 {
		return nil
	}
	v.tables[i].users.Add(1)
	return v.tables[i]
}
