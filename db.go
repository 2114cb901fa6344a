package heatwalk

import (
	"context"
	"errors"
	"sync/atomic"

	"github.com/heatwalk/heatwalk/internal/budget"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/progress"
	"github.com/heatwalk/heatwalk/internal/query"
	"github.com/heatwalk/heatwalk/internal/remote"
	"github.com/heatwalk/heatwalk/internal/snapshot"
	"github.com/heatwalk/heatwalk/internal/store"
	"github.com/heatwalk/heatwalk/internal/store/folder"
)

// DB is an open store. It is safe for concurrent use.
type DB struct {
	options Options
	backend backend
	// writer is the backend again if this DB may change it. Otherwise whyReadOnly says why not.
	writer      *store.Store
	whyReadOnly string
	engine      query.Engine
	closed      atomic.Bool
}

// backend is where a DB's graph lives: a folder or a server.
type backend interface {
	// Snapshot returns the newest version.
	Snapshot(ctx context.Context) (snapshot.Snapshot, error)
	// Warning returns what people should know of the store, if anything, and whether that stops updates.
	Warning(ctx context.Context) (text string, unwritable bool)
	VerifyFiles(ctx context.Context, report progress.Func) error
	Close() error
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
	if o.ReadOnly {
		return &DB{options: o, backend: local, whyReadOnly: "it was opened that way"}, nil
	}
	return &DB{options: o, backend: local, writer: local}, nil
}

func openRemote(url string, o Options) (*DB, error) {
	published, err := remote.Open(url, budget.Divide(o.Memory), o.TempDir, o.ResultCache >= 0)
	if err != nil {
		return nil, err
	}
	const whyReadOnly = "a published graph does not change; update its folder, and publish that again"
	db := &DB{options: o, backend: published, whyReadOnly: whyReadOnly}
	// A first read shows that the graph is there, and survives a publish as any other does.
	if _, err := read(db.at(context.Background()), view.schema); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

// Close releases the store, and abandons a compaction that is running. Calls that are
// running may end with ErrClosed, and an update among them is then not made. It may
// be called from a callback. A second call does nothing.
func (db *DB) Close() error {
	if db == nil || db.backend == nil || db.closed.Swap(true) {
		return nil
	}
	return db.backend.Close()
}

// ready returns why a call cannot start, if it cannot.
func (db *DB) ready(ctx context.Context) error {
	if db == nil || db.backend == nil || db.closed.Load() {
		return ErrClosed
	}
	return ctx.Err()
}

func (db *DB) writable(ctx context.Context) error {
	if err := db.ready(ctx); err != nil || db.writer != nil {
		return err
	}
	return errs.Newf(ErrReadOnly, "%s", db.whyReadOnly)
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
	// Tuning is what [DB.Tune] has stored, or zero.
	Tuning Tuning `json:"tuning,omitzero"`
	// Warning is for people, such as of a compaction that has failed, or a server that can evict the graph.
	Warning string `json:"warning,omitempty"`
	// Unwritable says that this DB's updates fail for now, as on a full disk. Warning says why.
	Unwritable bool `json:"unwritable,omitempty"`
}

// Info describes the graph.
func (db *DB) Info(ctx context.Context) (Info, error) {
	return read(db.at(ctx), func(v view) (Info, error) {
		facts, err := v.Facts(ctx)
		info := newInfo(facts)
		info.Warning, info.Unwritable = db.backend.Warning(ctx)
		return info, err
	})
}

func newInfo(d snapshot.Facts) Info {
	return Info{
		Vertices: d.Vertices, Edges: d.Edges, Weighted: d.Weighted, Volume: d.Volume,
		MaxDegree: d.MaxLen, Pending: d.Pending, Bytes: d.Bytes, Format: d.Format, Tuning: Tuning(d.Tuning),
	}
}
