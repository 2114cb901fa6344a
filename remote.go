package heatwalk

import (
	"context"
	"errors"
	"io"
	"sync"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/budget"
	"github.com/heatwalk/heatwalk/internal/disk"
	"github.com/heatwalk/heatwalk/internal/remote"
	"github.com/heatwalk/heatwalk/internal/store/resultcache"
)

func openRemote(url string, o Options) (*DB, error) {
	server, err := remote.Connect(url)
	if err != nil {
		return nil, err
	}
	shares := budget.Divide(o.Memory)
	// There are no blocks to cache, and a miss costs more.
	graphs := &remoteGraphs{server: server, listBytes: shares.Lists + shares.Pages}
	db := &DB{options: o, graphs: graphs, memory: budget.NewPool(shares.Queries)}
	// A first read shows that the graph is there, and survives a publish as any other does.
	if _, err := read(db.at(context.Background()), func(view) (bool, error) { return true, nil }); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

// remoteGraphs implements graphStore for a graph on servers.
type remoteGraphs struct {
	server    remote.Server
	listBytes int64

	mu    sync.Mutex
	id    string
	graph *adjacency.Graph
}

// snapshot asks each time which generation is current, so that a publish takes effect at once.
func (r *remoteGraphs) snapshot(ctx context.Context) (snapshot, error) {
	current, err := r.server.Current(ctx)
	if err != nil {
		return snapshot{}, err
	}
	r.mu.Lock()
	graph, known := r.graph, r.id == current.ID
	r.mu.Unlock()
	if !known {
		if graph, err = adjacency.Open(ctx, current, r.listBytes); err != nil {
			return snapshot{}, err
		}
		graph = r.adopt(current.ID, graph)
	}
	return snapshot{graph, remoteResults{r.server, current.ID}, current.Bytes, current.Format, func() {}}, nil
}

// adopt makes graph the one that has the list cache, unless another call has just opened the same.
func (r *remoteGraphs) adopt(id string, graph *adjacency.Graph) *adjacency.Graph {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.id != id {
		if r.graph != nil {
			r.graph.ResizeCache(0)
		}
		r.id, r.graph = id, graph
	}
	return r.graph
}

func (r *remoteGraphs) warning(ctx context.Context) (text string, unwritable bool) {
	return r.server.Warning(ctx), false
}

func (r *remoteGraphs) Close() error {
	r.server.Close()
	return nil
}

// remoteResults implements resultStore.
type remoteResults struct {
	server       remote.Server
	generationID string
}

func (r remoteResults) Get(ctx context.Context, key []byte) []byte { return r.server.Recall(ctx, key) }
func (r remoteResults) Put(ctx context.Context, key, value []byte) {
	r.server.Remember(ctx, r.generationID, key, value)
}
func (r remoteResults) Clear(ctx context.Context) error { return r.server.Forget(ctx) }

// A server keeps no files, which would take room that the check before a publish has not allowed for.
func (remoteResults) GetFile([]byte) (disk.ReadableFile, int64) { return nil, 0 }
func (remoteResults) PutFile([]byte, func(io.Writer) error)     {}

func (r remoteResults) Stats(ctx context.Context) (stats resultcache.Stats, err error) {
	stats.Entries, stats.Bytes, err = r.server.Remembered(ctx)
	return stats, err
}
