package adjacency

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/heatwalk/heatwalk/adjacency/internal/layout"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/radix"
)

// A window is fetched in one call to the engine. These bounds keep its memory
// near a megabyte, whatever the size of a frontier or the degree of a hub.
const (
	windowChunks    = 4096
	windowNeighbors = 128 << 10
)

// window is a batch of chunks to fetch, with the memory for doing so.
type window struct {
	ids       []chunkID
	owners    []int // which of the caller's vertices wants each chunk
	chunks    []chunk
	neighbors int
	draws     []draws
	// named asks for the names of added vertices too. A stored one always has its own.
	named bool

	missing      []int
	added        []int
	order, spare [][2]uint64
	keys         [][]byte
	keyOwners    []int
	keyBytes     []byte
	decoded      []uint32
	weights      []float64
	names        []byte
}

var windows = sync.Pool{New: func() any { return new(window) }}

func newWindow() *window {
	w, _ := windows.Get().(*window)
	return w
}

func (w *window) release() {
	w.reset()
	w.named = false
	windows.Put(w)
}

func (w *window) reset() {
	clear(w.chunks) // they would pin slabs that the cache has dropped
	w.ids, w.owners, w.chunks, w.draws, w.neighbors = w.ids[:0], w.owners[:0], w.chunks[:0], w.draws[:0], 0
}

// add asks for a chunk of about the given length. One window's ids are all of one kind.
func (w *window) add(id chunkID, owner, length int) {
	w.ids, w.owners = append(w.ids, id), append(w.owners, owner)
	w.neighbors += length
}

func (w *window) full() bool { return len(w.ids) >= windowChunks || w.neighbors >= windowNeighbors }

// inWindows lets ask add chunks for each of n items, and visits them in that order.
func (r *Reader) inWindows(ctx context.Context, n int, ask func(w *window, item int), visit func(owner int, id chunkID, c chunk)) error {
	w := newWindow()
	defer w.release()
	for item := range n {
		ask(w, item)
		if w.full() {
			if err := r.flush(ctx, w, visit); err != nil {
				return err
			}
		}
	}
	return r.flush(ctx, w, visit)
}

// flush fetches and visits the window's chunks, and empties it.
func (r *Reader) flush(ctx context.Context, w *window, visit func(owner int, id chunkID, c chunk)) error {
	if err := r.fetch(ctx, w); err != nil {
		return err
	}
	for n := range w.chunks {
		visit(w.owners[n], w.ids[n], w.chunks[n])
	}
	w.reset()
	return nil
}

// fetch fills w.chunks: from the cache if it can, and otherwise from the store.
func (r *Reader) fetch(ctx context.Context, w *window) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	g, cache := r.graph, r.graph.cache
	if r.uncached {
		cache = noCache
	}
	w.chunks, w.added, w.names = slices.Grow(w.chunks, len(w.ids))[:len(w.ids)], w.added[:0], w.names[:0]
	w.missing = slices.DeleteFunc(cache.get(w.ids, w.chunks, w.missing[:0]), func(i int) bool {
		// A vertex added since the build has an empty list in the store, as it were.
		added := w.ids[i].vertex() >= g.vertices
		if added {
			w.added = append(w.added, i)
		}
		return added
	})
	if w.named && len(w.added) > 0 {
		if err := r.nameAdded(ctx, w); err != nil {
			return err
		}
	}
	if len(w.missing) == 0 {
		return nil
	}
	if err := r.readMissing(ctx, w); err != nil || r.uncached {
		return err
	}
	cache.put(w.ids, w.chunks, w.keyOwners)
	return nil
}

func (r *Reader) nameAdded(ctx context.Context, w *window) error {
	slices.SortFunc(w.added, func(a, b int) int { return cmp.Compare(w.ids[a], w.ids[b]) })
	vertices := make([]uint32, len(w.added))
	for n, i := range w.added {
		vertices[n] = w.ids[i].vertex()
	}
	return r.graph.changes.Names(ctx, vertices, func(n int, name []byte) error {
		w.chunks[w.added[n]].name = keep(&w.names, name)
		return nil
	})
}

var noCache = newListCache(0)

// readMissing reads each missing chunk once, in key order.
func (r *Reader) readMissing(ctx context.Context, w *window) error {
	g := r.graph
	w.order = w.order[:0]
	for _, i := range w.missing {
		w.order = append(w.order, [2]uint64{uint64(w.ids[i]), uint64(i)})
	}
	w.spare = slices.Grow(w.spare[:0], len(w.order))
	radix.Sort(w.order, w.spare)

	w.keys, w.keyOwners, w.keyBytes = w.keys[:0], w.keyOwners[:0], w.keyBytes[:0]
	for n, wanted := range w.order {
		if n == 0 || wanted[0] != w.order[n-1][0] {
			id, start := chunkID(wanted[0]), len(w.keyBytes)
			w.keyBytes = g.appendKey(w.keyBytes, id)
			w.keys, w.keyOwners = append(w.keys, w.keyBytes[start:]), append(w.keyOwners, int(wanted[1]))
		}
	}

	w.decoded, w.weights = w.decoded[:0], w.weights[:0]
	found := 0
	err := r.get(ctx, w.keys, func(k int, value []byte) (err error) {
		found++
		i := w.keyOwners[k]
		w.chunks[i], err = w.decode(g.stored, w.ids[i], value)
		return err
	})
	if err != nil {
		return err
	}
	if found < len(w.keys) {
		return errs.Newf(errs.ErrCorrupt, "%d adjacency lists are missing", len(w.keys)-found)
	}
	for n := 1; n < len(w.order); n++ {
		if w.order[n][0] == w.order[n-1][0] {
			w.chunks[w.order[n][1]] = w.chunks[w.order[n-1][1]]
		}
	}
	return nil
}

func (s *stored) appendKey(dst []byte, id chunkID) []byte {
	switch id.index() {
	case pageIndex:
		return layout.AppendPageKey(dst, id.vertex())
	case totalsIndex:
		return layout.AppendTotalsKey(dst, id.vertex())
	}
	return layout.AppendChunkKey(dst, s.storedLen(id.vertex()), id.vertex(), id.index())
}

func (w *window) decode(s *stored, id chunkID, value []byte) (c chunk, err error) {
	var weights int
	switch id.index() {
	case pageIndex:
		weights = layout.PageLen(s.vertices, id.vertex())
	case totalsIndex:
		weights = int(layout.Chunks(s.storedLen(id.vertex())))
	case 0:
		if c.name, value, err = layout.CutName(value); err != nil {
			return c, err
		}
		c.name = keep(&w.names, c.name)
		fallthrough
	default:
		count := layout.ChunkLen(s.storedLen(id.vertex()), id.index())
		if w.decoded, value, err = layout.DecodeNeighbors(w.decoded, value, count, s.vertices); err != nil {
			return c, err
		}
		c.neighbors = w.decoded[len(w.decoded)-count:]
		if s.meta.Weighted {
			weights = count
		}
	}
	w.weights, err = layout.DecodeWeights(w.weights, value, weights)
	if err == nil && weights > 0 {
		c.weights = w.weights[len(w.weights)-weights:]
	}
	return c, err
}
