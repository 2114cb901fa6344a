package adjacency

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/heatwalk/heatwalk/adjacency/internal/layout"
	"github.com/heatwalk/heatwalk/adjacency/internal/overlay"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/errs"
)

// Editor makes the next version of a graph. It is not safe for concurrent use.
// After an error, the changes so far are only fit to be abandoned.
type Editor struct {
	from  *Graph
	graph Graph         // with the changes so far
	own   overlay.Stack // the top of graph.changes
}

// Edit starts a change. Unless it is committed, it has no effect.
func (g *Graph) Edit() *Editor { return &Editor{from: g, graph: *g} }

// Graph returns the graph with the changes so far.
func (e *Editor) Graph() *Graph {
	g := e.graph
	return &g
}

// Info describes the graph with the changes so far.
func (e *Editor) Info() Info { return e.graph.Info() }

// Imprecise reports that removing weight has left too few digits of the graph's
// total. The Editor then adds it up again, so after a change this is false.
func (e *Editor) Imprecise() bool {
	s := e.graph.summary
	return s.Weighted && s.Weight < s.PeakWeight/1024
}

// Commit returns the new version, and the record that [Graph.ReplayAll] makes it
// from. The record is nil if nothing has changed.
func (e *Editor) Commit() (*Graph, []byte) {
	if len(e.own) == 0 {
		return e.from, nil
	}
	g, layer := e.Graph(), e.own.Flatten()
	record := overlay.EncodeRecord(layer, g.summary.Totals)
	g.summary.Version, g.changes = xxh3.HashSeed(record, g.summary.Version), e.from.changes.Push(layer)
	return g, record
}

// RemoveVertex removes a vertex that has no edges.
func (e *Editor) RemoveVertex(ctx context.Context, vertex uint32) error {
	s, err := e.step(ctx, []uint32{vertex})
	if err != nil {
		return err
	}
	if s.ends[0].Len != 0 {
		return errs.Newf(errs.ErrBadParameter, "vertex %d has edges, or is already removed", vertex)
	}
	if err := s.clearAttributes(ctx, 0); err != nil {
		return err
	}
	s.ends[0].Len, s.ends[0].changed = overlay.Removed, true
	s.summary.Vertices--
	s.summary.Pending++
	return s.finish(ctx)
}

// RemoveEdges removes some edges of a vertex, as a [Visitor] receives them.
func (e *Editor) RemoveEdges(ctx context.Context, vertex uint32, neighbors []uint32, weights []float64) error {
	s, err := e.step(ctx, append(slices.Clip(neighbors), vertex))
	if err != nil {
		return err
	}
	for i := range neighbors {
		if err := s.reweigh(i, len(neighbors), WeightAt(weights, i), 0); err != nil {
			return err
		}
	}
	return s.finish(ctx)
}

// step is some changes that become one layer. All the vertices that they touch are looked up first, together.
type step struct {
	editor  *Editor
	summary overlay.Summary
	schema  *attr.Schema
	ends    []end
	draft   *overlay.Draft
}

// end is a vertex that a step may change.
type end struct {
	overlay.State
	peakDegree float64
	changed    bool
}

// step starts one on some different vertices, of which any may be noVertex.
func (e *Editor) step(ctx context.Context, vertices []uint32) (*step, error) {
	s := &step{editor: e, summary: e.graph.summary, schema: e.graph.schema, ends: make([]end, len(vertices)), draft: overlay.NewDraft(e.graph.summary.Numbered)}
	return s, e.graph.NewReader().states(ctx, vertices, func(i int, state overlay.State) { s.ends[i] = end{State: state, peakDegree: state.Degree} })
}

func (e *Editor) stepByName(ctx context.Context, names []string) (*step, error) {
	vertices, err := e.graph.NewReader().everNumbered(ctx, names)
	if err != nil {
		return nil, err
	}
	return e.step(ctx, vertices)
}

// addVertex adds the i-th end to the graph, unless it is there.
func (s *step) addVertex(i int, name string) error {
	v := &s.ends[i]
	if v.Len != overlay.Removed {
		return nil
	}
	if v.Vertex == noVertex {
		if s.draft.Numbered() == layout.MaxVertices {
			return errs.Newf(errs.ErrBadInput, "the graph has the most vertices it can, %d", uint32(layout.MaxVertices))
		}
		v.Vertex = s.draft.AddName(strings.Clone(name))
	}
	v.Len, v.changed = 0, true
	s.summary.Vertices++
	s.summary.Pending++
	return nil
}

// reweigh changes the edge between the i-th and the j-th end.
func (s *step) reweigh(i, j int, from, to float64) error {
	if from == to {
		return nil
	}
	t := &s.summary
	t.Weight += 2 * (to - from)
	if to != 0 && !(to >= layout.MinWeight && t.Weight <= layout.MaxWeight) {
		return errs.Newf(errs.ErrBadInput, "the weight is %v; it must be at least %v, and all must add up to at most %v", to, layout.MinWeight, layout.MaxWeight)
	}
	var gained int64
	if from == 0 {
		gained = 1
	} else if to == 0 {
		gained = -1
	}
	t.Edges, t.Pending, t.PeakWeight = t.Edges+gained, t.Pending+1, max(t.PeakWeight, t.Weight)
	t.Weighted = t.Weighted || to != 0 && to != 1
	if t.Edges == 0 {
		t.Weight, t.PeakWeight = 0, 0
	}
	u, v := &s.ends[i], &s.ends[j]
	for _, e := range [2]*end{u, v} {
		e.Len, e.Degree, e.changed = e.Len+uint32(gained), e.Degree-from+to, true
		e.peakDegree = max(e.peakDegree, e.Degree)
		if e.Len == 0 {
			e.Degree, e.peakDegree = 0, 0
		}
	}
	s.draft.SetArc(u.Vertex, v.Vertex, to)
	s.draft.SetArc(v.Vertex, u.Vertex, to)
	return nil
}

// finish adds the step to the graph.
//
// A running sum keeps the rounding errors of its largest value, which swamp it as
// it shrinks. So a degree is added up again whenever it falls to a lower
// magnitude, and the total when it is Imprecise.
func (s *step) finish(ctx context.Context) error {
	e := s.editor
	if s.summary.Pending == e.graph.summary.Pending {
		return nil
	}
	var shrunk []overlay.State
	for _, v := range s.ends {
		if !v.changed {
			continue
		}
		s.draft.SetState(v.State)
		if s.summary.Weighted && v.peakDegree > 0 && (v.Degree <= 0 || magnitude(v.Degree) < magnitude(v.peakDegree)) {
			shrunk = append(shrunk, v.State)
		}
	}
	s.summary.Numbered = s.draft.Numbered()
	e.graph.summary, e.graph.schema = s.summary, s.schema
	e.push(s.draft)
	if err := e.addUpDegrees(ctx, shrunk); err != nil || !e.Imprecise() {
		return err
	}
	return e.addUpWeight(ctx)
}

// magnitude rises by one for each factor of 256. Its steps avoid round numbers, at which a degree might hover.
func magnitude(x float64) int {
	_, exponent := math.Frexp(x / math.Sqrt2)
	return exponent >> 3
}

func (e *Editor) push(draft *overlay.Draft) {
	e.own = e.own.Push(draft.Seal())
	e.graph.changes = slices.Concat(e.from.changes, e.own)
}

// AddUpAgain mends the running sums of changed weights, which format 1 let drift.
func (e *Editor) AddUpAgain(ctx context.Context) error {
	if !e.graph.summary.Weighted {
		return nil
	}
	before := e.Graph()
	err := before.forOnePass().eachState(ctx, func(states []overlay.State) error {
		var changed []overlay.State
		for _, s := range states {
			_, isChanged, err := before.changes.State(ctx, s.Vertex)
			if err != nil {
				return err
			}
			if isChanged && s.Len != overlay.Removed {
				changed = append(changed, s)
			}
		}
		return e.addUpDegrees(ctx, changed)
	})
	if err != nil {
		return err
	}
	return e.addUpWeight(ctx)
}

func (e *Editor) addUpDegrees(ctx context.Context, states []overlay.State) error {
	if len(states) == 0 {
		return nil
	}
	vertices := make([]uint32, len(states))
	for i := range states {
		vertices[i], states[i].Degree = states[i].Vertex, 0
	}
	err := e.graph.NewReader().Neighbors(ctx, vertices, func(i int, _ []uint32, weights []float64) {
		for _, weight := range weights {
			states[i].Degree += weight
		}
	})
	if err != nil {
		return err
	}
	draft := overlay.NewDraft(e.graph.summary.Numbered)
	for _, state := range states {
		draft.SetState(state)
	}
	e.push(draft)
	return nil
}

func (e *Editor) addUpWeight(ctx context.Context) error {
	total := 0.0
	err := e.graph.forOnePass().eachState(ctx, func(states []overlay.State) error {
		part := 0.0
		for _, s := range states {
			part += s.Degree
		}
		total += part
		return nil
	})
	e.graph.summary.Weight, e.graph.summary.PeakWeight = total, total
	return err
}
