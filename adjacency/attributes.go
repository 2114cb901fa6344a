package adjacency

import (
	"context"
	"slices"

	"github.com/heatwalk/heatwalk/adjacency/internal/layout"
	"github.com/heatwalk/heatwalk/adjacency/internal/overlay"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/change"
	"github.com/heatwalk/heatwalk/kv"
)

// Schema describes the attributes of the graph's vertices.
func (g *Graph) Schema() attr.Schema { return *g.schema }

// readSchema returns the one in a store, or nil.
func readSchema(ctx context.Context, store kv.Reader) (schema *attr.Schema, err error) {
	err = store.Get(ctx, [][]byte{[]byte(layout.RowKey(""))}, func(_ int, value []byte) (err error) {
		schema = new(attr.Schema)
		*schema, err = attr.DecodeSchema(string(value))
		return err
	})
	return schema, err
}

// Attributes returns those of each of some vertices. A name that is not in the graph has none but its side.
func (r *Reader) Attributes(ctx context.Context, names []string) ([]attr.Attributes, error) {
	rows, err := r.rows(ctx, names)
	all := make([]attr.Attributes, len(names))
	for i := 0; i < len(names) && err == nil; i++ {
		all[i], err = r.graph.schema.Read(names[i], rows[i])
	}
	return all, err
}

// rows returns the stored attributes of each of some vertices.
func (r *Reader) rows(ctx context.Context, names []string) ([]string, error) {
	g, rows := r.graph, make([]string, len(names))
	if len(g.schema.Keys) == 0 {
		return rows, nil
	}
	wanted, found := inByteOrder(names), make([]bool, len(names))
	keep := func(i int, stored string) { rows[i], found[i] = stored, true }
	for _, layer := range slices.Backward(g.changes) {
		if err := layer.Rows(ctx, names, wanted, keep); err != nil {
			return nil, err
		}
		wanted = slices.DeleteFunc(wanted, func(i int) bool { return found[i] })
	}
	r.lookups.Add(int64(len(wanted)))
	return rows, overlay.RowsIn(ctx, g.store, names, wanted, keep)
}

// EachRow visits the stored attributes of every vertex that has any, in the byte order of their names.
func (g *Graph) EachRow(ctx context.Context, visit func(name, stored string) error) error {
	return g.changes.Each(ctx, g.store, layout.RowsStart, layout.RowsEnd, func(e overlay.Entry) error {
		if e.Value == "" {
			return nil
		}
		return visit(e.Key[1:], e.Value)
	})
}

// setAttributes makes those of the changes that do so. names and pairs are as distinctNames returns them.
func (s *step) setAttributes(ctx context.Context, changes []change.Change, names []string, pairs [][2]int, tally *change.Tally) (err error) {
	schema, places := *s.schema, map[int]int{}
	var described []string
	for n, c := range changes {
		if c.Op != change.SetAttributes {
			continue
		}
		if schema, err = schema.WithKeysOf(c.Attributes); err != nil {
			return err
		}
		if _, known := places[pairs[n][0]]; !known {
			places[pairs[n][0]], described = len(described), append(described, c.A)
		}
	}
	if len(described) == 0 {
		return nil
	}
	if len(schema.Keys) > len(s.schema.Keys) {
		if schema, err = schema.WithLabel(""); err != nil {
			return err
		}
		s.setSchema(schema)
	}
	rows, err := s.editor.graph.NewReader().rows(ctx, described)
	if err != nil {
		return err
	}
	for n, c := range changes {
		if c.Op != change.SetAttributes {
			continue
		}
		end := pairs[n][0]
		tally.CountRow(s.ends[end].Len > 0)
		row := &rows[places[end]]
		next, err := schema.Apply(*row, attr.Row{Vertex: c.A, Attributes: c.Attributes})
		if err == nil && next != *row {
			*row = next
			err = s.setRow(end, names[end], next)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// SetSchema replaces the schema with one that has the same keys in the same places, and perhaps more.
func (e *Editor) SetSchema(ctx context.Context, schema attr.Schema) error {
	s, err := e.step(ctx, nil)
	if err != nil || schema.Encode() == s.schema.Encode() {
		return err
	}
	s.setSchema(schema)
	return s.finish(ctx)
}

func (s *step) setSchema(schema attr.Schema) {
	s.schema = &schema
	s.draft.SetRow(overlay.Row{Stored: schema.Encode()})
	s.summary.Pending++
}

func (s *step) setRow(end int, name, stored string) error {
	attributes, err := s.schema.Read(name, stored)
	s.draft.SetRow(overlay.Row{Name: name, Label: s.schema.LabelOf(attributes), Stored: stored, Vertex: s.ends[end].Vertex})
	s.summary.Pending++
	return err
}

// clearAttributes keeps a vertex that is removed from having them again if it is added again, and from staying in the schema.
func (s *step) clearAttributes(ctx context.Context, end int) error {
	if len(s.schema.Keys) == 0 {
		return nil
	}
	return s.editor.graph.NewReader().Names(ctx, []uint32{s.ends[end].Vertex}, func(_ int, name []byte) {
		s.draft.SetRow(overlay.Row{Name: string(name), Vertex: s.ends[end].Vertex})
		if schema, had := s.schema.WithoutLeader(string(name)); had {
			s.setSchema(schema)
		}
	})
}
