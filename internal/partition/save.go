package partition

import (
	"context"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/progress"
	"github.com/heatwalk/heatwalk/internal/snapshot"
	"github.com/heatwalk/heatwalk/internal/store"
)

// Row is a vertex, with its community at each level of a result, the tightest first.
type Row struct {
	Vertex, Label string
	Communities   []int64
}

// EachRow visits the rows of a result of a graph.
func (r *Result) EachRow(ctx context.Context, graph *adjacency.Graph, visit func(Row) error) error {
	rows := r.Rows()
	return graph.EachVertex(ctx, func(name []byte, _ int) error {
		numbers, err := rows.Next()
		if err != nil {
			return err
		}
		return visit(Row{Vertex: string(name), Communities: numbers})
	})
}

// EachLabelled is EachRow with the labels.
func (r *Result) EachLabelled(ctx context.Context, graph *adjacency.Graph, report progress.Func, visit func(Row) error) error {
	advance := progress.Start(report, "table", "vertices", r.Vertices)
	var rows []Row
	flush := func() error {
		if err := addLabels(ctx, graph, rows); err != nil {
			return err
		}
		for _, row := range rows {
			if err := visit(row); err != nil {
				return err
			}
		}
		advance(int64(len(rows)))
		rows = rows[:0]
		return ctx.Err()
	}
	err := r.EachRow(ctx, graph, func(row Row) error {
		if rows = append(rows, row); len(rows) < attr.RowsAtOnce {
			return nil
		}
		return flush()
	})
	if err != nil {
		return err
	}
	return flush()
}

func addLabels(ctx context.Context, graph *adjacency.Graph, rows []Row) error {
	schema := graph.Schema()
	if schema.Label == "" {
		return nil
	}
	names := make([]string, len(rows))
	for i, row := range rows {
		names[i] = row.Vertex
	}
	attributes, err := graph.NewReader().Attributes(ctx, names)
	for i := range attributes {
		rows[i].Label = schema.LabelOf(attributes[i])
	}
	return err
}

// Save commits the result of a request on a snapshot as an attribute. The description is zero for components.
func Save(ctx context.Context, to *store.Store, s snapshot.Snapshot, r Request, result *Result, key string, description attr.SavedPartition) error {
	grouping := store.Grouping{
		Key:       key,
		Partition: description,
		Version:   s.Graph.Info().Version,
		Numbers: func(visit func(name string, number int64) error) error {
			return result.EachRow(ctx, s.Graph, func(row Row) error {
				return visit(row.Vertex, row.Communities[len(row.Communities)-1])
			})
		},
	}
	unchanged, saved, err := to.SaveGrouping(ctx, grouping, r.Progress)
	// The rewrite keeps the vertices' order unless it folds in changes, so the result then still holds.
	if err != nil || !unchanged || s.Graph.Info().Pending > 0 {
		return err
	}
	if now, err := to.Snapshot(ctx); err == nil {
		defer now.Release()
		if now.Graph.Info().Version == saved.Version {
			r.remember(ctx, now, result)
		}
	}
	return nil
}
