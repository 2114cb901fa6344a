package query

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/cluster"
	"github.com/heatwalk/heatwalk/internal/budget"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/snapshot"
	"github.com/heatwalk/heatwalk/walker"
)

// Engine answers queries. The zero Engine is ready, and safe for concurrent use.
type Engine struct {
	usual atomic.Pointer[usualTraitsOf]
}

// Cluster is the answer to a query.
type Cluster struct {
	Seeds   []string
	Skipped int
	Level
	Unrefined       cluster.Measure
	ContainsSeeds   bool
	Attachment      float64
	Alternatives    []cluster.Measure
	Levels          []Level
	Profile         []SweepPoint
	Details         []Detail
	Traits          []Trait
	Labels          map[string]string
	Notices         []string
	Bounded, Cached bool
	Params          Params
	Stats           Stats
}

// Level is a set, with the weight of each member's edges to the others, and how near it is to the seeds.
type Level struct {
	cluster.Measure
	Members                []string
	InnerDegrees, Nearness []float64
}

// SweepPoint is a vertex of a sweep, and the measure of the prefix that it ends.
type SweepPoint struct {
	Vertex string
	Score  float64
	cluster.Measure
}

// Cluster checks and plans a query, and answers it from the result cache or by findCluster.
func (e *Engine) Cluster(ctx context.Context, s snapshot.Snapshot, q Query) (*Cluster, error) {
	start := time.Now()
	if err := q.Validate(); err != nil {
		return nil, err
	}
	if q.Specific {
		return nil, errs.BadParameter("specific orders a ranking, and has no effect on a cluster")
	}
	ctx, cancel := q.bound(ctx)
	defer cancel()
	p, err := newPlan(ctx, s, q, q.selection())
	if err != nil {
		return nil, err
	}
	r := s.Graph.NewReader()
	var entry clusterEntry
	key := p.cacheKey(s, q.NoCache)
	cached := s.Recall(ctx, key, &entry) || key != nil && p.recallLevel(ctx, s, &entry)
	if !cached {
		err := s.Queries.Run(ctx, func(account *budget.Account) (err error) {
			entry, err = p.findCluster(ctx, r, account)
			return cmp.Or(r.Err(), err)
		})
		if err != nil {
			return nil, err
		}
		s.Remember(ctx, key, &entry)
	}
	c := p.unpack(&entry)
	c.Cached = cached
	if c.Notices, err = p.notices(ctx, r, &entry); err != nil {
		return nil, err
	}
	if err := e.describe(ctx, s, p, c, &entry); err != nil {
		return nil, err
	}
	c.Stats = Stats{time.Since(start).Microseconds(), r.Lookups()}
	return c, nil
}

// recallLevel answers a query for one level from the cached answer of the same query for them all.
func (p *plan) recallLevel(ctx context.Context, s snapshot.Snapshot, entry *clusterEntry) bool {
	if p.Level == 0 || p.Levels || p.Refine || p.Profile || p.Details {
		return false
	}
	all := *p
	all.Level = 0
	all.Levels = true
	var levels clusterEntry
	if !s.Recall(ctx, all.cacheKey(s, false), &levels) || len(levels.Levels) == 0 {
		return false
	}
	*entry = levels.atLevel(p.Level, len(p.seeds))
	return true
}

func (p *plan) unpack(e *clusterEntry) *Cluster {
	c := &Cluster{
		Seeds:         p.seedNames,
		Skipped:       p.skipped,
		Level:         Level{e.Measure, e.Members.split(), e.InnerDegrees, e.Nearness},
		Unrefined:     e.Unrefined,
		ContainsSeeds: e.ContainsSeeds,
		Attachment:    e.Attachment,
		Alternatives:  append([]cluster.Measure{}, e.Alternatives...),
		Bounded:       e.Bounded,
		Params:        p.Params,
	}
	c.Params.T = cmp.Or(p.T, e.T)
	c.Params.Eps = cmp.Or(p.Eps, e.Eps)
	widest := e.Widest.split()
	for _, level := range e.Levels {
		size := level.Measure.Size
		members, nearness := slices.Clone(widest[:size]), slices.Clone(e.WidestNearness[:size])
		c.Levels = append(c.Levels, Level{level.Measure, members, level.InnerDegrees, nearness})
	}
	for i, name := range e.Order.split() {
		c.Profile = append(c.Profile, SweepPoint{name, e.Scores[i], e.Prefixes[i]})
	}
	return c
}

// findCluster is a query from start to finish: names, scores, sweep, cut, names.
func (p *plan) findCluster(ctx context.Context, r *adjacency.Reader, account *budget.Account) (entry clusterEntry, err error) {
	start, err := p.findSeeds(ctx, r, account)
	if err != nil {
		return entry, err
	}
	seeds := make([]uint32, len(start))
	for i, seed := range start {
		seeds[i] = seed.Vertex
	}

	excluded, err := p.findExclusion(ctx, r, start)
	if err != nil {
		return entry, err
	}

	var found cluster.Community
	if p.Select == SelectAuto {
		found, err = p.search(ctx, r, excluded, start, account)
		entry.T = found.T
		entry.Eps = found.Eps
		entry.Bounded = found.Bounded
	} else {
		found, err = p.sweepAndCut(ctx, r, excluded, start, account)
	}
	if err != nil {
		return entry, err
	}
	if p.Profile {
		if err := entry.addProfile(ctx, r, found.Sweep, found.Scores, account); err != nil {
			return entry, err
		}
	}

	size := p.sizeToTake(found)
	if size == 0 {
		return entry, nil
	}
	members := found.Sweep.Order[:size]
	entry.Measure, entry.LevelCount = found.Sweep.Prefixes[size-1], len(found.Levels)
	entry.Alternatives = p.alternatives(found, size)
	if p.Levels {
		if err := entry.addLevels(ctx, r, found, account); err != nil {
			return entry, err
		}
	}
	if p.Refine {
		entry.Unrefined = entry.Measure
		if members, entry.Measure, err = cluster.Refine(ctx, r, members, seeds, account); err != nil {
			return entry, err
		}
	}
	entry.Nearness = nearness(members, found.Scores)
	err = entry.addMembers(ctx, r, members, seeds, account)
	if err == nil && p.Details {
		err = entry.addDetails(ctx, r, members, found.Scores, account)
	}
	return entry, err
}

// scores runs the query's method.
func (p *plan) scores(ctx context.Context, r *adjacency.Reader, excluded *exclusion, seeds []walker.Seed, budget walker.Budget) ([]walker.Score, error) {
	return excluded.spread(r, func(g walker.Graph) ([]walker.Score, error) { return p.method().Scores(ctx, g, seeds, budget) })
}

// search is the auto selection. That spreads its own heat, unless the query names another method or an eps.
func (p *plan) search(ctx context.Context, r *adjacency.Reader, excluded *exclusion, seeds []walker.Seed, account *budget.Account) (_ cluster.Community, err error) {
	var scores []walker.Score
	switch {
	case p.Method != MethodPush:
		scores, err = p.scores(ctx, r, excluded, seeds, account)
	case p.Eps != 0:
		scores, err = excluded.spread(r, func(g walker.Graph) ([]walker.Score, error) {
			return cluster.PushForAuto(ctx, g, walker.Push{T: p.T, Eps: p.Eps}, seeds, account)
		})
	}
	if err != nil {
		return cluster.Community{}, err
	}
	found, err := p.auto.Find(ctx, excluded.graph(r), seeds, scores, account)
	if scores != nil {
		found.Scores = scores
	}
	return found, err
}

// sweepAndCut is the min and the target selection.
func (p *plan) sweepAndCut(ctx context.Context, r *adjacency.Reader, excluded *exclusion, seeds []walker.Seed, account *budget.Account) (found cluster.Community, err error) {
	if found.Scores, err = p.scores(ctx, r, excluded, seeds, account); err != nil {
		return found, err
	}
	maxVolume := cmp.Or(p.MaxVolume, math.Inf(1))
	if p.Select == SelectTarget {
		found.Sweep, err = cluster.NewSweep(ctx, r, found.Scores, min(maxVolume, p.target().MaxVolume()), account)
		found.Size = found.Sweep.Target(p.target())
	} else {
		found.Sweep, err = cluster.NewSweep(ctx, r, found.Scores, maxVolume, account)
		found.Size = found.Sweep.Min()
	}
	return found, err
}

// sizeToTake returns the size of the prefix that the query asks for.
func (p *plan) sizeToTake(found cluster.Community) int {
	switch {
	case p.Members > 0:
		return min(p.Members, len(found.Sweep.Order))
	case p.Level > 0 && len(found.Levels) > 0:
		return found.Levels[min(p.Level, len(found.Levels))-1].Size
	}
	return found.Size
}

// alternatives returns the other good cuts, beside the prefix of the given size.
func (p *plan) alternatives(found cluster.Community, size int) []cluster.Measure {
	if p.Select != SelectAuto {
		return found.Sweep.Alternatives(size, max(len(p.seeds), 2))
	}
	return slices.DeleteFunc(slices.Clone(found.Levels), func(m cluster.Measure) bool {
		// The search for one level may not have looked any further.
		return m.Size == size || m.Volume > p.graph.Volume/2 || m.Size > size && p.Level > 0 && !p.Levels
	})
}
