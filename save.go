package heatwalk

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/adjacency/bulk"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/change"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/partition"
	"github.com/heatwalk/heatwalk/kv"
)

// SavedPartition returns the last partition that was saved, or nil if there is none. Its
// figures are those of that time, but it leaves out leaders that have since been removed.
func (db *DB) SavedPartition(ctx context.Context) (*Partition, error) {
	return read(db.at(ctx), func(v view) (p *Partition, err error) {
		saved := v.graph.Schema().Partition
		if saved.Key == "" {
			return nil, nil
		}
		p = new(Partition)
		if json.Unmarshal([]byte(saved.Summary), p) != nil || len(p.Largest) != len(saved.Leaders) {
			return nil, errs.Newf(ErrCorrupt, "the saved partition does not decode")
		}
		for i, names := range saved.Leaders {
			if p.Largest[i].Leaders, err = v.leaders(names); err != nil {
				return nil, err
			}
		}
		return p, nil
	})
}

// checkSave refuses, before the work, what save would refuse after it.
func (v view) checkSave(key string) error {
	if err := v.db.writable(v.ctx); err != nil {
		return err
	}
	_, err := v.graph.Schema().WithGrouping(key)
	return err
}

// save commits a result of this view's graph as an attribute, on the vertices that are still there. p is nil for components.
func (v view) save(d dividing, result *partition.Result, p *Partition) error {
	var changed bool
	after, err := v.db.local.Rewrite(v.ctx, byPhase(d.progress), func(ctx context.Context, now *adjacency.Graph, out kv.Loader, config bulk.Config) (change.Tally, error) {
		changed = now.Info().Version != v.graph.Info().Version
		schema, err := schemaAfterSave(ctx, now, d.save, p)
		if err != nil {
			return change.Tally{}, err
		}
		config.Schema = &schema
		return bulk.Update(ctx, now, change.Set, func(visit func([]change.Change) error) error {
			var done int64
			return v.eachMembership(result, func(rows []Membership) (err error) {
				done += int64(len(rows))
				config.Progress("save", "vertices", done, result.Vertices)
				if changed {
					if rows, err = stillThere(ctx, now, rows, namesIn(rows)); err != nil {
						return err
					}
				}
				return visit(settingCommunities(d.save, rows))
			})
		}, out, config)
	})
	if err != nil {
		return err
	}
	// The rewrite keeps the vertices' order unless it folds in changes, so the result then still holds.
	if !changed && v.graph.Info().Pending == 0 {
		v.results = after.Results
		v.rememberDivision(d.cacheKey(v.db, after.Version), result)
	}
	return nil
}

func settingCommunities(key string, rows []Membership) []change.Change {
	changes := make([]change.Change, len(rows))
	var b attr.Builder
	for i, row := range rows {
		b.Set(key, attr.Number(float64(row.Community)))
		changes[i] = change.Change{Op: change.SetAttributes, A: row.Vertex, Attributes: b.Take()}
	}
	return changes
}

// stillThere returns those of some items whose names a graph has.
func stillThere[T any](ctx context.Context, graph *adjacency.Graph, items []T, names []string) (kept []T, _ error) {
	has, err := graph.NewReader().Has(ctx, names)
	for i, item := range items {
		if err == nil && has[i] {
			kept = append(kept, item)
		}
	}
	return kept, err
}

func schemaAfterSave(ctx context.Context, now *adjacency.Graph, key string, p *Partition) (attr.Schema, error) {
	schema, err := now.Schema().WithGrouping(key)
	if err != nil || p == nil {
		return schema, err
	}
	// The names are kept apart, where removing a vertex finds them.
	nameless := *p
	nameless.Largest, nameless.Cached = slices.Clone(p.Largest), false
	schema.Partition = attr.SavedPartition{Key: key}
	for i, c := range p.Largest {
		var names []string
		for _, leader := range c.Leaders {
			names = append(names, leader.Name)
		}
		if names, err = stillThere(ctx, now, names, names); err != nil {
			return schema, err
		}
		nameless.Largest[i].Leaders, schema.Partition.Leaders = nil, append(schema.Partition.Leaders, names)
	}
	summary, err := json.Marshal(nameless)
	schema.Partition.Summary = string(summary)
	return schema, err
}
