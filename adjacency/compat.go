// Only the promise of compatibility keeps these exports: heatwalk itself does not need them.

package adjacency

import (
	"context"

	"github.com/heatwalk/heatwalk/adjacency/internal/overlay"
)

// Replay returns the graph after a record from [Editor.Commit].
func (g *Graph) Replay(record []byte) (*Graph, error) { return g.ReplayAll([][]byte{record}) }

// MaxLen is [Reader.MaxLen] for a graph without a [Table], where that cannot fail.
func (g *Graph) MaxLen() int64 {
	most, _ := g.NewReader().MaxLen(context.Background())
	return most
}

// Abandon drops the changes.
func (e *Editor) Abandon() { *e = *e.from.Edit() }

// Number returns the vertex of a name, if the graph has one. With add, it first adds a missing one.
func (e *Editor) Number(ctx context.Context, name string, add bool) (vertex uint32, ok bool, err error) {
	s, err := e.stepByName(ctx, []string{name})
	if err != nil {
		return 0, false, err
	}
	if add {
		if err := s.addVertex(0, name); err != nil {
			return 0, false, err
		}
	}
	return s.ends[0].Vertex, s.ends[0].Len != overlay.Removed, s.finish(ctx)
}

// Weight returns the weight of an edge, or 0 if there is none.
func (e *Editor) Weight(ctx context.Context, u, v uint32) (float64, error) {
	return e.graph.NewReader().Weight(ctx, u, v)
}

// SetWeight changes the edge between two different vertices of the graph from
// the weight that Weight has just returned. A weight of 0 is no edge.
func (e *Editor) SetWeight(ctx context.Context, u, v uint32, from, to float64) error {
	s, err := e.step(ctx, []uint32{u, v})
	if err != nil {
		return err
	}
	if err := s.reweigh(0, 1, from, to); err != nil {
		return err
	}
	return s.finish(ctx)
}
