// Package adjacency reads and changes a graph that is held in keys and values.
//
// Vertices are numbered from 0 by falling degree. A small table therefore gives
// every degree without a read, and hubs, which most queries visit, share blocks.
// A list is stored in chunks, so one step of a walk is one point lookup at a hub
// too. Package bulk builds such a graph.
//
// The keys never change. An [Editor] makes a new [Graph] that shares them, and
// whose changes are merged into the lists as they are read.
//
// An application does not need this package: it imports heatwalk.
package adjacency

import (
	"context"

	"github.com/zeebo/xxh3"

	"github.com/heatwalk/heatwalk/adjacency/internal/layout"
	"github.com/heatwalk/heatwalk/adjacency/internal/overlay"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/kv"
)

// MinWeight bounds the weight of an edge, and MaxWeight the graph's volume.
const MinWeight, MaxWeight = layout.MinWeight, layout.MaxWeight

// Info describes a graph.
type Info struct {
	// Version differs between any two loads, and after every change.
	Version         uint64
	Vertices, Edges int64
	// Volume is the sum of all degrees.
	Volume   float64
	Weighted bool
	// Pending counts the changes since the graph was built, and PendingBytes is their memory.
	Pending, PendingBytes int64
}

// MeanWeight returns the mean weight of an edge, or 1 if there is none.
func (i Info) MeanWeight() float64 {
	if i.Edges == 0 {
		return 1
	}
	return i.Volume / float64(2*i.Edges)
}

// stored is a graph as it was built, with its cache of decoded lists.
type stored struct {
	store    kv.Reader
	meta     layout.Meta
	vertices uint32
	degrees  *layout.DegreeTable
	cache    *listCache
	added    addedNames
}

// storedLen returns the length of a vertex's stored list, which is 0 for a vertex added since.
func (s *stored) storedLen(vertex uint32) uint32 {
	if vertex >= s.vertices {
		return 0
	}
	return s.degrees.Degree(vertex)
}

// Graph is one version of a graph. It never changes, and is safe for concurrent use.
type Graph struct {
	*stored
	version uint64
	totals  overlay.Totals
	changes overlay.Stack
	// names are those of the vertices added since the build, which are numbered after the stored ones.
	names     []string
	nameBytes int64
}

// Open reads the graph's description from store. Decoded lists will take up to cacheBytes.
func Open(ctx context.Context, store kv.Reader, cacheBytes int64) (*Graph, error) {
	var values [2][]byte
	err := store.Get(ctx, [][]byte{layout.DegreesKey(), layout.MetaKey()}, func(i int, value []byte) error {
		values[i] = append(values[i], value...)
		return nil
	})
	if err != nil {
		return nil, err
	}
	meta, err := layout.DecodeMeta(values[1])
	if err != nil {
		return nil, err
	}
	runs, err := layout.DecodeRuns(values[0])
	if err != nil {
		return nil, err
	}
	if uint64(runs.Vertices()) != meta.Vertices || runs.Volume() != 2*meta.Edges {
		return nil, errs.Newf(errs.ErrCorrupt, "the degree table disagrees with the graph's counts")
	}
	s := &stored{store: store, meta: meta, vertices: runs.Vertices(), degrees: layout.NewDegreeTable(runs), cache: newListCache(cacheBytes)}
	return s.asBuilt(), nil
}

func (s *stored) asBuilt() *Graph {
	return &Graph{stored: s, version: s.meta.ID, totals: overlay.Totals{
		Vertices: int64(s.meta.Vertices), Edges: int64(s.meta.Edges), Weight: s.meta.Weight, Weighted: s.meta.Weighted,
	}}
}

// Replay returns the graph after a record from [Editor.Commit].
func (g *Graph) Replay(record []byte) (*Graph, error) {
	r, err := overlay.DecodeRecord(record, g.numbered())
	if err != nil {
		return nil, err
	}
	next := *g
	for _, name := range r.Names {
		next.addName(name)
	}
	next.version, next.totals, next.changes = xxh3.HashSeed(record, g.version), r.Totals, g.changes.Push(r.Layer)
	return &next, nil
}

// numbered returns how many numbers have been given out. Removed vertices keep theirs.
func (g *Graph) numbered() uint32 { return g.vertices + uint32(len(g.names)) }

// Info describes the graph.
func (g *Graph) Info() Info {
	t := g.totals
	return Info{g.version, t.Vertices, t.Edges, t.Weight, t.Weighted, t.Pending, g.changes.Bytes() + g.nameBytes}
}

// MaxLen returns the most neighbours that any vertex has.
func (g *Graph) MaxLen() int64 {
	unchanged := uint32(0)
	for g.changes.State(unchanged) != nil {
		unchanged++
	}
	most := g.storedLen(unchanged)
	for s := range g.changes.States {
		if s.Len != overlay.Removed {
			most = max(most, s.Len)
		}
	}
	return int64(most)
}

// ResizeCache empties the cache of decoded lists, which all versions share, and gives it a new size.
func (g *Graph) ResizeCache(bytes int64) { g.cache.resize(bytes) }

// NewReader returns a view of the graph for one query.
func (g *Graph) NewReader() *Reader { return &Reader{graph: g} }
