package adjacency

import (
	"context"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/heatwalk/heatwalk/adjacency/internal/layout"
	"github.com/heatwalk/heatwalk/adjacency/internal/overlay"
	"github.com/heatwalk/heatwalk/internal/errs"
)

const (
	longestDraft = 4096
	// A sum that shrinks to less than this share of itself has lost digits that matter.
	cancellation = 1e-3
)

// Editor makes the next version of a graph. A graph has one Editor at a time,
// and only its newest version may have it. It is not safe for concurrent use.
type Editor struct {
	from  *Graph
	graph Graph         // with all changes but the draft's
	own   overlay.Stack // the top of graph.changes
	draft overlay.Draft
	// peakWeight is the most that the graph's total weight has been.
	peakWeight float64
}

// Edit starts a change. It ends with Commit or Abandon.
func (g *Graph) Edit() *Editor {
	return &Editor{from: g, graph: *g, peakWeight: max(g.totals.Weight, g.meta.Weight)}
}

func (e *Editor) seal() {
	if e.draft.Len() > 0 {
		e.own = e.own.Push(e.draft.Seal())
		e.graph.changes = slices.Concat(e.from.changes, e.own)
	}
}

// Graph returns the graph with the changes so far. It is valid until Abandon.
func (e *Editor) Graph() *Graph {
	e.seal()
	g := e.graph
	return &g
}

// Info describes the graph with the changes so far.
func (e *Editor) Info() Info { return e.graph.Info() }

// Imprecise reports that removing heavy edges has left too few digits of the
// graph's total weight. A rebuild adds it up again.
func (e *Editor) Imprecise() bool {
	t := e.graph.totals
	return t.Weighted && t.Edges > 0 && t.Weight < cancellation*e.peakWeight
}

// Commit returns the new version, and the record that [Graph.Replay] makes it
// from. The record is nil if nothing has changed.
func (e *Editor) Commit() (*Graph, []byte) {
	g := e.Graph()
	if len(e.own) == 0 {
		return e.from, nil
	}
	layer := e.own.Flatten()
	record := overlay.Record{Totals: g.totals, Names: g.names[len(e.from.names):], Layer: layer}.Encode()
	g.version, g.changes = xxh3.HashSeed(record, g.version), e.from.changes.Push(layer)
	return g, record
}

// Abandon drops the changes, also after Commit if its version is not to be used.
func (e *Editor) Abandon() { e.graph.added.forget(e.graph.names[len(e.from.names):]) }

func (e *Editor) state(ctx context.Context, vertex uint32) (overlay.State, error) {
	if s, ok := e.draft.State(vertex); ok {
		return s, nil
	}
	if s := e.graph.changes.State(vertex); s != nil {
		return *s, nil
	}
	var degree [1]float64
	err := e.graph.NewReader().storedDegrees(ctx, []uint32{vertex}, degree[:])
	return overlay.State{Vertex: vertex, Len: e.graph.storedLen(vertex), Degree: degree[0]}, err
}

func (e *Editor) changed() {
	e.graph.totals.Pending++
	if e.draft.Len() >= longestDraft {
		e.seal()
	}
}

// Number returns the vertex of a name, if the graph has one. With add, it first adds a missing one.
func (e *Editor) Number(ctx context.Context, name string, add bool) (vertex uint32, ok bool, err error) {
	vertices, err := e.graph.NewReader().everNumbered(ctx, []string{name})
	if err != nil {
		return 0, false, err
	}
	vertex = vertices[0]
	if s, drafted := e.draft.State(vertex); drafted {
		ok = s.Len != overlay.Removed
	} else {
		ok = vertex != noVertex && !e.graph.removed(vertex)
	}
	if ok || !add {
		return vertex, ok, nil
	}
	if vertex == noVertex {
		if e.graph.numbered() == layout.MaxVertices {
			return 0, false, errs.Newf(errs.ErrBadInput, "the graph has the most vertices it can, %d", uint32(layout.MaxVertices))
		}
		vertex = e.graph.addName(name)
	}
	e.draft.SetState(overlay.State{Vertex: vertex})
	e.graph.totals.Vertices++
	e.changed()
	return vertex, true, nil
}

// RemoveVertex removes a vertex that has no edges.
func (e *Editor) RemoveVertex(ctx context.Context, vertex uint32) error {
	s, err := e.state(ctx, vertex)
	if err != nil {
		return err
	}
	if s.Len != 0 {
		return errs.Newf(errs.ErrBadParameter, "vertex %d has edges, or is already removed", vertex)
	}
	e.draft.SetState(overlay.State{Vertex: vertex, Len: overlay.Removed})
	e.graph.totals.Vertices--
	e.changed()
	return nil
}

// Weight returns the weight of an edge, or 0 if there is none.
func (e *Editor) Weight(ctx context.Context, u, v uint32) (float64, error) {
	if weight, ok := e.draft.Weight(u, v); ok {
		return weight, nil
	}
	return e.graph.NewReader().Weight(ctx, u, v)
}

// SetWeight changes the edge between two different vertices of the graph from
// the weight that Weight has just returned. A weight of 0 is no edge.
func (e *Editor) SetWeight(ctx context.Context, u, v uint32, from, to float64) error {
	totals := e.graph.totals
	if from == to {
		return nil
	}
	totals.Weight += 2 * (to - from)
	if to != 0 && !(to >= layout.MinWeight && totals.Weight <= layout.MaxWeight) {
		return errs.Newf(errs.ErrBadInput, "the weight is %v; it must be at least %v, and all must add up to at most %v", to, layout.MinWeight, layout.MaxWeight)
	}
	var gained int64
	if from == 0 {
		gained = 1
	} else if to == 0 {
		gained = -1
	}
	var ends [2]overlay.State
	for i, vertex := range [2]uint32{u, v} {
		s, err := e.state(ctx, vertex)
		others := s.Degree - from
		if s.Len == 1 && from > 0 {
			others = 0
		} else if err == nil && others < cancellation*s.Degree && totals.Weighted {
			others, err = e.sumWithout(ctx, vertex, u+v-vertex)
		}
		if err != nil {
			return err
		}
		ends[i] = overlay.State{Vertex: vertex, Len: s.Len + uint32(gained), Degree: others + to}
	}
	totals.Edges += gained
	if totals.Edges == 0 {
		totals.Weight, e.peakWeight = 0, 0
	}
	totals.Weighted = totals.Weighted || to != 0 && to != 1
	e.graph.totals, e.peakWeight = totals, max(e.peakWeight, totals.Weight)
	e.draft.SetEdge(ends[0], ends[1], to)
	e.changed()
	return nil
}

// sumWithout adds up the weights of a vertex's edges, apart from one.
func (e *Editor) sumWithout(ctx context.Context, vertex, other uint32) (sum float64, err error) {
	err = e.Graph().NewReader().Neighbors(ctx, []uint32{vertex}, func(_ int, neighbors []uint32, weights []float64) {
		for j, u := range neighbors {
			if u != other {
				sum += weights[j]
			}
		}
	})
	return sum, err
}
