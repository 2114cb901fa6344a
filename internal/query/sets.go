package query

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/cluster"
	"github.com/heatwalk/heatwalk/internal/budget"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/naming"
	"github.com/heatwalk/heatwalk/internal/snapshot"
)

// Subgraph is some vertices and the edges among them.
type Subgraph struct {
	Vertices []string
	Degrees  []float64
	Links    []Link
}

// Link is an edge of a Subgraph, by the places of its ends in Vertices.
type Link struct {
	A, B   int
	Weight float64
}

// Score measures a set of vertices.
func Score(ctx context.Context, s snapshot.Snapshot, vertices []string) (m cluster.Measure, err error) {
	if vertices, err = naming.Resolve(ctx, s.Graph, vertices); err != nil {
		return m, err
	}
	r := s.Graph.NewReader()
	err = s.Queries.Run(ctx, func(account *budget.Account) error {
		if err := account.Reserve(12 * int64(len(vertices))); err != nil {
			return err
		}
		set, err := r.Numbers(ctx, vertices)
		if err != nil {
			return err
		}
		slices.Sort(set)
		m, err = cluster.MeasureSet(ctx, r, slices.Compact(set), account)
		return err
	})
	return m, err
}

// FindSubgraph returns the edges among distinct vertices, and up to boundary of their other neighbours.
func FindSubgraph(ctx context.Context, s snapshot.Snapshot, names []string, boundary int) (found *Subgraph, err error) {
	if boundary < 0 {
		return nil, errs.BadParameter("boundary is %d, and must not be negative", boundary)
	}
	if names, err = naming.Resolve(ctx, s.Graph, names); err != nil {
		return nil, err
	}
	r := s.Graph.NewReader()
	err = s.Queries.Run(ctx, func(account *budget.Account) error {
		if err := account.Reserve(64 * int64(len(names))); err != nil {
			return err
		}
		vertices, err := r.Numbers(ctx, names)
		if err != nil {
			return err
		}
		places := make(map[uint32]int, len(vertices))
		for i, vertex := range vertices {
			places[vertex] = i
			if len(places) <= i {
				return errs.BadParameter("%q is given twice", names[i])
			}
		}
		outside, err := mostAttached(ctx, r, vertices, places, boundary, account)
		if err != nil {
			return err
		}
		for _, vertex := range outside {
			places[vertex] = len(vertices)
			vertices = append(vertices, vertex)
		}
		found = &Subgraph{Degrees: make([]float64, len(vertices))}
		if found.Links, err = linksAmong(ctx, r, vertices, places, len(names), account); err != nil {
			return err
		}
		added, err := readNames(ctx, r, outside, account)
		if err != nil {
			return err
		}
		found.Vertices = append(append([]string{}, names...), added.split()...)
		return r.Degrees(ctx, vertices, found.Degrees)
	})
	if err != nil {
		return nil, err
	}
	return found, nil
}

// mostAttached returns up to count neighbours of vertices that have no place yet.
func mostAttached(ctx context.Context, r *adjacency.Reader, vertices []uint32, places map[uint32]int, count int, account *budget.Account) ([]uint32, error) {
	if count == 0 {
		return nil, nil
	}
	// Round a hub, only so many compete.
	most := 0
	for _, vertex := range vertices {
		most += r.Len(vertex)
	}
	most = min(most, max(count, 64<<10))
	if err := account.Reserve(48 * int64(most)); err != nil {
		return nil, err
	}
	pull := map[uint32]float64{}
	err := r.Neighbors(ctx, vertices, func(_ int, neighbors []uint32, weights []float64) {
		for j, u := range neighbors {
			if _, inside := places[u]; !inside && (len(pull) < most || pull[u] > 0) {
				pull[u] += adjacency.WeightAt(weights, j)
			}
		}
	})
	ranked := slices.SortedFunc(maps.Keys(pull), func(a, b uint32) int { return cmp.Or(cmp.Compare(pull[b], pull[a]), cmp.Compare(a, b)) })
	return ranked[:min(count, len(ranked))], err
}

// linksAmong returns the edges among vertices that have an end in the first inner of them.
func linksAmong(ctx context.Context, r *adjacency.Reader, vertices []uint32, places map[uint32]int, inner int, account *budget.Account) ([]Link, error) {
	links := []Link{}
	var refused error
	err := r.LowerNeighbors(ctx, vertices, func(i int, neighbors []uint32, weights []float64) {
		for j, u := range neighbors {
			other, found := places[u]
			if !found || u > vertices[i] || min(i, other) >= inner {
				continue
			}
			if len(links) == cap(links) && refused == nil {
				refused = account.Reserve(24 * int64(len(links)/2+256))
			}
			if refused == nil {
				links = append(links, Link{min(i, other), max(i, other), adjacency.WeightAt(weights, j)})
			}
		}
	})
	slices.SortFunc(links, func(x, y Link) int { return cmp.Or(x.A-y.A, x.B-y.B) })
	return links, cmp.Or(err, refused)
}
