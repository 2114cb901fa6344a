package adjacency

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/heatwalk/heatwalk/adjacency/internal/layout"
	"github.com/heatwalk/heatwalk/adjacency/internal/overlay"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/offheap"
)

// Verify reads the whole graph and checks its lists, symmetry, degrees, names and counts.
//
// It needs constant memory. To see that two multisets are equal, such as the arcs
// and their reverses, it compares their sums under a hash that is seeded at
// random, which misses a difference with a chance of about 2⁻⁶⁴.
func (g *Graph) Verify(ctx context.Context, progress func(done, total int64)) error {
	passes := []*Graph{g.asBuilt()}
	total := passes[0].summary.Vertices
	if len(g.changes) > 0 {
		passes, total = append(passes, g), total+g.summary.Vertices
	}
	var done int64
	for n, graph := range passes {
		a := &audit{ctx: ctx, reader: graph.forOnePass(), seed: rand.Uint64()}
		err := graph.each(ctx, func(p Piece) error {
			if p.First {
				done++
				if done%windowChunks == 0 {
					progress(done, total)
				}
			}
			return a.add(p)
		})
		if err == nil {
			err = a.finish()
		}
		if err == nil && n == 0 {
			err = a.checkIndexes()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func damaged(format string, args ...any) error { return errs.Newf(errs.ErrCorrupt, format, args...) }

func nearlyEqual(a, b float64) bool { return math.Abs(a-b) <= 1e-6*max(a, b) }

// audit follows one pass over a graph.
type audit struct {
	ctx    context.Context
	reader *Reader
	seed   uint64

	vertices, arcs int64
	weight         float64
	asymmetry      uint64
	names          uint64

	// The list in hand.
	left, next int64
	totals     []float64
	// Lists whose degrees are yet to be compared.
	finished []uint32
	degrees  []float64
}

func (a *audit) hashName(name []byte, vertex uint32) uint64 {
	return xxh3.HashSeed(name, a.seed+uint64(vertex)*0x9E3779B97F4A7C15)
}

func (a *audit) hashArc(u, v uint32, weight float64) uint64 {
	words := [2]uint64{uint64(u)<<32 | uint64(v), math.Float64bits(weight)}
	return xxh3.HashSeed(offheap.Bytes(words[:]), a.seed)
}

func (a *audit) add(p Piece) error {
	if p.First {
		if err := a.endList(); err != nil {
			return err
		}
		a.vertices, a.names, a.left, a.next = a.vertices+1, a.names+a.hashName(p.Name, p.Vertex), int64(p.Len), 0
		a.finished, a.degrees, a.totals = append(a.finished, p.Vertex), append(a.degrees, 0), a.totals[:0]
	}
	degree := &a.degrees[len(a.degrees)-1]
	for j, u := range p.Neighbors {
		weight := WeightAt(p.Weights, j)
		if int64(u) < a.next || u == p.Vertex || weight == 0 {
			return damaged("the list of vertex %d has a loop, a repeat or a weight of 0, or is out of order", p.Vertex)
		}
		a.asymmetry += a.hashArc(p.Vertex, u, weight) - a.hashArc(u, p.Vertex, weight)
		a.next, *degree = int64(u)+1, *degree+weight
	}
	a.left, a.arcs, a.totals = a.left-int64(len(p.Neighbors)), a.arcs+int64(len(p.Neighbors)), append(a.totals, *degree)
	return nil
}

func (a *audit) endList() error {
	if len(a.finished) == 0 {
		return nil
	}
	g, vertex := a.reader.graph, a.finished[len(a.finished)-1]
	if a.left != 0 {
		return damaged("the list of vertex %d is not as long as its degree says", vertex)
	}
	if g.meta.Weighted && len(g.changes) == 0 && len(a.totals) > 1 {
		same := false
		err := a.reader.inWindows(a.ctx, 1, func(w *window, _ int) { w.add(chunkOf(vertex, totalsIndex), 0, 0) },
			func(_ int, _ chunkID, c chunk) { same = slices.EqualFunc(c.weights, a.totals, nearlyEqual) })
		if err != nil {
			return err
		}
		if !same {
			return damaged("the running totals of vertex %d disagree with its list", vertex)
		}
	}
	if len(a.finished) < windowChunks {
		return nil
	}
	return a.compareDegrees()
}

func (a *audit) compareDegrees() error {
	recorded := make([]float64, len(a.finished))
	if err := a.reader.Degrees(a.ctx, a.finished, recorded); err != nil {
		return err
	}
	for i, degree := range a.degrees {
		a.weight += degree
		if !nearlyEqual(degree, recorded[i]) {
			return damaged("vertex %d has degree %v on record and %v by its list", a.finished[i], recorded[i], degree)
		}
	}
	a.finished, a.degrees = a.finished[:0], a.degrees[:0]
	return nil
}

func (a *audit) finish() error {
	if err := cmp.Or(a.endList(), a.compareDegrees()); err != nil {
		return err
	}
	if a.asymmetry != 0 {
		return damaged("an edge is in the list of one end and not the other, or has two weights")
	}
	if t := a.reader.graph.summary; a.vertices != t.Vertices || a.arcs != 2*t.Edges || !nearlyEqual(a.weight, t.Weight) {
		return damaged("the lists have %d vertices, %d edges and volume %v, and the record says %d, %d and %v",
			a.vertices, a.arcs/2, a.weight, t.Vertices, t.Edges, t.Weight)
	}
	return nil
}

// checkIndexes checks the names, rows and postings of a graph as it was built.
func (a *audit) checkIndexes() error {
	g := a.reader.graph
	var postings uint64
	var rows int64
	var names []string
	var vertices []uint32
	flush := func() error {
		stored, err := a.reader.rows(a.ctx, names)
		for i := 0; i < len(names) && err == nil; i++ {
			var attributes attr.Attributes
			attributes, err = g.schema.Read(names[i], stored[i])
			rows += int64(min(len(stored[i]), 1))
			for _, key := range layout.Postings(names[i], g.schema.LabelOf(attributes), vertices[i]) {
				if g.meta.Endings || key < layout.EndingPrefix("") {
					postings += xxh3.HashStringSeed(key, a.seed)
				}
			}
		}
		names, vertices = names[:0], vertices[:0]
		return err
	}
	err := g.changes.Each(a.ctx, g.store, layout.NamesStart, layout.PostingsEnd, func(e overlay.Entry) error {
		switch {
		case e.Key >= layout.RowsEnd:
			postings -= xxh3.HashStringSeed(e.Key, a.seed)
		case e.Key >= layout.RowsStart:
			rows--
		case strings.HasPrefix(e.Key, layout.NamesStart):
			vertex, err := layout.DecodeVertex([]byte(e.Value), g.vertices)
			a.names -= a.hashName([]byte(e.Key[1:]), vertex)
			names, vertices = append(names, e.Key[1:]), append(vertices, vertex)
			if err != nil || len(names) < 512 {
				return err
			}
			return flush()
		}
		return nil
	})
	if err == nil {
		err = flush()
	}
	switch {
	case err != nil:
		return err
	case a.names != 0:
		return damaged("the name index disagrees with the names in the lists")
	case rows != 0 || postings != 0 && g.Indexed():
		return damaged("the attributes or the index of words disagree with the vertices")
	}
	return nil
}
