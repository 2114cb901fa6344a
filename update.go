package heatwalk

import (
	"context"

	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/change"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/store"
)

// Update runs fn, and commits its changes if it returns nil: all of them or none,
// and durably by the time Update returns. They may be of any size.
//
// Updates take turns, so within fn a call that writes to the store, such as Update or
// Compact, returns ErrInUse. Nor may fn wait for another goroutine that makes one. Queries
// run beside updates. A commit waits for one sync of the disk, which concurrent ones
// share. fn runs only once. No commit waits for a compaction.
func (db *DB) Update(ctx context.Context, fn func(tx *Tx) error) error {
	if err := db.writable(ctx); err != nil {
		return err
	}
	return db.local.Write(ctx, func(w *store.Writer) error { return (&Tx{ctx: ctx, db: db, writer: w}).run(fn) })
}

func (db *DB) writable(ctx context.Context) error {
	switch err := db.ready(ctx); {
	case err != nil:
		return err
	case db.local == nil:
		return errs.Newf(ErrReadOnly, "a published graph does not change; update its folder, and publish that again")
	case db.options.ReadOnly:
		return errs.Newf(ErrReadOnly, "it was opened that way")
	}
	return nil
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
