package store

import (
	"context"
	"errors"

	"github.com/heatwalk/heatwalk/adjacency"
)

// A change takes names, and ends by making room for the next. Making room
// renumbers the vertices, so no number outlives the change that looked it up.

// AddVertex adds a vertex, unless it is there.
func (w *Writer) AddVertex(ctx context.Context, name string) error {
	if _, _, err := w.editor.Number(ctx, name, true); err != nil {
		return err
	}
	return w.makeRoom(ctx)
}

// Reweigh gives an edge the weight that rule makes of its present one, where 0
// is no edge. With add, it first adds missing vertices. A loop is never an edge.
func (w *Writer) Reweigh(ctx context.Context, a, b string, add bool, rule func(float64) float64) (from, to float64, err error) {
	u, hasU, err := w.editor.Number(ctx, a, add)
	if err != nil {
		return 0, 0, err
	}
	v, hasV, err := w.editor.Number(ctx, b, add)
	if err != nil {
		return 0, 0, err
	}
	if hasU && hasV && u != v {
		if from, err = w.editor.Weight(ctx, u, v); err != nil {
			return 0, 0, err
		}
		to = rule(from)
		if err := w.editor.SetWeight(ctx, u, v, from, to); err != nil {
			return 0, 0, err
		}
	}
	return from, to, w.makeRoom(ctx)
}

// RemoveVertex removes a vertex and its edges, if it is there.
func (w *Writer) RemoveVertex(ctx context.Context, name string) error {
	// The removal of a hub's edges may not fit in memory, and then takes several rounds.
	for {
		v, found, err := w.editor.Number(ctx, name, false)
		if err != nil || !found {
			return err
		}
		err = w.removeEdges(ctx, v)
		if err == nil {
			err = w.editor.RemoveVertex(ctx, v)
		}
		if err != nil && !errors.Is(err, errNeedsRoom) {
			return err
		}
		if err := w.makeRoom(ctx); err != nil {
			return err
		}
	}
}

var errNeedsRoom = errors.New("the changes fill their memory")

// removeEdges removes the edges of a vertex, or stops half way with errNeedsRoom.
func (w *Writer) removeEdges(ctx context.Context, v uint32) error {
	return w.editor.Graph().NewReader().EachPiece(ctx, v, func(neighbors []uint32, weights []float64) error {
		for i, u := range neighbors {
			if err := w.editor.SetWeight(ctx, v, u, adjacency.WeightAt(weights, i), 0); err != nil {
				return err
			}
		}
		if w.needsRoom() {
			return errNeedsRoom
		}
		return nil
	})
}
