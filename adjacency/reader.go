package adjacency

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/heatwalk/heatwalk/adjacency/internal/layout"
	"github.com/heatwalk/heatwalk/adjacency/internal/overlay"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/radix"
)

// Reader is one query's view of a Graph. Its methods take a whole frontier, so
// that the engine can order and overlap the reads. It is safe for concurrent use.
type Reader struct {
	graph   *Graph
	lookups atomic.Int64
	// uncached is for a pass over the whole graph, which would flush the cache and must see the disk.
	uncached bool
}

// Visitor receives a piece of the list of the i-th vertex asked for. Pieces come
// in the order of the vertices, and a list's neighbours ascend. weights is nil
// in an unweighted graph. Neither slice may be changed or kept.
type Visitor = func(i int, neighbors []uint32, weights []float64)

// Lookups returns the number of keys read from the store so far.
func (r *Reader) Lookups() int64 { return r.lookups.Load() }

func (r *Reader) get(ctx context.Context, keys [][]byte, visit func(int, []byte) error) error {
	r.lookups.Add(int64(len(keys)))
	return r.graph.store.Get(ctx, keys, visit)
}

// Volume returns the sum of all degrees.
func (r *Reader) Volume() float64 { return r.graph.totals.Weight }

// MeanWeight returns the mean weight of an edge.
func (r *Reader) MeanWeight() float64 { return r.graph.Info().MeanWeight() }

// Len returns the number of neighbours of a vertex, or 0 if there is no such vertex.
func (r *Reader) Len(vertex uint32) int {
	switch s := r.graph.changes.State(vertex); {
	case s == nil:
		return int(r.graph.storedLen(vertex))
	case s.Len == overlay.Removed:
		return 0
	default:
		return int(s.Len)
	}
}

func (r *Reader) checkNumbers(vertices []uint32) error {
	if len(vertices) > 0 && slices.Max(vertices) >= r.graph.numbered() {
		return errs.Newf(errs.ErrUnknownVertex, "number %d", slices.Max(vertices))
	}
	return nil
}

// Degrees sets degrees[i] to the total weight of the edges of vertices[i].
func (r *Reader) Degrees(ctx context.Context, vertices []uint32, degrees []float64) error {
	if err := r.checkNumbers(vertices); err != nil {
		return err
	}
	if err := r.storedDegrees(ctx, vertices, degrees); err != nil {
		return err
	}
	r.graph.changes.Degrees(vertices, degrees)
	return nil
}

func (r *Reader) storedDegrees(ctx context.Context, vertices []uint32, degrees []float64) error {
	s := r.graph.stored
	if !s.meta.Weighted || len(vertices) == 0 {
		for i, v := range vertices {
			degrees[i] = float64(s.storedLen(v))
		}
		return nil
	}
	if half := len(vertices) / 2; half > 16<<10 { // bounds the memory for sorting
		if err := r.storedDegrees(ctx, vertices[:half], degrees); err != nil {
			return err
		}
		return r.storedDegrees(ctx, vertices[half:], degrees[half:])
	}
	// Many vertices share a page, and sorting brings them together.
	records := make([][2]uint64, 0, 2*len(vertices))
	for i, v := range vertices {
		degrees[i] = 0
		if v < s.vertices {
			records = append(records, [2]uint64{uint64(v / layout.PageSize), uint64(i)})
		}
	}
	radix.Sort(records, records[len(records):cap(records)])
	return r.inWindows(ctx, len(records), func(w *window, n int) {
		if n == 0 || records[n][0] != records[n-1][0] {
			w.add(chunkOf(uint32(records[n][0]), pageIndex), n, 2*layout.PageSize)
		}
	}, func(n int, id chunkID, page chunk) {
		for ; n < len(records) && uint32(records[n][0]) == id.vertex(); n++ {
			degrees[records[n][1]] = page.weights[vertices[records[n][1]]%layout.PageSize]
		}
	})
}

// Neighbors visits the whole list of each vertex.
func (r *Reader) Neighbors(ctx context.Context, vertices []uint32, visit Visitor) error {
	return r.visitLists(ctx, vertices, false, func(i int, c chunk) { visit(i, c.neighbors, c.weights) })
}

// LowerNeighbors visits enough of each list to cover the neighbours numbered
// below its vertex. That meets every edge from one end, and reads little of a
// hub, since few vertices come before it.
func (r *Reader) LowerNeighbors(ctx context.Context, vertices []uint32, visit Visitor) error {
	return r.visitLists(ctx, vertices, true, func(i int, c chunk) { visit(i, c.neighbors, c.weights) })
}

// SparseNeighbors visits enough of a vertex's list to cover the count neighbours
// that have the fewest of their own. As built, those are at its end. Pending
// changes may have given any vertex fewer, so then it visits the whole list.
func (r *Reader) SparseNeighbors(ctx context.Context, vertex uint32, count int, visit Visitor) error {
	length := r.graph.storedLen(vertex)
	if len(r.graph.changes) > 0 || count <= 0 || count >= int(length) {
		return r.Neighbors(ctx, []uint32{vertex}, visit)
	}
	first := (length - uint32(count)) / layout.ChunkSize
	return r.inWindows(ctx, int(layout.Chunks(length)-first), func(w *window, n int) {
		w.add(chunkOf(vertex, first+uint32(n)), 0, layout.ChunkSize)
	}, func(_ int, _ chunkID, c chunk) { visit(0, c.neighbors, c.weights) })
}

// visitLists visits at least one piece of each list, with the changes merged in. The first has the name.
func (r *Reader) visitLists(ctx context.Context, vertices []uint32, lowerOnly bool, visit func(int, chunk)) error {
	g := r.graph
	chunksOf := func(v uint32) uint32 {
		if lowerOnly {
			return layout.Chunks(min(v, g.storedLen(v)))
		}
		return layout.Chunks(g.storedLen(v))
	}
	if len(g.changes) == 0 {
		return r.visitStored(ctx, vertices, chunksOf, func(i int, _ chunkID, c chunk) { visit(i, c) })
	}
	m := newMerger(g.totals.Weighted, visit)
	defer m.release()
	return r.visitStored(ctx, vertices, chunksOf, func(i int, id chunkID, c chunk) {
		v, through := id.vertex(), uint32(math.MaxUint32)
		if id.index() == 0 {
			m.changes = g.changes.Changes(v)
		}
		switch {
		case len(m.changes.Neighbors) == 0 && g.totals.Weighted == g.meta.Weighted:
			visit(i, c)
			return
		case len(m.changes.Neighbors) == 0:
		case id.index()+1 < chunksOf(v):
			through = c.neighbors[len(c.neighbors)-1]
		case lowerOnly:
			through = v
		}
		m.visitMerged(i, c, through)
	})
}

// visitStored visits, for each vertex, as many of its first stored chunks as chunksOf asks for.
func (r *Reader) visitStored(ctx context.Context, vertices []uint32, chunksOf func(vertex uint32) uint32, visit func(int, chunkID, chunk)) error {
	if err := r.checkNumbers(vertices); err != nil {
		return err
	}
	w := newWindow()
	defer w.release()
	for i, v := range vertices {
		degree := r.graph.storedLen(v)
		for index := range chunksOf(v) {
			w.add(chunkOf(v, index), i, layout.ChunkLen(degree, index))
			if w.full() {
				if err := r.flush(ctx, w, visit); err != nil {
					return err
				}
			}
		}
	}
	return r.flush(ctx, w, visit)
}

// Weight returns the weight of an edge, or 0 if there is none. It searches the
// shorter of the two lists, so an edge at a hub costs no more than another.
func (r *Reader) Weight(ctx context.Context, u, v uint32) (weight float64, err error) {
	if weight, changed := r.graph.changes.Weight(u, v); changed || max(u, v) >= r.graph.vertices {
		return weight, nil
	}
	u, v = max(u, v), min(u, v)
	for low, high := uint32(0), layout.Chunks(r.graph.storedLen(u)); low < high && err == nil; {
		middle := (low + high) / 2
		err = r.inWindows(ctx, 1, func(w *window, _ int) { w.add(chunkOf(u, middle), 0, 0) }, func(_ int, _ chunkID, c chunk) {
			switch i, found := slices.BinarySearch(c.neighbors, v); {
			case found && c.weights != nil:
				weight, high = c.weights[i], low
			case found:
				weight, high = 1, low
			case i == len(c.neighbors):
				low = middle + 1
			case i == 0:
				high = middle
			default:
				high = low
			}
		})
	}
	return weight, err
}
