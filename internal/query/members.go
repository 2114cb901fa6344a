package query

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/cluster"
	"github.com/heatwalk/heatwalk/internal/budget"
	"github.com/heatwalk/heatwalk/internal/intmap"
	"github.com/heatwalk/heatwalk/walker"
)

// addMembers names the members, and measures how they and the seeds are tied to the cluster.
func (e *clusterEntry) addMembers(ctx context.Context, r *adjacency.Reader, members, seeds []uint32, account *budget.Account) error {
	places := make(map[uint32]int, len(seeds))
	for _, seed := range seeds {
		places[seed] = -1
	}
	for i, member := range members {
		if _, isSeed := places[member]; isSeed {
			places[member] = i
		}
	}
	withSeeds := slices.Clip(members)
	for _, seed := range seeds {
		if places[seed] < 0 {
			places[seed] = len(withSeeds)
			withSeeds = append(withSeeds, seed)
		}
	}
	inner, err := cluster.InnerDegrees(ctx, r, withSeeds, len(members), account)
	if err != nil {
		return err
	}
	degrees := make([]float64, len(seeds))
	if err := r.Degrees(ctx, seeds, degrees); err != nil {
		return err
	}
	seedsInner := make([]float64, len(seeds))
	for i, seed := range seeds {
		seedsInner[i] = inner[places[seed]]
	}
	e.setAttachment(seedsInner, sum(degrees))
	e.ContainsSeeds = len(withSeeds) == len(members)
	e.InnerDegrees = inner[:len(members)]
	e.Members, err = readNames(ctx, r, members, account)
	return err
}

func (e *clusterEntry) addLevels(ctx context.Context, r *adjacency.Reader, found cluster.Community, account *budget.Account) (err error) {
	var members []uint32
	for _, level := range found.Levels {
		members = found.Sweep.Order[:level.Size]
		inner, err := cluster.InnerDegrees(ctx, r, members, level.Size, account)
		if err != nil {
			return err
		}
		e.Levels = append(e.Levels, levelEntry{level, inner})
	}
	e.WidestNearness = nearness(members, found.Scores)
	e.Widest, err = readNames(ctx, r, members, account)
	return err
}

func (e *clusterEntry) addProfile(ctx context.Context, r *adjacency.Reader, sweep cluster.Sweep, scores []walker.Score, account *budget.Account) (err error) {
	// A map entry, a score and a SweepPoint in a growing slice.
	if err := account.Reserve(int64(len(sweep.Order)) * (24 + 8 + 112)); err != nil {
		return err
	}
	e.Prefixes = sweep.Prefixes
	e.Scores = make([]float64, len(sweep.Order))
	eachScore(sweep.Order, scores, func(i int, s walker.Score) { e.Scores[i] = s.Value })
	e.Order, err = readNames(ctx, r, sweep.Order, account)
	return err
}

// nearness returns each member's heat over the square root of its degree. Heat alone would put a region's hubs
// first, and heat over degree its leaves. This is the one scaling in which u is as near to v as v is to u.
func nearness(members []uint32, scores []walker.Score) []float64 {
	near := make([]float64, len(members))
	eachScore(members, scores, func(i int, s walker.Score) {
		near[i] = s.Value / math.Sqrt(cmp.Or(s.Degree, 1))
	})
	return near
}

// eachScore visits the scores of those of some distinct vertices that have one.
func eachScore(vertices []uint32, scores []walker.Score, visit func(i int, s walker.Score)) {
	var places intmap.Map
	places.Reset(len(vertices))
	places.Number(make([]uint32, 0, len(vertices)), vertices)
	for _, s := range scores {
		if i, found := places.Lookup(s.Vertex); found {
			visit(int(i), s)
		}
	}
}
