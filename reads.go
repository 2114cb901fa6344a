package heatwalk

import (
	"cmp"
	"context"
	"iter"
	"slices"
	"strings"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/naming"
)

// HasVertex reports whether the graph has a vertex of that name.
func (db *DB) HasVertex(ctx context.Context, vertex string) (bool, error) {
	return read(db.at(ctx), func(v view) (bool, error) { return v.hasVertex(vertex) })
}

// HasEdge reports whether an edge joins two vertices. A name that is not in the graph has none.
func (db *DB) HasEdge(ctx context.Context, a, b string) (bool, error) {
	weight, err := db.Weight(ctx, a, b)
	return weight > 0, err
}

// Weight returns the weight of an edge: 0 if there is none, and 1 in an unweighted graph.
func (db *DB) Weight(ctx context.Context, a, b string) (float64, error) {
	return read(db.at(ctx), func(v view) (float64, error) { return v.weight(a, b) })
}

// Degree returns the total weight of a vertex's edges. In an unweighted graph that is their number.
func (db *DB) Degree(ctx context.Context, vertex string) (float64, error) {
	return read(db.at(ctx), func(v view) (float64, error) { return v.degree(vertex) })
}

// Neighbors yields the edges of a vertex, each with that vertex as its Source.
//
// Like Vertices and Edges it streams from one snapshot, in an order that may
// change with the graph. An error ends the sequence.
func (db *DB) Neighbors(ctx context.Context, vertex string) iter.Seq2[Edge, error] {
	return sequence(db.at(ctx), func(v view, visit func(Edge) error) error { return v.eachNeighbor(vertex, visit) })
}

// Vertices yields the name of every vertex.
func (db *DB) Vertices(ctx context.Context) iter.Seq2[string, error] {
	return sequence(db.at(ctx), view.eachVertex)
}

// Edges yields every edge once.
func (db *DB) Edges(ctx context.Context) iter.Seq2[Edge, error] {
	return sequence(db.at(ctx), view.eachEdge)
}

func checkLimit(limit int) error {
	const most = 1000
	if limit < 1 || limit > most {
		return errs.BadParameter("limit is %d, and must be from 1 to %d", limit, most)
	}
	return nil
}

// Search returns the first names, in byte order, that start with prefix. limit is from 1 to 1000.
// [DB.Find] searches as a person would.
func (db *DB) Search(ctx context.Context, prefix string, limit int) ([]string, error) {
	return read(db.at(ctx), func(v view) ([]string, error) {
		if err := checkLimit(limit); err != nil {
			return nil, err
		}
		names, err := v.Graph.NewReader().NamesFrom(ctx, prefix, limit)
		return slices.DeleteFunc(names, func(name string) bool { return !strings.HasPrefix(name, prefix) }), err
	})
}

func (v view) hasVertex(name string) (bool, error) {
	_, ok, err := v.Graph.NewReader().Number(v.ctx, name)
	return ok, err
}

func (v view) weight(a, b string) (float64, error) {
	r := v.Graph.NewReader()
	source, hasSource, sourceErr := r.Number(v.ctx, a)
	target, hasTarget, targetErr := r.Number(v.ctx, b)
	if !hasSource || !hasTarget {
		return 0, cmp.Or(sourceErr, targetErr)
	}
	return r.Weight(v.ctx, source, target)
}

// numberOf returns the vertex of a name or a label, with its name.
func (v view) numberOf(r *adjacency.Reader, given string) (vertex uint32, name string, err error) {
	names, err := naming.Resolve(v.ctx, v.Graph, []string{given})
	if err != nil {
		return 0, "", err
	}
	vertices, err := r.Numbers(v.ctx, names)
	if err != nil {
		return 0, "", err
	}
	return vertices[0], names[0], nil
}

func (v view) degree(given string) (float64, error) {
	r := v.Graph.NewReader()
	vertex, _, err := v.numberOf(r, given)
	if err != nil {
		return 0, err
	}
	var degree [1]float64
	err = r.Degrees(v.ctx, []uint32{vertex}, degree[:])
	return degree[0], err
}

func (v view) eachNeighbor(given string, visit func(Edge) error) error {
	r := v.Graph.NewReader()
	vertex, name, err := v.numberOf(r, given)
	if err != nil {
		return err
	}
	return r.EachPiece(v.ctx, vertex, func(neighbors []uint32, weights []float64) (stopped error) {
		err := r.Names(v.ctx, neighbors, func(i int, neighbor []byte) {
			if stopped == nil {
				stopped = visit(Edge{name, string(neighbor), adjacency.WeightAt(weights, i)})
			}
		})
		return cmp.Or(stopped, err)
	})
}

func (v view) eachVertex(visit func(string) error) error {
	return v.Graph.EachVertex(v.ctx, func(name []byte, _ int) error { return visit(string(name)) })
}

func (v view) eachEdge(visit func(Edge) error) error {
	var source string
	return v.Graph.EachEdge(v.ctx, func(a, b []byte, weight float64) error {
		if source != string(a) {
			source = string(a)
		}
		return visit(Edge{source, string(b), weight})
	})
}
