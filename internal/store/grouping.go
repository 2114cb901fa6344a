package store

import (
	"context"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/adjacency/bulk"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/change"
	"github.com/heatwalk/heatwalk/internal/progress"
	"github.com/heatwalk/heatwalk/internal/snapshot"
	"github.com/heatwalk/heatwalk/kv"
)

// Grouping is a number for each vertex, to be saved as an attribute.
type Grouping struct {
	Key string
	// Partition describes the groups, unless it is zero.
	Partition attr.SavedPartition
	// Version is that of the graph whose vertices the Numbers are of.
	Version uint64
	// Numbers yields each vertex's name and number, and its error ends them.
	Numbers func(visit func(name string, number int64) error) error
}

// SaveGrouping commits a grouping, on the vertices that are still there. It rewrites the graph.
func (s *Store) SaveGrouping(ctx context.Context, g Grouping, report progress.Func) (unchanged bool, after snapshot.Facts, _ error) {
	log := s.newChangeLog()
	defer log.close()
	var row attr.Builder
	err := g.Numbers(func(name string, number int64) error {
		row.Set(g.Key, attr.Number(float64(number)))
		log.add(change.Change{Op: change.SetAttributes, A: name, Attributes: row.Take()})
		return log.err
	})
	if err != nil {
		return false, after, err
	}
	save := func(ctx context.Context, now *adjacency.Graph, out kv.Loader, config bulk.Config) (change.Tally, error) {
		schema, err := g.schemaOn(ctx, now)
		if err != nil {
			return change.Tally{}, err
		}
		config.Schema = &schema
		unchanged = now.Info().Version == g.Version
		advance := progress.Start(config.Progress, "save", "vertices", log.count)
		return bulk.Update(ctx, now, change.Set, func(visit func([]change.Change) error) error {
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
		}, out, config)
	}
	saved, err := s.rewrite(ctx, report, save)
	return unchanged, saved.Facts, err
}

// schemaOn returns a graph's schema with the grouping.
func (g Grouping) schemaOn(ctx context.Context, graph *adjacency.Graph) (attr.Schema, error) {
	schema, err := graph.Schema().WithGrouping(g.Key)
	if err != nil || g.Partition.Key == "" {
		return schema, err
	}
	schema.Partition = g.Partition
	schema.Partition.Leaders = make([][]string, len(g.Partition.Leaders))
	for i, names := range g.Partition.Leaders {
		if schema.Partition.Leaders[i], err = stillThere(ctx, graph, names, func(name string) string { return name }); err != nil {
			return schema, err
		}
	}
	return schema, nil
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
