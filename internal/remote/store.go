package remote

import (
	"cmp"
	"context"
	"os"
	"sync"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/budget"
	"github.com/heatwalk/heatwalk/internal/disk"
	"github.com/heatwalk/heatwalk/internal/progress"
	"github.com/heatwalk/heatwalk/internal/snapshot"
)

// Store hands out snapshots of a graph on servers. It is safe for concurrent use.
type Store struct {
	server    Server
	resources *snapshot.Resources

	mu    sync.Mutex
	id    string
	graph *adjacency.Graph
}

// Open connects to the graph at a URL. Scratch files go in tempDir, or in the system's folder for them.
func Open(url string, shares budget.Shares, tempDir string, caching bool) (*Store, error) {
	server, err := Connect(url)
	if err != nil {
		return nil, err
	}
	return &Store{server: server, resources: &snapshot.Resources{
		Shares:  shares,
		Queries: budget.NewPool(shares.Queries),
		Scratch: func() (disk.File, error) { return disk.Disk{}.Scratch(cmp.Or(tempDir, os.TempDir())) },
		Caching: caching,
	}}, nil
}

// Snapshot asks each time which generation is current, so that a publish takes effect at once.
func (r *Store) Snapshot(ctx context.Context) (snapshot.Snapshot, error) {
	current, err := r.server.Current(ctx)
	if err != nil {
		return snapshot.Snapshot{}, err
	}
	r.mu.Lock()
	graph, known := r.graph, r.id == current.ID
	r.mu.Unlock()
	if !known {
		// There are no blocks to cache, and a miss costs more.
		listBytes := r.resources.Shares.Lists + r.resources.Shares.Pages
		if graph, err = adjacency.Open(ctx, current, listBytes); err != nil {
			return snapshot.Snapshot{}, err
		}
		graph = r.adopt(current.ID, graph)
	}
	return snapshot.Snapshot{
		Graph:     graph,
		Bytes:     current.Bytes,
		Format:    current.Format,
		Results:   current.Results,
		Resources: r.resources,
		Release:   func() {},
	}, nil
}

// adopt makes graph the one that has the list cache, unless another call has just opened the same.
func (r *Store) adopt(id string, graph *adjacency.Graph) *adjacency.Graph {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.id != id {
		if r.graph != nil {
			r.graph.ResizeCache(0)
		}
		r.id = id
		r.graph = graph
	}
	return r.graph
}

// Warning says how the server's settings endanger the graph, if they do.
func (r *Store) Warning(ctx context.Context) (text string, unwritable bool) {
	return r.server.Warning(ctx), false
}

// VerifyFiles has no files to check.
func (r *Store) VerifyFiles(context.Context, progress.Func) error { return nil }

// Close ends the connections.
func (r *Store) Close() error {
	r.server.Close()
	return nil
}
