package adjacency

import (
	"context"
	"slices"
	"strings"

	"github.com/heatwalk/heatwalk/adjacency/internal/layout"
	"github.com/heatwalk/heatwalk/adjacency/internal/overlay"
	"github.com/heatwalk/heatwalk/internal/errs"
)

// noVertex is the number of a name that has none.
const noVertex = layout.MaxVertices

// Names visits the name of each vertex, in order. The bytes may not be changed or kept.
func (r *Reader) Names(ctx context.Context, vertices []uint32, visit func(i int, name []byte)) error {
	return r.visitStored(ctx, vertices, func(uint32) uint32 { return 1 }, func(i int, _ chunkID, c chunk) { visit(i, c.name) })
}

func (g *Graph) removed(vertex uint32) bool {
	s := g.changes.State(vertex)
	return s != nil && s.Len == overlay.Removed
}

// everNumbered returns the number that each name has or had, or noVertex.
func (r *Reader) everNumbered(ctx context.Context, names []string) ([]uint32, error) {
	var order []int
	vertices := make([]uint32, len(names))
	for i, name := range names {
		var added bool
		vertices[i], added = r.graph.addedNumber(name)
		if !added {
			order, vertices[i] = append(order, i), noVertex
		}
	}
	slices.SortFunc(order, func(a, b int) int { return strings.Compare(names[a], names[b]) })
	for batch := range slices.Chunk(order, windowChunks) {
		keys := make([][]byte, len(batch))
		for k, i := range batch {
			keys[k] = layout.AppendNameKey(nil, names[i])
		}
		err := r.get(ctx, keys, func(k int, value []byte) (err error) {
			vertices[batch[k]], err = layout.DecodeVertex(value, r.graph.vertices)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return vertices, nil
}

// Number returns the vertex of a name, if the graph has one.
func (r *Reader) Number(ctx context.Context, name string) (vertex uint32, ok bool, err error) {
	vertices, err := r.everNumbered(ctx, []string{name})
	if err != nil {
		return 0, false, err
	}
	return vertices[0], vertices[0] != noVertex && !r.graph.removed(vertices[0]), nil
}

// Numbers returns the vertex of each name. A name that the graph lacks is an
// error, which suggests a near name if there is one.
func (r *Reader) Numbers(ctx context.Context, names []string) ([]uint32, error) {
	vertices, err := r.everNumbered(ctx, names)
	i := slices.IndexFunc(vertices, func(v uint32) bool { return v == noVertex || r.graph.removed(v) })
	if i < 0 {
		return vertices, err
	}
	if near := r.nearName(ctx, names[i]); near != "" {
		return nil, errs.Newf(errs.ErrUnknownVertex, "%q is not in the graph; did you mean %q?", names[i], near)
	}
	return nil, errs.Newf(errs.ErrUnknownVertex, "%.200q is not in the graph", names[i])
}

// NamesFrom returns, in byte order, the first limit names that are not below start.
func (r *Reader) NamesFrom(ctx context.Context, start string, limit int) (names []string, err error) {
	g := r.graph
	if limit <= 0 {
		return nil, nil
	}
	err = g.store.Scan(ctx, layout.AppendNameKey(nil, start), layout.NamesEnd(), func(key, value []byte) (bool, error) {
		vertex, err := layout.DecodeVertex(value, g.vertices)
		if err == nil && !g.removed(vertex) {
			names = append(names, string(layout.NameOf(key)))
		}
		return len(names) < limit, err
	})
	for i, name := range g.names {
		if name >= start && (len(names) < limit || name < names[limit-1]) && !g.removed(g.vertices+uint32(i)) {
			at, _ := slices.BinarySearch(names, name)
			names = slices.Insert(names[:min(len(names), limit-1)], at, name)
		}
	}
	return names, err
}
