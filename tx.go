package heatwalk

import (
	"context"
	"fmt"
	"iter"
	"sync/atomic"

	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/change"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/store"
)

// Tx is one snapshot of the graph, and in [DB.Update] the changes made to it. It
// is valid until the function that it was passed to returns, and uses that
// call's context. Its reads are those of [DB].
//
// A Tx of View is safe for concurrent use, and a Tx of Update is not.
type Tx struct {
	ctx    context.Context
	db     *DB
	fixed  *view         // of a View
	writer *store.Writer // of an Update
	// failure is what stopped a change half way.
	failure error
	ended   atomic.Bool
}

// View runs fn on a snapshot, which updates do not change and need not wait for.
// A long one keeps the disk space of the files that a compaction has replaced.
func (db *DB) View(ctx context.Context, fn func(tx *Tx) error) error {
	return db.at(ctx).with(func(v view) error { return (&Tx{ctx: ctx, db: db, fixed: &v}).run(fn) })
}

func (tx *Tx) run(fn func(*Tx) error) error {
	if fn == nil {
		return errs.BadParameter("the transaction's function is nil")
	}
	defer tx.ended.Store(true)
	if err := fn(tx); err != nil {
		return err
	}
	return tx.failure
}

func (tx *Tx) ready() error {
	switch {
	case tx == nil || tx.db == nil || tx.ended.Load():
		return fmt.Errorf("%w to a transaction that has ended", ErrClosed)
	case tx.failure != nil:
		return tx.failure
	}
	return tx.db.ready(tx.ctx)
}

func (tx *Tx) view() (view, error) {
	if err := tx.ready(); err != nil {
		return view{}, err
	}
	if tx.writer == nil {
		v := *tx.fixed
		v.Release = func() {}
		return v, nil
	}
	tx.failure = tx.writer.Flush(tx.ctx)
	if tx.failure != nil {
		return view{}, tx.failure
	}
	return tx.db.viewOf(tx.ctx, tx.writer.Snapshot()), nil
}

// change checks the names and makes one change. A failure after that fails the whole update.
func (tx *Tx) change(c change.Change, names ...string) error {
	if err := tx.ready(); err != nil {
		return err
	}
	if tx.writer == nil {
		return errs.Newf(ErrReadOnly, "View cannot change the graph; use Update")
	}
	if err := checkNames(names); err != nil {
		return err
	}
	tx.failure = tx.writer.Change(tx.ctx, c)
	return tx.failure
}

func checkNames(names []string) error {
	for _, name := range names {
		if err := checkName(name); err != nil {
			return err
		}
	}
	return nil
}

// AddVertex adds a vertex, unless it is there. A name is UTF-8, of 1 to 4096 bytes.
func (tx *Tx) AddVertex(vertex string) error {
	return tx.change(change.Change{Op: change.AddVertex, A: vertex}, vertex)
}

// SetAttribute gives a vertex a value, and adds the vertex if need be. The zero Value
// removes one. A key is UTF-8, of 1 to 256 bytes. A vertex's keys and values may take
// 16 KiB in all, and a graph may have 1000 different keys.
func (tx *Tx) SetAttribute(vertex, key string, value Value) error {
	var b attr.Builder
	b.Set(key, value)
	row := attr.Row{Vertex: vertex, Attributes: b.Take()}
	if err := row.Check(); err != nil {
		return err
	}
	return tx.change(change.Change{Op: change.SetAttributes, A: vertex, Attributes: row.Attributes}, vertex)
}

// AddEdge joins two vertices with a weight of 1, and adds them if need be. An
// edge that is there keeps its weight. A loop adds only its vertex.
func (tx *Tx) AddEdge(a, b string) error {
	return tx.change(change.Change{Op: change.AddEdge, A: a, B: b}, a, b)
}

// SetWeight gives an edge a finite, positive weight, and adds it if need be. Any
// weight but 1 makes the graph a weighted one.
func (tx *Tx) SetWeight(a, b string, weight float64) error {
	if err := checkWeight(weight); err != nil {
		return err
	}
	return tx.change(change.Change{Op: change.Set, A: a, B: b, Weight: weight}, a, b)
}

// RemoveEdge removes an edge, if it is there. Its vertices stay.
func (tx *Tx) RemoveEdge(a, b string) error {
	return tx.change(change.Change{Op: change.RemoveEdge, A: a, B: b}, a, b)
}

// RemoveVertex removes a vertex with its edges and attributes, if it is there. Its name stays in
// the store's files until a compaction; [DB.Erase] removes that too.
func (tx *Tx) RemoveVertex(vertex string) error {
	return tx.change(change.Change{Op: change.RemoveVertex, A: vertex}, vertex)
}

// HasVertex is [DB.HasVertex].
func (tx *Tx) HasVertex(vertex string) (bool, error) {
	return read(tx.view, func(v view) (bool, error) { return v.hasVertex(vertex) })
}

// HasEdge is [DB.HasEdge].
func (tx *Tx) HasEdge(a, b string) (bool, error) {
	weight, err := tx.Weight(a, b)
	return weight > 0, err
}

// Weight is [DB.Weight].
func (tx *Tx) Weight(a, b string) (float64, error) {
	return read(tx.view, func(v view) (float64, error) { return v.weight(a, b) })
}

// Degree is [DB.Degree].
func (tx *Tx) Degree(vertex string) (float64, error) {
	return read(tx.view, func(v view) (float64, error) { return v.degree(vertex) })
}

// Weighted reports whether edges have weights.
func (tx *Tx) Weighted() (bool, error) {
	return read(tx.view, func(v view) (bool, error) { return v.Graph.Info().Weighted, nil })
}

// Neighbors is [DB.Neighbors]. Like Vertices and Edges, it does not see changes made during the loop.
func (tx *Tx) Neighbors(vertex string) iter.Seq2[Edge, error] {
	return sequence(tx.view, func(v view, visit func(Edge) error) error { return v.eachNeighbor(vertex, visit) })
}

// Vertices is [DB.Vertices].
func (tx *Tx) Vertices() iter.Seq2[string, error] { return sequence(tx.view, view.eachVertex) }

// Edges is [DB.Edges].
func (tx *Tx) Edges() iter.Seq2[Edge, error] { return sequence(tx.view, view.eachEdge) }

// Cluster is [DB.Cluster].
func (tx *Tx) Cluster(q Query) (*Cluster, error) {
	return read(tx.view, func(v view) (*Cluster, error) { return v.cluster(q) })
}

// Rank is [DB.Rank].
func (tx *Tx) Rank(q Query, top int) (*Ranking, error) {
	return read(tx.view, func(v view) (*Ranking, error) { return v.rank(q, top) })
}

// Score is [DB.Score].
func (tx *Tx) Score(vertices []string) (Measure, error) {
	return read(tx.view, func(v view) (Measure, error) { return v.score(vertices) })
}

// Subgraph is [DB.Subgraph].
func (tx *Tx) Subgraph(vertices []string, boundary int) (*Subgraph, error) {
	return read(tx.view, func(v view) (*Subgraph, error) { return v.subgraph(vertices, boundary) })
}

// Schema is [DB.Schema].
func (tx *Tx) Schema() (Schema, error) { return read(tx.view, view.schema) }

// Describe is [DB.Describe].
func (tx *Tx) Describe(vertices []string) ([]Vertex, error) {
	return read(tx.view, func(v view) ([]Vertex, error) { return v.describe(vertices) })
}

// DescribeAll is Describe for all the Vertices.
func (tx *Tx) DescribeAll() iter.Seq2[Vertex, error] { return sequence(tx.view, view.eachDescribed) }

// Find is [DB.Find].
func (tx *Tx) Find(text string, limit int) ([]Vertex, error) {
	return read(tx.view, func(v view) ([]Vertex, error) { return v.find(text, limit) })
}
