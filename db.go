package heatwalk

import (
	"context"
	"errors"
	"io"
	"sync/atomic"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/budget"
	"github.com/heatwalk/heatwalk/internal/disk"
	"github.com/heatwalk/heatwalk/internal/remote"
	"github.com/heatwalk/heatwalk/internal/store"
	"github.com/heatwalk/heatwalk/internal/store/folder"
	"github.com/heatwalk/heatwalk/internal/store/resultcache"
)

// DB is an open store. It is safe for concurrent use.
type DB struct {
	options Options
	graphs  graphStore
	local   *store.Store // graphs again, if that is a folder
	memory  *budget.Pool
	closed  atomic.Bool

	usualTraits atomic.Pointer[usualTraitsOf]
}

// graphStore is where a DB's graph lives.
type graphStore interface {
	// snapshot returns the newest version.
	snapshot(ctx context.Context) (snapshot, error)
	// warning returns what people should know of the store, if anything, and whether that stops updates.
	warning(ctx context.Context) (text string, unwritable bool)
	Close() error
}

// snapshot is one version of a graph, which stays readable until release is called.
type snapshot struct {
	graph   *adjacency.Graph
	results resultStore
	bytes   int64
	format  int
	release func()
}

// resultStore is where results are cached. Getting and putting are best effort.
type resultStore interface {
	Get(ctx context.Context, key []byte) []byte
	Put(ctx context.Context, key, value []byte)
	GetFile(key []byte) (file disk.ReadableFile, size int64)
	PutFile(key []byte, fill func(io.Writer) error)
	Stats(ctx context.Context) (resultcache.Stats, error)
	Clear(ctx context.Context) error
}

// localGraphs implements graphStore for a folder.
type localGraphs struct{ *store.Store }

func (l localGraphs) snapshot(ctx context.Context) (snapshot, error) {
	s, err := l.Snapshot(ctx)
	return snapshotOf(s), err
}

func snapshotOf(s store.Snapshot) snapshot {
	return snapshot{s.Graph, s.Results, s.Bytes, s.Format, s.Release}
}

func (l localGraphs) warning(context.Context) (text string, unwritable bool) {
	if problem, ok := errors.AsType[*store.Problem](l.Problem()); ok {
		return problem.Error(), problem.Unwritable
	}
	return "", false
}

// Open opens the store in the folder dir. Unless options say ReadOnly or
// MustExist, it creates an empty store if there is none. It never waits for a lock.
//
// A writer keeps to the folder that it opened, also if that is moved. If its files are deleted
// or replaced, updates fail with ErrWriteFailed. A reader follows whichever store is at dir.
//
// dir may also be the URL that [DB.Publish] copied a graph to. That DB only reads.
func Open(dir string, options *Options) (*DB, error) {
	o, err := options.resolved()
	if err != nil {
		return nil, err
	}
	if remote.IsURL(dir) {
		return openRemote(dir, o)
	}
	access := folder.Create
	if o.ReadOnly {
		access = folder.Read
	} else if o.MustExist {
		access = folder.Write
	}
	local, err := store.Open(dir, access, o.forStore())
	if err != nil {
		return nil, err
	}
	return &DB{options: o, graphs: localGraphs{local}, local: local, memory: budget.NewPool(local.Shares.Queries)}, nil
}

// Close releases the store, and abandons a compaction that is running. Calls that are
// running may end with ErrClosed, and an update among them is then not made. It may
// be called from a callback. A second call does nothing.
func (db *DB) Close() error {
	if db == nil || db.graphs == nil || db.closed.Swap(true) {
		return nil
	}
	return db.graphs.Close()
}

// ready returns why a call cannot start, if it cannot.
func (db *DB) ready(ctx context.Context) error {
	if db == nil || db.graphs == nil || db.closed.Load() {
		return ErrClosed
	}
	return ctx.Err()
}

// Info describes a store's graph.
type Info struct {
	Vertices int64 `json:"vertices"`
	Edges    int64 `json:"edges"`
	Weighted bool  `json:"weighted"`
	// Volume is the sum of all degrees: twice the total weight of the edges.
	Volume float64 `json:"volume"`
	// MaxDegree is the most neighbours that a vertex has.
	MaxDegree int64 `json:"max_degree"`
	// Pending counts the changes that have not been compacted.
	Pending int64 `json:"pending"`
	// Bytes is the graph's size in the store, without the result cache.
	Bytes int64 `json:"bytes"`
	// Format is the version of the store's format.
	Format int `json:"format"`
	// Warning is for people, such as of a compaction that has failed, or a server that can evict the graph.
	Warning string `json:"warning,omitempty"`
	// Unwritable says that this DB's updates fail for now, as on a full disk. Warning says why.
	Unwritable bool `json:"unwritable,omitempty"`
}

// Info describes the graph.
func (db *DB) Info(ctx context.Context) (Info, error) {
	return read(db.at(ctx), func(v view) (Info, error) {
		described, err := store.Describe(ctx, v.graph, v.bytes, v.format)
		info := newInfo(described)
		info.Warning, info.Unwritable = db.graphs.warning(ctx)
		return info, err
	})
}

func newInfo(d store.Described) Info {
	return Info{
		Vertices: d.Vertices, Edges: d.Edges, Weighted: d.Weighted, Volume: d.Volume,
		MaxDegree: d.MaxLen, Pending: d.Pending, Bytes: d.Bytes, Format: d.Format,
	}
}
