package store

import (
	"cmp"
	"context"
	"errors"
	"reflect"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/adjacency/bulk"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/change"
	"github.com/heatwalk/heatwalk/internal/progress"
	"github.com/heatwalk/heatwalk/internal/snapshot"
	"github.com/heatwalk/heatwalk/kv"
)

// Grouping is numbers for the vertices, to be saved as attributes.
type Grouping struct {
	Key       string
	Hierarchy attr.Hierarchy
	// Partition describes the groups, unless it is zero.
	Partition attr.SavedPartition
	// Graph describes the version that they were found in, and Schema is its schema.
	Graph  adjacency.Info
	Schema attr.Schema
	// Rows yields the attributes to set: those that differ from that version's, or else all. Its error ends them.
	Rows func(all bool, visit func(attr.Row) error) error
}

var errSavedMeanwhile = errors.New("other communities were saved under that key")

// SaveGrouping commits a grouping, on the vertices that are still there. Only many changes make
// it rewrite the graph. It also reports whether the graph was still that of the grouping.
func (s *Store) SaveGrouping(ctx context.Context, g Grouping, report progress.Func) (unchanged bool, after snapshot.Facts, err error) {
	unchanged, after, err = s.saveRows(ctx, g, false, report)
	if errors.Is(err, errSavedMeanwhile) {
		return s.saveRows(ctx, g, true, report)
	}
	return unchanged, after, err
}

func (s *Store) saveRows(ctx context.Context, g Grouping, all bool, report progress.Func) (unchanged bool, _ snapshot.Facts, _ error) {
	log := s.newChangeLog()
	defer log.close()
	err := g.Rows(all, func(row attr.Row) error {
		log.add(change.Change{Op: change.SetAttributes, A: row.Vertex, Attributes: row.Attributes})
		return log.err
	})
	if err != nil {
		return false, snapshot.Facts{}, err
	}
	eachRow := func(ctx context.Context, now *adjacency.Graph, report progress.Func, visit func([]change.Change) error) error {
		if !all && !reflect.DeepEqual(now.Schema().Settings.Hierarchies[g.Key], g.Schema.Settings.Hierarchies[g.Key]) {
			return errSavedMeanwhile
		}
		advance := progress.Start(report, "save", "vertices", log.count)
		return log.each(func(rows []change.Change) (err error) {
			advance(int64(len(rows)))
			if !unchanged {
				rows, err = stillThere(ctx, now, rows, func(c change.Change) string { return c.A })
			}
			if err != nil {
				return err
			}
			return visit(rows)
		})
	}
	apply := func(w *Writer) error {
		before := w.Snapshot()
		defer before.Release()
		unchanged = before.Graph.Info().Version == g.Graph.Version
		if err := w.EditSchema(ctx, func(schema *attr.Schema) error { return g.addTo(ctx, schema, before.Graph) }); err != nil {
			return err
		}
		err := eachRow(ctx, before.Graph, report, func(rows []change.Change) (err error) {
			for i := 0; i < len(rows) && err == nil; i++ {
				err = w.Change(ctx, rows[i])
			}
			return err
		})
		return cmp.Or(err, w.Flush(ctx))
	}
	load := func(ctx context.Context, now *adjacency.Graph, out kv.Loader, config bulk.Config) (change.Tally, error) {
		unchanged = now.Info().Version == g.Graph.Version
		config.Schema = new(now.Schema())
		if err := g.addTo(ctx, config.Schema, now); err != nil {
			return change.Tally{}, err
		}
		rows := func(visit func([]change.Change) error) error { return eachRow(ctx, now, config.Progress, visit) }
		return bulk.Update(ctx, now, change.Set, rows, out, config)
	}
	var saved Outcome
	if s.areFew(log, g.Graph) {
		saved, err = s.update(ctx, apply)
	} else {
		saved, err = s.rewrite(ctx, report, load)
	}
	return unchanged, saved.Facts, err
}

// addTo puts the grouping into the schema of a graph.
func (g Grouping) addTo(ctx context.Context, schema *attr.Schema, graph *adjacency.Graph) (err error) {
	if *schema, err = schema.WithHierarchy(g.Key, g.Hierarchy); err != nil {
		return err
	}
	if !sameTotals(graph.Info(), g.Graph) {
		schema.Settings.Outdated = append(schema.Settings.Outdated, g.Key)
	}
	if g.Partition.Key == "" {
		return nil
	}
	schema.Partition = g.Partition
	schema.Partition.Leaders = make([][]string, len(g.Partition.Leaders))
	for i, names := range g.Partition.Leaders {
		if schema.Partition.Leaders[i], err = stillThere(ctx, graph, names, func(name string) string { return name }); err != nil {
			return err
		}
	}
	return nil
}

// stillThere returns those of some items whose vertices a graph has.
func stillThere[T any](ctx context.Context, graph *adjacency.Graph, items []T, nameOf func(T) string) (kept []T, _ error) {
	names := make([]string, len(items))
	for i, item := range items {
		names[i] = nameOf(item)
	}
	has, err := graph.NewReader().Has(ctx, names)
	for i, item := range items {
		if err == nil && has[i] {
			kept = append(kept, item)
		}
	}
	return kept, err
}
