package heatwalk

import (
	"cmp"
	"context"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/store"
)

// Update runs fn, and commits its changes if it returns nil: all of them or none,
// and durably by the time Update returns. They may be of any size.
//
// Updates take turns, so fn must not call Update or Compact. Queries run beside
// them. Each commit costs one sync of the disk, so group changes where you can.
// Now and then one also compacts the store.
func (db *DB) Update(ctx context.Context, fn func(tx *Tx) error) error {
	return db.update(ctx, nil, fn)
}

func (db *DB) update(ctx context.Context, progress func(Progress), fn func(*Tx) error) error {
	if err := db.writable(ctx); err != nil {
		return err
	}
	return db.local.Write(ctx, byPhase(progress), func(w *store.Writer) error {
		return (&Tx{ctx: ctx, db: db, writer: w}).run(fn)
	})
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
func (tx *Tx) change(work func() error, names ...string) error {
	if err := tx.ready(); err != nil {
		return err
	}
	if tx.writer == nil {
		return errs.Newf(ErrReadOnly, "View cannot change the graph; use Update")
	}
	for _, name := range names {
		if err := checkName(name); err != nil {
			return err
		}
	}
	tx.failure = work()
	return tx.failure
}

// AddVertex adds a vertex, unless it is there. A name is UTF-8, of 1 to 4096 bytes.
func (tx *Tx) AddVertex(vertex string) error {
	return tx.change(func() error { return tx.writer.AddVertex(tx.ctx, vertex) }, vertex)
}

// AddEdge joins two vertices with a weight of 1, and adds them if need be. An
// edge that is there keeps its weight. A loop adds only its vertex.
func (tx *Tx) AddEdge(a, b string) error {
	_, _, err := tx.reweigh(a, b, true, atLeastAnEdge)
	return err
}

func atLeastAnEdge(weight float64) float64 { return cmp.Or(weight, 1) }

// SetWeight gives an edge a finite, positive weight, and adds it if need be. Any
// weight but 1 makes the graph a weighted one.
func (tx *Tx) SetWeight(a, b string, weight float64) error {
	if err := checkWeight(weight); err != nil {
		return err
	}
	_, _, err := tx.reweigh(a, b, true, func(float64) float64 { return weight })
	return err
}

// RemoveEdge removes an edge, if it is there. Its vertices stay.
func (tx *Tx) RemoveEdge(a, b string) error {
	_, _, err := tx.reweigh(a, b, false, noEdge)
	return err
}

func noEdge(float64) float64 { return 0 }

// reweigh is [store.Writer.Reweigh], with the checks of a change.
func (tx *Tx) reweigh(a, b string, add bool, rule func(float64) float64) (from, to float64, err error) {
	err = tx.change(func() (err error) {
		from, to, err = tx.writer.Reweigh(tx.ctx, a, b, add, rule)
		return err
	}, a, b)
	return from, to, err
}

// RemoveVertex removes a vertex and its edges, if it is there.
func (tx *Tx) RemoveVertex(vertex string) error {
	return tx.change(func() error { return tx.writer.RemoveVertex(tx.ctx, vertex) }, vertex)
}
