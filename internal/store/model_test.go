package store_test

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/adjacency/edgefile"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/change"
)

// model is a graph in maps.
type model struct {
	// Edges has every vertex, with its neighbours and the weights of its edges.
	Edges map[string]map[string]float64
	// Rows has the attributes, as text, of the vertices that have any.
	Rows map[string]map[string]string
}

func newModel(changes ...change.Change) model {
	m := model{map[string]map[string]float64{}, map[string]map[string]string{}}
	m.apply(changes...)
	return m
}

// with returns a copy with some changes made.
func (m model) with(changes ...change.Change) model {
	after := newModel()
	for v, list := range m.Edges {
		after.Edges[v] = maps.Clone(list)
	}
	for v, row := range m.Rows {
		after.Rows[v] = maps.Clone(row)
	}
	after.apply(changes...)
	return after
}

func (m model) names() []string { return slices.Sorted(maps.Keys(m.Edges)) }

func (m model) apply(changes ...change.Change) {
	for _, c := range changes {
		switch c.Op {
		case change.AddVertex:
			m.addVertex(c.A)
		case change.SetAttributes:
			m.setRow(c.A, c.Attributes)
		case change.RemoveVertex:
			for u := range m.Edges[c.A] {
				delete(m.Edges[u], c.A)
			}
			delete(m.Edges, c.A)
			delete(m.Rows, c.A)
		case change.RemoveEdge:
			delete(m.Edges[c.A], c.B)
			delete(m.Edges[c.B], c.A)
		default:
			m.setEdge(c.A, c.B, weightAfter(c, m.Edges[c.A][c.B]))
		}
	}
}

// weightAfter does not use Op.Weigh, which is under test.
func weightAfter(c change.Change, has float64) float64 {
	switch {
	case c.Weight == 0 && has == 0:
		return 1
	case c.Weight == 0:
		return has
	case has == 0:
		return c.Weight
	}
	return map[change.Op]float64{
		change.Set: c.Weight,
		change.Sum: has + c.Weight,
		change.Min: min(has, c.Weight),
		change.Max: max(has, c.Weight),
	}[c.Op]
}

func (m model) addVertex(v string) {
	if m.Edges[v] == nil {
		m.Edges[v] = map[string]float64{}
	}
}

func (m model) setEdge(a, b string, weight float64) {
	m.addVertex(a)
	m.addVertex(b)
	if a != b {
		m.Edges[a][b] = weight
		m.Edges[b][a] = weight
	}
}

func (m model) setRow(v string, attributes attr.Attributes) {
	m.addVertex(v)
	for key, value := range attributes.All() {
		if value.IsZero() {
			delete(m.Rows[v], key)
			continue
		}
		if m.Rows[v] == nil {
			m.Rows[v] = map[string]string{}
		}
		m.Rows[v][key] = value.String()
	}
	if len(m.Rows[v]) == 0 {
		delete(m.Rows, v)
	}
}

// edges returns a change that sets each edge, in a fixed order.
func (m model) edges() (changes []change.Change) {
	for _, v := range m.names() {
		for _, u := range slices.Sorted(maps.Keys(m.Edges[v])) {
			if v < u {
				changes = append(changes, setWeight(v, u, m.Edges[v][u]))
			}
		}
	}
	return changes
}

func (m model) hasWeights() bool {
	for _, list := range m.Edges {
		for _, weight := range list {
			if weight != 1 {
				return true
			}
		}
	}
	return false
}

// batch returns the model as the input of a load.
func (m model) batch() *edgefile.Batch {
	batch := new(edgefile.Batch)
	for _, v := range m.names() {
		batch.Add([]byte(v), nil)
		batch.Weights = append(batch.Weights, 1)
		var row attr.Builder
		for _, key := range slices.Sorted(maps.Keys(m.Rows[v])) {
			row.Set(key, attr.Text(m.Rows[v][key]))
		}
		if m.Rows[v] != nil {
			batch.Rows = append(batch.Rows, attr.Row{Vertex: v, Attributes: row.Take()})
		}
	}
	for _, c := range m.edges() {
		batch.Add([]byte(c.A), []byte(c.B))
		batch.Weights = append(batch.Weights, c.Weight)
	}
	if !m.hasWeights() {
		batch.Weights = nil
	}
	return batch
}

// same is many times faster than cmp.Equal.
func (m model) same(other model) bool {
	return maps.EqualFunc(m.Edges, other.Edges, maps.Equal) && maps.EqualFunc(m.Rows, other.Rows, maps.Equal)
}

// mustBe stops the test unless the model is one of those allowed.
func (m model) mustBe(t *testing.T, allowed ...model) {
	t.Helper()
	if !slices.ContainsFunc(allowed, m.same) {
		last := allowed[len(allowed)-1]
		t.Fatalf("the graph is none of the %d allowed (-the last +got):\n%s", len(allowed), cmp.Diff(last, m))
	}
}

// scan reads a graph from end to end, as a compaction does.
func scan(ctx context.Context, g *adjacency.Graph) (model, error) {
	m := newModel()
	err := g.EachVertex(ctx, func(name []byte, _ int) error {
		m.addVertex(string(name))
		return nil
	})
	if err != nil {
		return m, err
	}
	err = g.EachEdge(ctx, func(source, target []byte, weight float64) error {
		a, b := string(source), string(target)
		if m.Edges[a] == nil || m.Edges[b] == nil || m.Edges[a][b] != 0 {
			return fmt.Errorf("the edge from %s to %s is repeated, or has an end that is no vertex", a, b)
		}
		m.setEdge(a, b, weight)
		return nil
	})
	if err != nil {
		return m, err
	}
	names := m.names()
	rows, err := g.NewReader().Attributes(ctx, names)
	if err != nil {
		return m, err
	}
	for i, row := range rows {
		m.setRow(names[i], row)
	}
	return m, nil
}

// neighborhood is what a query reads of a vertex.
type neighborhood struct {
	Degree float64
	Edges  map[string]float64
}

func (m model) neighborhoods(names ...string) []neighborhood {
	all := make([]neighborhood, len(names))
	for i, name := range names {
		all[i].Edges = m.Edges[name]
		for _, weight := range m.Edges[name] {
			all[i].Degree += weight
		}
	}
	return all
}

// lookUp reads some vertices by their keys, as a query does.
func lookUp(ctx context.Context, g *adjacency.Graph, names ...string) ([]neighborhood, error) {
	r := g.NewReader()
	vertices, err := r.Numbers(ctx, names)
	if err != nil {
		return nil, err
	}
	degrees := make([]float64, len(vertices))
	if err := r.Degrees(ctx, vertices, degrees); err != nil {
		return nil, err
	}
	all := make([]neighborhood, len(vertices))
	for i, vertex := range vertices {
		all[i] = neighborhood{degrees[i], map[string]float64{}}
		err := r.EachPiece(ctx, vertex, func(neighbors []uint32, weights []float64) error {
			return r.Names(ctx, neighbors, func(j int, name []byte) {
				all[i].Edges[string(name)] += adjacency.WeightAt(weights, j)
			})
		})
		if err != nil {
			return nil, err
		}
	}
	return all, nil
}

// mustBeNeighborhoods allows for rounding in the degrees.
func mustBeNeighborhoods(t *testing.T, got, want []neighborhood) {
	t.Helper()
	same := func(a, b neighborhood) bool {
		return maps.Equal(a.Edges, b.Edges) && math.Abs(a.Degree-b.Degree) <= 1e-9*b.Degree
	}
	if !slices.EqualFunc(got, want, same) {
		t.Fatalf("mismatch (-want +got):\n%s", cmp.Diff(want, got))
	}
}
