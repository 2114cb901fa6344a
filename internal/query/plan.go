package query

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/cluster"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/budget"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/naming"
	"github.com/heatwalk/heatwalk/internal/snapshot"
	"github.com/heatwalk/heatwalk/internal/tune"
	"github.com/heatwalk/heatwalk/walker"
)

const (
	defaultT        = 5
	defaultAlpha    = 0.1
	defaultDelta    = 1e-4
	defaultRandSeed = 0x68656174
	hybridFailure   = 1e-6
)

// The exact method has an eps only for the paper's formula for t.
var defaultEps = map[string]float64{
	MethodPush: 1e-4, MethodPageRank: 1e-4, MethodWalk: 0.1, MethodHybrid: 0.5, MethodExact: 0.1,
}

// plan is a valid query with every default and derived value filled in, but for
// a T or an Eps of 0 that the search is left to choose.
type plan struct {
	Params
	Extras
	graph  adjacency.Info
	schema attr.Schema
	seedSet
	filter attr.Filter
	// top is the length of a ranking that is to be refined until it is settled, and is 0 for any other.
	top int
	// tuning is the store's if the search is to use it, and auto is that search.
	tuning attr.Tuning
	auto   cluster.Auto
}

// newPlan plans a ranking if selection is empty, and otherwise a cluster. The query is valid.
func newPlan(ctx context.Context, s snapshot.Snapshot, q Query, selection string) (_ *plan, err error) {
	p := &plan{Extras: q.Extras, graph: s.Graph.Info(), schema: s.Graph.Schema()}
	if p.seedSet, err = resolveSeeds(ctx, s.Graph, q); err != nil {
		return nil, err
	}
	if q.Exclude, err = naming.Resolve(ctx, s.Graph, q.Exclude); err != nil {
		return nil, err
	}
	if p.filter, err = p.schema.Filter(q.Where); err != nil {
		return nil, err
	}
	if err := p.fill(q, selection); err != nil {
		return nil, err
	}
	if selection == SelectAuto {
		p.planSearch(q, s.Shares)
	}
	return p, nil
}

func (p *plan) planSearch(q Query, shares budget.Shares) {
	// A size or a volume says more than the examples do.
	if !q.Untuned && p.Size == 0 && p.Volume == 0 {
		p.tuning = p.schema.Settings.Tuning
	}
	p.Tuned = p.tuning.Examples > 0
	asked := cluster.Auto{Size: p.Size, Volume: p.Volume, MaxVolume: p.MaxVolume, Members: p.Members, Effort: p.Effort, T: p.T}
	if q.wantsLevels() {
		asked.LevelMemory = shares.Search()
	}
	if !p.Levels {
		asked.Level = p.Level
	}
	p.auto = tune.Apply(p.tuning, asked, shares)
}

// checkDerived checks what follows from a query, on the graph that asks least of it.
func (q Query) checkDerived() error {
	if q.derivesT() {
		q.T = defaultT // the true one depends on the graph
	}
	return new(plan).fill(q, q.selection())
}

func (p *plan) fill(q Query, selection string) error {
	graph := p.graph
	p.Params = q.Params
	p.Method = q.method()
	p.Select = selection
	p.SeedWeights = p.seedWeights
	p.Exclude = slices.Compact(slices.Sorted(slices.Values(q.Exclude)))
	p.Where = slices.Clone(q.Where)
	if p.pushesForAuto() && p.Phi == 0 {
		if p.Eps == 0 {
			return nil
		}
		p.T = cmp.Or(p.T, defaultT)
		return p.method().Check()
	}
	if p.Method != MethodExact || q.derivesT() {
		p.Eps = cmp.Or(q.Eps, defaultEps[p.Method])
	}
	if p.Phi != 0 {
		meanDegree := cmp.Or(graph.Volume, 1) / float64(max(graph.Vertices, 1))
		p.Volume = cmp.Or(p.Volume, float64(p.Size)*meanDegree)
		p.Size = cmp.Or(p.Size, int(min(max(math.Round(p.Volume/meanDegree), 1), math.MaxInt32)))
	}
	if q.derivesT() {
		target := p.target()
		target.Volume /= graph.MeanWeight() // so that scaling the weights does not change t
		p.T = target.T(p.Eps)
		if !(p.T > 0 && p.T <= walker.MaxT) {
			return errs.BadParameter("phi %v with volume %v gives t = %.4g, which must be above 0 and at most %v", p.Phi, p.Volume, p.T, walker.MaxT)
		}
	}
	if err := p.fillMethod(q); err != nil {
		return err
	}
	return p.method().Check()
}

// scorer is one of walker's methods, with its parameters.
type scorer interface {
	Check() error
	Scores(ctx context.Context, g walker.Graph, seeds []walker.Seed, budget walker.Budget) ([]walker.Score, error)
}

func (p *plan) method() scorer {
	switch p.Method {
	case MethodWalk:
		return walker.Walk{T: p.T, Walks: p.Walks, Steps: p.MaxSteps, RandSeed: p.RandSeed}
	case MethodHybrid:
		return walker.Hybrid{T: p.T, Eps: p.Eps, Delta: p.Delta, Failure: hybridFailure, Vertices: p.graph.Vertices, RandSeed: p.RandSeed}
	case MethodExact:
		return walker.Exact{T: p.T}
	case MethodPageRank:
		return walker.PageRank{Alpha: p.Alpha, Eps: p.Eps}
	}
	push := walker.Push{T: p.T, Eps: p.Eps}
	if p.Select != "" {
		// Scores far under the error bound carry no order, so a sweep leaves them out.
		push.Floor = p.Eps / 10
	}
	return push
}

func (p *plan) fillMethod(q Query) (err error) {
	if p.Method == MethodPageRank {
		p.Alpha = cmp.Or(q.Alpha, defaultAlpha)
		return nil
	}
	p.T = cmp.Or(p.T, defaultT)
	if p.Method == MethodHybrid {
		p.Delta = cmp.Or(q.Delta, defaultDelta)
		p.RandSeed = cmp.Or(q.RandSeed, defaultRandSeed)
	}
	if p.Method != MethodWalk {
		return nil
	}
	p.RandSeed = cmp.Or(q.RandSeed, defaultRandSeed)
	switch q.MaxSteps {
	case 0:
		p.MaxSteps, err = walker.StepsFor(p.T, p.Eps)
	case PaperSteps:
		p.MaxSteps, err = walker.PaperSteps(p.Eps)
	}
	if err == nil && p.Walks == 0 {
		p.Walks, err = walker.WalksFor(p.graph.Vertices, p.Eps)
	}
	return err
}

func (p *plan) target() cluster.Target {
	return cluster.Target{Phi: p.Phi, Size: float64(p.Size), Volume: p.Volume}
}

func (p *plan) pushesForAuto() bool { return p.Method == MethodPush && p.Select == SelectAuto }
