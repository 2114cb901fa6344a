package heatwalk

import (
	"cmp"
	"context"
	"io"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/export"
)

// Export streams the graph to w as "edgelist" (the default), "csv" or "mtx" (Matrix
// Market). Loading that again gives the same graph, with a Weight of "auto" if it has weights.
// The format "rawcsv" is CSV with no apostrophe before text that a spreadsheet would run.
// The format "ncol" is bare names between spaces, for igraph and others that allow no first line.
func (db *DB) Export(ctx context.Context, w io.Writer, format string) error {
	return db.at(ctx).with(func(v view) error { return v.export(w, format) })
}

// Export is [DB.Export].
func (tx *Tx) Export(w io.Writer, format string) error {
	return viewer(tx.view).with(func(v view) error { return v.export(w, format) })
}

func (v view) export(w io.Writer, format string) error {
	parsed, err := export.ParseFormat(cmp.Or(format, "edgelist"))
	if err != nil {
		return err
	}
	if w == nil {
		return errs.BadParameter("there is no writer to export to")
	}
	return export.Write(w, parsed, exported(v))
}

// exported implements export.Graph.
type exported view

func (e exported) Counts() (vertices, edges int64, weighted bool) {
	info := e.Graph.Info()
	return info.Vertices, info.Edges, info.Weighted
}

func (e exported) Vertices(visit func(name []byte, isolated bool) error) error {
	return e.Graph.EachVertex(e.ctx, func(name []byte, neighbors int) error { return visit(name, neighbors == 0) })
}

func (e exported) NumberedEdges(visit func(u, v uint32, weight float64) error) error {
	return e.Graph.Each(e.ctx, func(p adjacency.Piece) (err error) {
		for i := 0; err == nil && i < len(p.Neighbors) && p.Neighbors[i] < p.Vertex; i++ {
			err = visit(p.Vertex, p.Neighbors[i], adjacency.WeightAt(p.Weights, i))
		}
		return err
	})
}

func (e exported) NamedEdges(visit func(source, target []byte, weight float64) error) error {
	return e.Graph.EachEdge(e.ctx, visit)
}
