package heatwalk

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/cluster"
	"github.com/heatwalk/heatwalk/internal/budget"
	"github.com/heatwalk/heatwalk/walker"
)

// Cluster is the answer to a query.
type Cluster struct {
	Seeds []string `json:"seeds"`
	// Found is false for "no cut found": no prefix of the sweep met the target or
	// fitted MaxVolume. There are then no members.
	Found bool `json:"found"`
	// Members are in the order of the sweep, the most central first.
	Members []string `json:"members"`
	Measure
	ContainsSeeds bool `json:"contains_seeds"`
	// Cached says that the answer came from the result cache.
	Cached bool   `json:"cached"`
	Params Params `json:"params"`
	Stats  Stats  `json:"stats"`
	// Alternatives are other good cuts of the same sweep, from tightest to widest,
	// each inside the next. To get one, repeat the query with Members set to its Size.
	Alternatives []Measure `json:"alternatives"`
	// Unrefined is the cut of the sweep that Refine started from.
	Unrefined *Measure `json:"unrefined,omitempty"`
	// Profile is the whole sweep, if the query asked for it.
	Profile []SweepPoint `json:"profile,omitempty"`
	// Notices are for people.
	Notices []string `json:"notices,omitempty"`
}

// SweepPoint is a vertex of a sweep, and the measure of the prefix that it ends.
type SweepPoint struct {
	Vertex string `json:"vertex"`
	// Score is 0 for a vertex that the heat did not reach, and that SelectAuto added for its edges.
	Score float64 `json:"score"`
	Measure
}

// Cluster finds the community around the query's seeds.
func (db *DB) Cluster(ctx context.Context, q Query) (*Cluster, error) {
	return read(db.at(ctx), func(v view) (*Cluster, error) { return v.cluster(q) })
}

// cluster checks and plans a query, and answers it from the result cache or by findCluster.
func (v view) cluster(q Query) (*Cluster, error) {
	db, start := v.db, time.Now()
	if err := q.Validate(); err != nil {
		return nil, err
	}
	ctx, cancel := q.bound(v.ctx)
	defer cancel()
	p, err := newPlan(q, v.graph.Info())
	if err != nil {
		return nil, err
	}
	r := v.graph.NewReader()
	var entry clusterEntry
	key := db.cacheKey(p, q.NoCache || v.uncommitted)
	cached := db.recall(ctx, key, &entry)
	if !cached {
		err := db.memory.Run(ctx, func(account *budget.Account) (err error) {
			entry, err = p.findCluster(ctx, r, account)
			return err
		})
		if err != nil {
			return nil, err
		}
		db.remember(ctx, key, &entry)
	}
	c := entry.unpack()
	c.Seeds, c.Cached, c.Params, c.Notices = slices.Clone(q.Seeds), cached, p.Params, p.notices()
	c.Stats = Stats{time.Since(start).Microseconds(), r.Lookups()}
	return c, nil
}

// findCluster is a query from start to finish: names, scores, sweep, cut, names.
func (p *plan) findCluster(ctx context.Context, r *adjacency.Reader, account *budget.Account) (entry clusterEntry, err error) {
	start, err := p.findSeeds(ctx, r)
	if err != nil {
		return entry, err
	}
	scores, err := p.scores(ctx, r, start, account)
	if err != nil {
		return entry, err
	}
	seeds := make([]uint32, len(start))
	for i, seed := range start {
		seeds[i] = seed.Vertex
	}
	sweep, size, err := p.chooseCut(ctx, r, seeds, scores, account)
	if err == nil && p.profile {
		err = entry.addProfile(ctx, r, sweep, scores, account)
	}
	if p.Members > 0 {
		size = min(p.Members, len(sweep.Order))
	}
	if err != nil || size == 0 {
		return entry, err
	}
	members := sweep.Order[:size]
	entry.Measure, entry.Alternatives = sweep.Prefixes[size-1], sweep.Alternatives(size, max(len(seeds), 2))
	if p.Refine {
		entry.Unrefined = entry.Measure
		if members, entry.Measure, err = cluster.Refine(ctx, r, members, seeds, account); err != nil {
			return entry, err
		}
	}
	entry.ContainsSeeds = containsAll(members, seeds)
	entry.Members, err = readNames(ctx, r, members, account)
	return entry, err
}

// findSeeds returns the seeds by their numbers.
func (p *plan) findSeeds(ctx context.Context, r *adjacency.Reader) ([]walker.Seed, error) {
	names := make([]string, len(p.seeds))
	for i, seed := range p.seeds {
		names[i] = seed.name
	}
	vertices, err := r.Numbers(ctx, names)
	seeds := make([]walker.Seed, len(vertices))
	for i, v := range vertices {
		seeds[i] = walker.Seed{Vertex: v, Mass: p.seeds[i].mass}
	}
	return seeds, err
}

func (p *plan) scores(ctx context.Context, r *adjacency.Reader, seeds []walker.Seed, budget walker.Budget) ([]walker.Score, error) {
	switch p.Method {
	case MethodWalk:
		return walker.Walk{T: p.T, Walks: p.Walks, Steps: p.MaxSteps, RandSeed: p.RandSeed}.Scores(ctx, r, seeds, budget)
	case MethodHybrid:
		hybrid := walker.Hybrid{T: p.T, Eps: p.Eps, Delta: p.Delta, Failure: hybridFailure, Vertices: p.graph.Vertices, RandSeed: p.RandSeed}
		return hybrid.Scores(ctx, r, seeds, budget)
	case MethodExact:
		return walker.Exact{T: p.T}.Scores(ctx, r, seeds, budget)
	case MethodPageRank:
		return walker.PageRank{Alpha: p.Alpha, Eps: p.Eps}.Scores(ctx, r, seeds, budget)
	}
	push := walker.Push{T: p.T, Eps: p.Eps}
	if p.Select != "" {
		// Scores far under the error bound carry no order, so a sweep leaves them out.
		push.Floor = p.Eps / 10
	}
	if p.Select == SelectAuto {
		return cluster.PushForAuto(ctx, r, push, seeds, budget)
	}
	return push.Scores(ctx, r, seeds, budget)
}

func (p *plan) chooseCut(ctx context.Context, r *adjacency.Reader, seeds []uint32, scores []walker.Score, account *budget.Account) (cluster.Sweep, int, error) {
	maxVolume := cmp.Or(p.MaxVolume, math.Inf(1))
	switch p.Select {
	case SelectMin:
		sweep, err := cluster.NewSweep(ctx, r, scores, maxVolume, account)
		return sweep, sweep.Min(), err
	case SelectTarget:
		sweep, err := cluster.NewSweep(ctx, r, scores, min(maxVolume, p.target().MaxVolume()), account)
		return sweep, sweep.Target(p.target()), err
	}
	return cluster.Auto{Size: p.Size, Volume: p.Volume, MaxVolume: p.MaxVolume}.Choose(ctx, r, seeds, scores, account)
}

func (e *clusterEntry) addProfile(ctx context.Context, r *adjacency.Reader, sweep cluster.Sweep, scores []walker.Score, account *budget.Account) (err error) {
	// A map entry, a score and a SweepPoint in a growing slice.
	if err := account.Reserve(int64(len(sweep.Order)) * (24 + 8 + 112)); err != nil {
		return err
	}
	position := make(map[uint32]int, len(sweep.Order))
	for i, v := range sweep.Order {
		position[v] = i
	}
	e.Prefixes, e.Scores = sweep.Prefixes, make([]float64, len(sweep.Order))
	for _, s := range scores {
		if i, swept := position[s.Vertex]; swept {
			e.Scores[i] = s.Value
		}
	}
	e.Order, err = readNames(ctx, r, sweep.Order, account)
	return err
}

// containsAll reports whether members, which are distinct, include every seed.
func containsAll(members, seeds []uint32) bool {
	seeds = slices.Sorted(slices.Values(seeds))
	missing := len(seeds)
	for i := 0; i < len(members) && missing > 0; i++ {
		if _, found := slices.BinarySearch(seeds, members[i]); found {
			missing--
		}
	}
	return missing == 0
}
