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
	"sync/atomic"

	"github.com/zeebo/xxh3"

	"github.com/heatwalk/heatwalk/adjacency/internal/layout"
	"github.com/heatwalk/heatwalk/adjacency/internal/overlay"
	"github.com/heatwalk/heatwalk/internal/attr"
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
	// Pending counts the changes since the graph was built. PendingBytes is the memory of those that are in no Table.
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
	store       kv.Reader
	meta        layout.Meta
	vertices    uint32
	degrees     *layout.DegreeTable
	cache       *listCache
	builtSchema *attr.Schema
	// maxDegree is nil until it has been read.
	maxDegree atomic.Pointer[float64]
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
	summary overlay.Summary
	// changes also has the names of the vertices added since the build, which are numbered after the stored ones.
	changes       overlay.Stack
	schema        *attr.Schema
	noSuggestions bool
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
	s := &stored{store: store, meta: meta, vertices: runs.Vertices(), degrees: layout.NewDegreeTable(runs), cache: newListCache(cacheBytes), builtSchema: new(attr.Schema)}
	if meta.Described {
		if s.builtSchema, err = readSchema(ctx, store); err != nil {
			return nil, err
		} else if s.builtSchema == nil {
			return nil, errs.Newf(errs.ErrCorrupt, "the schema of the attributes is missing")
		}
	}
	return s.asBuilt(), nil
}

func (s *stored) asBuilt() *Graph {
	totals := overlay.Totals{Vertices: int64(s.meta.Vertices), Edges: int64(s.meta.Edges), Weight: s.meta.Weight, Weighted: s.meta.Weighted}
	return &Graph{stored: s, schema: s.builtSchema, summary: overlay.Summary{Version: s.meta.ID, Totals: totals, PeakWeight: totals.Weight, Numbered: s.vertices}}
}

// ReplayAll returns the graph after some records from [Editor.Commit], in order.
func (g *Graph) ReplayAll(records [][]byte) (_ *Graph, err error) {
	next, draft := *g, overlay.NewDraft(g.summary.Numbered)
	s := &next.summary
	for _, record := range records {
		if s.Totals, err = draft.AddRecord(record); err != nil {
			return nil, err
		}
		s.Version, s.PeakWeight = xxh3.HashSeed(record, s.Version), max(s.PeakWeight, s.Weight)
	}
	layer := draft.Seal()
	s.Numbered, next.changes = draft.Numbered(), g.changes.Push(layer)
	if encoded, changed := layer.Schema(); changed {
		next.schema = new(attr.Schema)
		*next.schema, err = attr.DecodeSchema(encoded)
	}
	return &next, err
}

// Info describes the graph.
func (g *Graph) Info() Info {
	s := g.summary
	return Info{s.Version, s.Vertices, s.Edges, s.Weight, s.Weighted, s.Pending, g.changes.Bytes()}
}

// Removed counts the vertices that have been removed since the build. [Graph.Each] needs four bytes for each.
func (g *Graph) Removed() int64 { return int64(g.summary.Numbered) - g.summary.Vertices }

// WithoutSuggestions returns the graph, but its errors name no vertex that the caller did not.
func (g *Graph) WithoutSuggestions() *Graph {
	next := *g
	next.noSuggestions = true
	return &next
}

// Suggests reports whether errors may name other vertices.
func (g *Graph) Suggests() bool { return !g.noSuggestions }

// ResizeCache empties the cache of decoded lists, which all versions share, and gives it a new size.
func (g *Graph) ResizeCache(bytes int64) { g.cache.resize(bytes) }

// NewReader returns a view of the graph for one query.
func (g *Graph) NewReader() *Reader { return &Reader{graph: g} }

// forOnePass returns a reader that leaves the caches alone, and so reads everything from the store.
func (g *Graph) forOnePass() *Reader {
	own := *g
	own.changes = g.changes.ForOnePass()
	return &Reader{graph: &own, uncached: true}
}
