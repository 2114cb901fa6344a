package adjacency

import (
	"cmp"
	"context"
	"slices"
	"sort"

	"github.com/heatwalk/heatwalk/adjacency/internal/overlay"
)

// Piece is part of a vertex's list. Its slices are valid only during the visit.
type Piece struct {
	Vertex uint32
	// First marks a list's first piece, which alone has the Name.
	First bool
	Name  []byte
	// Len is the length of the whole list.
	Len       int
	Neighbors []uint32
	// Weights is nil in an unweighted graph.
	Weights []float64
}

// Each visits every list in order, in constant memory. It closes the gaps that
// removed vertices leave, so its numbers are not those of a [Reader].
func (g *Graph) Each(ctx context.Context, visit func(Piece) error) error {
	if g.Removed() == 0 {
		return g.each(ctx, visit)
	}
	closeUp, err := g.GapCloser(ctx)
	if err != nil {
		return err
	}
	var neighbors []uint32
	return g.each(ctx, func(p Piece) error {
		neighbors = neighbors[:0]
		for _, u := range p.Neighbors {
			neighbors = append(neighbors, closeUp(u))
		}
		p.Vertex, p.Neighbors = closeUp(p.Vertex), neighbors
		return visit(p)
	})
}

// GapCloser returns the function from a vertex's number in a [Reader] to its number in Each.
func (g *Graph) GapCloser(ctx context.Context) (closeUp func(uint32) uint32, err error) {
	var gaps []uint32
	if g.Removed() > 0 {
		gaps, err = g.changes.RemovedVertices(ctx)
	}
	return func(v uint32) uint32 {
		below, _ := slices.BinarySearch(gaps, v)
		return v - uint32(below)
	}, err
}

// EachLen visits the length of every list, in the order of Each, without reading any.
func (g *Graph) EachLen(ctx context.Context, visit func(neighbors int)) error {
	return g.forOnePass().eachState(ctx, func(states []overlay.State) error {
		for _, s := range states {
			if s.Len != overlay.Removed {
				visit(int(s.Len))
			}
		}
		return ctx.Err()
	})
}

// NamesOf returns the names of some vertices, by the numbers that Each gives them.
func (g *Graph) NamesOf(ctx context.Context, vertices []uint32) ([]string, error) {
	if g.Removed() > 0 {
		gaps, err := g.changes.RemovedVertices(ctx)
		if err != nil {
			return nil, err
		}
		vertices = slices.Clone(vertices)
		for i, v := range vertices {
			vertices[i] += uint32(sort.Search(len(gaps), func(below int) bool { return gaps[below]-uint32(below) > v }))
		}
	}
	names := make([]string, len(vertices))
	return names, g.NewReader().Names(ctx, vertices, func(i int, name []byte) { names[i] = string(name) })
}

// each is Each with a Reader's numbers. Another goroutine reads ahead.
func (g *Graph) each(ctx context.Context, visit func(Piece) error) error {
	pieces := readAhead(ctx, g.sendPieces)
	defer pieces.stop()
	for pieces.fill() {
		if err := ctx.Err(); err != nil {
			return err
		}
		for _, p := range pieces.ready {
			if err := visit(p); err != nil {
				return err
			}
		}
		pieces.ready = nil
	}
	return pieces.err
}

// pieceBatch is some pieces, with the memory of their slices.
type pieceBatch struct {
	pieces    []Piece
	names     []byte
	neighbors []uint32
	weights   []float64
}

func (b *pieceBatch) add(p Piece) {
	p.Name, p.Neighbors = keep(&b.names, p.Name), keep(&b.neighbors, p.Neighbors)
	if p.Weights != nil {
		p.Weights = keep(&b.weights, p.Weights)
	}
	b.pieces = append(b.pieces, p)
}

// keep appends some items to a buffer, and returns that copy.
func keep[T any](buffer *[]T, items []T) []T {
	*buffer = append(*buffer, items...)
	return slices.Clip((*buffer)[len(*buffer)-len(items):])
}

func (g *Graph) sendPieces(ctx context.Context, send func([]Piece) error) error {
	const mostPieces, mostItems = 4 << 10, 96 << 10
	var filling, sent pieceBatch
	err := g.readPieces(ctx, func(p Piece) error {
		filling.add(p)
		if len(filling.pieces) < mostPieces && len(filling.neighbors)+len(filling.weights)+len(filling.names)/4 < mostItems {
			return nil
		}
		err := send(filling.pieces)
		filling, sent = pieceBatch{sent.pieces[:0], sent.names[:0], sent.neighbors[:0], sent.weights[:0]}, filling
		return err
	})
	if err != nil {
		return err
	}
	return send(filling.pieces)
}

func (g *Graph) readPieces(ctx context.Context, visit func(Piece) error) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	r := g.forOnePass()
	var vertices []uint32
	return r.eachState(ctx, func(states []overlay.State) (stopped error) {
		states, vertices = slices.DeleteFunc(states, func(s overlay.State) bool { return s.Len == overlay.Removed }), vertices[:0]
		for _, s := range states {
			vertices = append(vertices, s.Vertex)
		}
		last := -1
		err := r.visitLists(ctx, vertices, namedLists, func(i int, c chunk) {
			if stopped != nil {
				return
			}
			stopped = visit(Piece{vertices[i], i != last, c.name, int(states[i].Len), c.neighbors, c.weights})
			if stopped != nil {
				stop()
			}
			last = i
		})
		return cmp.Or(stopped, err)
	})
}

// EachKey visits the keys and values of the graph as it was built, in order.
func (g *Graph) EachKey(ctx context.Context, visit func(key, value []byte) error) error {
	return g.store.Scan(ctx, []byte{0}, []byte{0xff}, func(key, value []byte) (bool, error) { return true, visit(key, value) })
}

// EachVertex visits every vertex, in the order of Each, with the number of its neighbours.
func (g *Graph) EachVertex(ctx context.Context, visit func(name []byte, neighbors int) error) error {
	return g.each(ctx, func(p Piece) error {
		if !p.First {
			return nil
		}
		return visit(p.Name, p.Len)
	})
}

// EachPiece is Neighbors for one vertex, and stops at the first error of visit.
func (r *Reader) EachPiece(ctx context.Context, vertex uint32, visit func(neighbors []uint32, weights []float64) error) (stopped error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	err := r.Neighbors(ctx, []uint32{vertex}, func(_ int, neighbors []uint32, weights []float64) {
		if stopped == nil {
			stopped = visit(neighbors, weights)
			if stopped != nil {
				stop()
			}
		}
	})
	return cmp.Or(stopped, err)
}

// EachEdge visits every edge once, by the names of its ends. It looks up the
// names of many edges together, and stops at the first error of visit.
func (g *Graph) EachEdge(ctx context.Context, visit func(source, target []byte, weight float64) error) error {
	const edgesPerRead, nameBytesPerRead = 4096, 1 << 20
	r := g.NewReader()
	var text []byte // the sources' names
	var sources [][2]int
	var targets []uint32
	var weights []float64
	flush := func() (stopped error) {
		err := r.Names(ctx, targets, func(i int, name []byte) {
			if stopped == nil {
				stopped = visit(text[sources[i][0]:sources[i][1]], name, weights[i])
			}
		})
		sources, targets, weights = sources[:0], targets[:0], weights[:0]
		return cmp.Or(stopped, err)
	}
	start := 0
	err := g.each(ctx, func(p Piece) error {
		if len(targets) >= edgesPerRead || len(text) >= nameBytesPerRead {
			if err := flush(); err != nil {
				return err
			}
			text, start = append(text[:0], text[start:]...), 0
		}
		if p.First {
			text, start = append(text, p.Name...), len(text)
		}
		// Lower numbers have higher degrees, so these are the names most likely to be cached.
		for j, u := range p.Neighbors {
			if u < p.Vertex {
				sources, targets, weights = append(sources, [2]int{start, len(text)}), append(targets, u), append(weights, WeightAt(p.Weights, j))
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return flush()
}

// WeightAt returns weights[i], or 1 if weights is nil.
func WeightAt(weights []float64, i int) float64 {
	if weights == nil {
		return 1
	}
	return weights[i]
}
