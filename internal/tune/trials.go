package tune

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/cluster"
	"github.com/heatwalk/heatwalk/internal/budget"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/ordered"
	"github.com/heatwalk/heatwalk/internal/progress"
	"github.com/heatwalk/heatwalk/internal/snapshot"
	"github.com/heatwalk/heatwalk/walker"
)

const (
	// The trials of one variant may have so much effort in all, as long as each example gets the least seeds.
	variantEffort         = 300
	leastSeeds, mostSeeds = 2, 24
	// An answer with a lower F1 is wrong.
	goodF1 = 0.2
)

// trials runs searches from the examples' members, and remembers how each variant did.
type trials struct {
	snapshot snapshot.Snapshot
	report   progress.Func
	// sizes has those of all the examples, and meanEdges is that of the tried ones' members.
	sizes     logSizes
	meanEdges float64
	tried     []example
	// oneSided says that no seed has an edge to its own example, as on one side of a two-sided graph.
	// bothSides is then how many members an answer has for each one on that side, and is otherwise 1.
	oneSided  bool
	bothSides float64
	// outcomes has one for each tried example.
	outcomes map[variant][]outcome
}

// example has its members in ascending order.
type example struct{ members, seeds []uint32 }

// outcome is the mean over an example's seeds.
type outcome struct {
	f1, likeness float64
	// size counts an answer's members, and onSide those that could be in the example.
	size, onSide     float64
	goodConductances []float64
}

// newTrials chooses the examples and their seeds, and runs the untuned trials.
func newTrials(ctx context.Context, s snapshot.Snapshot, sets [][]uint32, report progress.Func) (*trials, error) {
	t := &trials{snapshot: s, report: report, bothSides: 1, outcomes: map[variant][]outcome{}}
	for _, members := range sets {
		t.sizes = t.sizes.with(len(members), 1)
	}
	if err := t.chooseSeeds(ctx, evenly(sets, mostTried)); err != nil {
		return nil, err
	}
	if err := t.run(ctx, variant{}); err != nil {
		return nil, err
	}
	var size, onSide float64
	for _, o := range t.outcomes[variant{}] {
		size += o.size
		onSide += o.onSide
	}
	t.bothSides = size / onSide
	return t, nil
}

// chooseSeeds spaces them evenly by their numbers, and so by their degrees.
func (t *trials) chooseSeeds(ctx context.Context, sets [][]uint32) error {
	r := t.snapshot.Graph.NewReader()
	var edges, count float64
	for _, members := range sets {
		for _, v := range members {
			edges += float64(r.Len(v))
		}
		count += float64(len(members))
	}
	t.meanEdges = edges / count
	affordable := variantEffort / t.sizes.scale().Effort(t.meanEdges) / float64(len(sets))
	t.oneSided = true
	for _, members := range sets {
		connected := slices.DeleteFunc(slices.Clone(members), func(v uint32) bool { return r.Len(v) == 0 })
		e := example{members, evenly(connected, min(max(int(affordable), leastSeeds), mostSeeds))}
		err := r.Neighbors(ctx, e.seeds, func(_ int, neighbors []uint32, _ []float64) {
			t.oneSided = t.oneSided && !slices.ContainsFunc(neighbors, e.has)
		})
		if err != nil {
			return err
		}
		if len(e.seeds) > 0 {
			t.tried = append(t.tried, e)
		}
	}
	if err := r.Err(); err != nil || len(t.tried) > 0 {
		return err
	}
	return errs.Newf(errs.ErrBadInput, "the examples' members have no edges")
}

func (e example) has(vertex uint32) bool {
	_, found := slices.BinarySearch(e.members, vertex)
	return found
}

// affords reports whether a variant's trials take at most four times the usual effort in all, or twice that of the plain scale.
func (t *trials) affords(v variant) bool {
	seeds := 0
	for _, e := range t.tried {
		seeds += len(e.seeds)
	}
	plain := t.tuning(t.sizes, variant{stretch: 1}).Effort
	return t.tuning(t.sizes, v).Effort <= max(4*variantEffort/float64(seeds), 2*plain)
}

// trial is one seed of one of the tried examples.
type trial struct {
	example int
	seed    uint32
}

// run fills in a variant's outcomes, unless it has them.
func (t *trials) run(ctx context.Context, v variant) error {
	if t.outcomes[v] != nil {
		return nil
	}
	var all []trial
	for i, e := range t.tried {
		for _, seed := range e.seeds {
			all = append(all, trial{i, seed})
		}
	}
	advance := progress.Start(t.report, "trials", "searches", int64(len(all)))
	batch := ordered.Batch[trial, outcome]{Work: func(ctx context.Context, in trial) (outcome, error) {
		return t.search(ctx, v, t.tried[in.example], in.seed)
	}}
	outcomes := make([]outcome, len(t.tried))
	for result := range batch.Run(ctx, slices.Values(all)) {
		if result.Err != nil {
			return result.Err
		}
		outcomes[result.In.example].add(result.Out, len(t.tried[result.In.example].seeds))
		advance(1)
	}
	t.outcomes[v] = outcomes
	return nil
}

func (o *outcome) add(one outcome, seeds int) {
	n := float64(seeds)
	o.f1 += one.f1 / n
	o.likeness += one.likeness / n
	o.size += one.size / n
	o.onSide += one.onSide / n
	o.goodConductances = append(o.goodConductances, one.goodConductances...)
}

// search finds the community of one seed, without knowing its example's size unless there is no other.
func (t *trials) search(ctx context.Context, v variant, e example, seed uint32) (o outcome, _ error) {
	sizes := t.sizes
	if sizes.count > 1 {
		sizes = sizes.with(len(e.members), -1)
	}
	auto := Apply(t.tuning(sizes, v), cluster.Auto{}, t.snapshot.Shares)
	r := t.snapshot.Graph.NewReader()
	err := t.snapshot.Queries.Run(ctx, func(account *budget.Account) error {
		found, err := auto.Find(ctx, r, []walker.Seed{{Vertex: seed, Mass: 1}}, nil, account)
		if err := cmp.Or(r.Err(), err); err != nil {
			return err
		}
		answer := found.Sweep.Order[:found.Size]
		if t.oneSided {
			if answer, err = seedsSide(ctx, r, answer, account); err != nil {
				return err
			}
		}
		o = e.judge(answer, float64(t.snapshot.Graph.Info().Vertices))
		o.size = float64(found.Size)
		if o.f1 >= goodF1 {
			o.goodConductances = []float64{found.Sweep.Prefixes[found.Size-1].Conductance}
		}
		return nil
	})
	return o, err
}

// judge compares an answer, which starts with its seed, with the example.
//
// Likeness is the cosine of the two sets, less what chance would give, and without the seed. If the
// example is a random part of a community, that is highest for the whole community, however small the part.
func (e example) judge(answer []uint32, vertices float64) outcome {
	hits := 0.0
	for _, v := range answer[1:] {
		if e.has(v) {
			hits++
		}
	}
	found, wanted := float64(len(answer)-1), float64(len(e.members)-1)
	return outcome{
		f1:       2 * (hits + 1) / (found + wanted + 2),
		likeness: (hits - found*wanted/vertices) / math.Sqrt(max(found, 1)*wanted),
		onSide:   found + 1,
	}
}

// seedsSide returns the members of a sweep that are on the side of its first, or all if they have no two sides.
func seedsSide(ctx context.Context, r *adjacency.Reader, sweep []uint32, account *budget.Account) ([]uint32, error) {
	if err := account.Reserve(32 * int64(len(sweep))); err != nil {
		return nil, err
	}
	// Each member has an edge to an earlier one, so it has its side by the time that its list is read.
	const unknown, near, far = 0, 1, 2
	sides := make(map[uint32]uint8, len(sweep))
	for _, v := range sweep {
		sides[v] = unknown
	}
	sides[sweep[0]] = near
	twoSided := true
	for _, v := range sweep {
		other := near + far - sides[v]
		err := r.Neighbors(ctx, []uint32{v}, func(_ int, neighbors []uint32, _ []float64) {
			for _, u := range neighbors {
				if side, isMember := sides[u]; isMember {
					twoSided = twoSided && side != sides[v]
					sides[u] = other
				}
			}
		})
		if err != nil || !twoSided {
			return sweep, err
		}
	}
	return slices.DeleteFunc(slices.Clone(sweep), func(v uint32) bool { return sides[v] != near }), nil
}
