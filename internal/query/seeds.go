package query

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/budget"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/naming"
	"github.com/heatwalk/heatwalk/walker"
)

// seedSet is the seeds of a query, by their names.
type seedSet struct {
	// seedNames and seedWeights are as they were given, but for the unknown seeds that were skipped.
	seedNames   []string
	seedWeights []float64
	skipped     int
	// seeds has those with any mass. It is distinct and sorted, so that their order cannot change an answer.
	seeds []namedSeed
}

type namedSeed struct {
	name string
	mass float64
}

func resolveSeeds(ctx context.Context, graph *adjacency.Graph, q Query) (s seedSet, err error) {
	if len(q.Seeds) == 0 {
		return s, errs.BadParameter("a query needs at least one seed")
	}
	if len(q.SeedWeights) != 0 && len(q.SeedWeights) != len(q.Seeds) {
		return s, errs.BadParameter("there are %d seed weights for %d seeds", len(q.SeedWeights), len(q.Seeds))
	}
	s.seedWeights = slices.Clone(q.SeedWeights)
	if s.seedNames, err = naming.Resolve(ctx, graph, slices.Clone(q.Seeds)); err != nil {
		return s, err
	}
	if q.SkipUnknown {
		err = s.skipUnknown(ctx, graph.NewReader())
	} else if slices.Contains(s.seedWeights, 0) {
		// Nothing else would look such a seed up.
		_, err = graph.NewReader().Numbers(ctx, s.seedNames)
	}
	if err != nil {
		return s, err
	}
	if s.seeds = distribute(s.seedNames, s.seedWeights); len(s.seeds) == 0 {
		return s, errs.Newf(errs.ErrUnknownVertex, "no seed that has any weight is in the graph")
	}
	return s, nil
}

func (s *seedSet) skipUnknown(ctx context.Context, r *adjacency.Reader) error {
	known, err := r.Has(ctx, s.seedNames)
	if err != nil {
		return err
	}
	s.seedNames = keepWhere(s.seedNames, known)
	s.seedWeights = keepWhere(s.seedWeights, known)
	s.skipped = len(known) - len(s.seedNames)
	return nil
}

func keepWhere[T any](items []T, wanted []bool) []T {
	kept := items[:0]
	for i, item := range items {
		if wanted[i] {
			kept = append(kept, item)
		}
	}
	return kept
}

// distribute shares a mass of 1 among the names. A repeated name counts once,
// unless there are weights, which then add up.
func distribute(names []string, weights []float64) []namedSeed {
	all := make([]namedSeed, 0, len(names))
	heaviest := 1.0
	if len(weights) > 0 {
		heaviest = slices.Max(weights)
	}
	for i, name := range names {
		mass := 1.0
		if len(weights) > 0 {
			mass = weights[i] / heaviest // so that the sum cannot overflow
		}
		if mass > 0 {
			all = append(all, namedSeed{name, mass})
		}
	}
	slices.SortFunc(all, func(a, b namedSeed) int { return cmp.Or(cmp.Compare(a.name, b.name), cmp.Compare(a.mass, b.mass)) })
	seeds, total := all[:0], 0.0
	for _, seed := range all {
		if n := len(seeds); n == 0 || seeds[n-1].name != seed.name {
			seeds = append(seeds, seed)
			total += seed.mass
		} else if len(weights) > 0 {
			seeds[n-1].mass += seed.mass
			total += seed.mass
		}
	}
	for i := range seeds {
		seeds[i].mass /= total
	}
	return seeds
}

// findSeeds returns the seeds by their numbers.
func (s *seedSet) findSeeds(ctx context.Context, r *adjacency.Reader, account *budget.Account) ([]walker.Seed, error) {
	const seedBytes = 64 // the copies here and in the seedSet
	if err := account.Reserve(seedBytes * int64(len(s.seeds))); err != nil {
		return nil, err
	}
	names := make([]string, len(s.seeds))
	for i, seed := range s.seeds {
		names[i] = seed.name
	}
	vertices, err := r.Numbers(ctx, names)
	seeds := make([]walker.Seed, len(vertices))
	for i, v := range vertices {
		seeds[i] = walker.Seed{Vertex: v, Mass: s.seeds[i].mass}
	}
	return seeds, err
}

func (s *seedSet) noticeSkipped() []string {
	if s.skipped == 0 {
		return nil
	}
	return []string{fmt.Sprintf("skipped %d of %d seeds, which are not in the graph", s.skipped, s.skipped+len(s.seedNames))}
}
