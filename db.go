package heatwalk

import (
	"context"
	"sync/atomic"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/budget"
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
	results resultStore
	memory  *budget.Pool
	closed  atomic.Bool
}

// graphStore is where a DB's graph lives.
type graphStore interface {
	// Snapshot returns the newest graph, which stays readable until release is called.
	Snapshot(ctx context.Context) (graph *adjacency.Graph, release func(), err error)
	Describe(ctx context.Context) (bytes int64, warning string, err error)
	Close() error
}

// resultStore is where a DB caches results. Get and Put are best effort.
type resultStore interface {
	Get(ctx context.Context, key []byte) []byte
	Put(ctx context.Context, key, value []byte)
	Stats(ctx context.Context) (resultcache.Stats, error)
	Clear(ctx context.Context) error
	Close()
}

// Open opens the store in the folder dir. Unless options say ReadOnly or
// MustExist, it creates an empty store if there is none. It never waits for a lock.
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
	return &DB{
		options: o, graphs: local, local: local, memory: budget.NewPool(local.Shares.Queries),
		results: local.Results(o.ResultCache, o.ReadOnly),
	}, nil
}

// Close releases the store. Calls that are running may end with ErrClosed, and an
// update among them is then not made. A second call does nothing.
func (db *DB) Close() error {
	if db == nil || db.graphs == nil || db.closed.Swap(true) {
		return nil
	}
	db.results.Close()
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
	// Warning is for people, such as of a server that can evict the graph.
	Warning string `json:"warning,omitempty"`
}

// Info describes the graph.
func (db *DB) Info(ctx context.Context) (Info, error) {
	return read(db.at(ctx), func(v view) (Info, error) {
		bytes, warning, err := db.graphs.Describe(ctx)
		info := newInfo(v.graph.Info(), v.graph.MaxLen(), bytes)
		info.Warning = warning
		return info, err
	})
}

func newInfo(g adjacency.Info, maxLen, bytes int64) Info {
	return Info{g.Vertices, g.Edges, g.Weighted, g.Volume, maxLen, g.Pending, bytes, folder.Format, ""}
}
