package adjacency

import (
	"context"

	"github.com/heatwalk/heatwalk/adjacency/internal/layout"
	"github.com/heatwalk/heatwalk/adjacency/internal/overlay"
)

// EachByName visits every vertex in the byte order of their names, with its number in a [Reader] and its
// stored attributes. It reads no list. The names and the rows are each read ahead, on another goroutine.
func (g *Graph) EachByName(ctx context.Context, visit func(name string, vertex uint32, stored string) error) error {
	entries := func(from, to string) *ahead[overlay.Entry] {
		return readAhead(ctx, func(ctx context.Context, send func([]overlay.Entry) error) error {
			return g.changes.EachBatch(ctx, g.store, from, to, send)
		})
	}
	names, rows := entries(layout.NamesStart, string(layout.NamesEnd())), entries(layout.RowsStart, layout.RowsEnd)
	defer names.stop()
	defer rows.stop()
	for ; names.fill(); names.ready = names.ready[1:] {
		name, stored := names.ready[0].Key[1:], ""
		for ; rows.fill() && rows.ready[0].Key[1:] <= name; rows.ready = rows.ready[1:] {
			if rows.ready[0].Key[1:] == name {
				stored = rows.ready[0].Value
			}
		}
		if rows.err != nil {
			return rows.err
		}
		vertex, err := layout.DecodeVertex([]byte(names.ready[0].Value), g.summary.Numbered)
		if err != nil {
			return err
		}
		has, err := g.has(ctx, vertex)
		if has {
			err = visit(name, vertex, stored)
		}
		if err != nil {
			return err
		}
	}
	return names.err
}

// Numbered returns a bound on the numbers of a [Reader].
func (g *Graph) Numbered() int { return int(g.summary.Numbered) }
