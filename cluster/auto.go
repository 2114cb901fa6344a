package cluster

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/heatwalk/heatwalk/internal/intmap"
	"github.com/heatwalk/heatwalk/walker"
)

// Auto chooses a community without being told its size or conductance.
//
// It looks for the set of highest quality (see rule) that holds the seeds and in
// which each member is connected to a seed. The sweep of the scores gives the
// first candidate. That set then votes for its successor: vertices are swept by
// the share of their edges that lead into it, for as long as quality rises. If
// the result is still loose, the seeds may lie in a community too large for the
// heat to fill, so the same vote doubles a set for as long as that improves it.
//
// The zero Auto is ready to use. Without a hint, its work beyond the first sweep
// is bounded by a constant.
type Auto struct {
	// Size and Volume are hints. If a prefix within a factor of two of them can be found, one is chosen.
	Size   int
	Volume float64
	// MaxVolume, unless it is 0, bounds every set.
	MaxVolume float64

	rule rule // zero for defaultRule
}

const (
	// Voting ends after this many rounds, or with one that raises quality by less than this factor.
	settlingRounds = 4
	settled        = 1.05
	// Below this cohesion, a set is taken to be a fragment of something larger.
	looseCohesion = 0.4
	// Growth starts from this much of the first sweep, in edges. A set with more
	// than mostVoters edges does not vote, which bounds time and memory.
	firstVoters = 4 << 10
	mostVoters  = 160 << 10
)

// search is one run of Auto.
type search struct {
	Auto
	ctx    context.Context
	graph  Graph
	seeds  []uint32
	budget walker.Budget // for what is kept
	round  reusedBudget  // for what one step uses and drops

	// warm is the subgraph of the scored vertices. Most sweeps lie within it, and so need no reads.
	warm      *subgraph
	warmIndex *intmap.Map
}

// candidate is a sweep and its best prefix.
type candidate struct {
	Sweep
	best, whole merit
	size        int
}

func (c candidate) members() []uint32 { return c.Order[:c.size] }

// Choose returns a sweep that starts with the seeds, and the size of the prefix
// that is their community. That is 0 only if the seeds alone exceed MaxVolume.
func (a Auto) Choose(ctx context.Context, g Graph, seeds []uint32, scores []walker.Score, budget walker.Budget) (Sweep, int, error) {
	a.MaxVolume, a.rule = cmp.Or(a.MaxVolume, math.Inf(1)), cmp.Or(a.rule, defaultRule)
	s := &search{Auto: a, ctx: ctx, graph: g, seeds: seeds, budget: budget, round: reusedBudget{parent: budget}}
	byHeat, _, err := rank(scores, a.MaxVolume, budget)
	if err != nil {
		return Sweep{}, 0, err
	}
	s.warmIndex = borrowIndex(len(byHeat))
	defer returnIndex(s.warmIndex)
	if s.warm, err = s.induce(s.warmIndex, byHeat, budget); err != nil {
		return Sweep{}, 0, err
	}
	defer s.warm.release()
	first, err := s.sweep(byHeat)
	if err != nil || first.size == 0 {
		return Sweep{}, 0, err
	}
	best, err := s.settle(first)
	// Heat that has reached a quarter of the graph has had room to fill any community.
	confined := first.Prefixes[len(first.Prefixes)-1].Volume < g.Volume()/4
	if err == nil && (confined && best.best.cohesion < looseCohesion || best.best.miss > 0) {
		best, err = s.grow(first, best)
	}
	if err != nil || !best.best.beats(first.best) {
		return first.Sweep, first.size, err
	}
	// The caller gets one sweep: the members, hottest first, and then the rest.
	chosen := slices.Sorted(slices.Values(best.members()))
	hotMembers := slices.DeleteFunc(slices.Clone(byHeat), func(v uint32) bool {
		_, found := slices.BinarySearch(chosen, v)
		return !found
	})
	final, err := s.sweep(slices.Concat(hotMembers, best.members(), byHeat, best.Order[best.size:]))
	return final.Sweep, best.size, err
}

// settle lets the best prefix vote, until that no longer improves it.
func (s *search) settle(c candidate) (candidate, error) {
	for range settlingRounds {
		next, voted, err := s.vote(c.members(), c.Prefixes[c.size-1])
		if err != nil || !voted || !next.best.beats(c.best) {
			return c, err
		}
		if next.best.miss == c.best.miss && next.best.quality < settled*c.best.quality {
			return next, nil
		}
		c = next
	}
	return c, nil
}

// grow lets a whole sweep vote for one twice as large, while the whole gets
// better. It returns the best prefix of any of them, settled, or else best.
func (s *search) grow(first, best candidate) (candidate, error) {
	n := 0
	for edges := 0; n < len(first.Order) && (edges < firstVoters || n < len(s.seeds)); n++ {
		edges += s.graph.Len(first.Order[n])
	}
	current, err := s.sweep(first.Order[:n])
	improved := false
	for growing := true; growing && err == nil; {
		var next candidate
		last := current.Prefixes[len(current.Prefixes)-1]
		next, growing, err = s.vote(current.Order, last)
		if !growing || err != nil {
			break
		}
		if next.best.beats(best.best) {
			best, improved = next, true
		}
		// A sweep that hardly grew has used up its component.
		growing = next.whole.beats(current.whole) && next.Prefixes[len(next.Prefixes)-1].Volume > 1.2*last.Volume
		current = next
	}
	if err != nil || !improved {
		return best, err
	}
	return s.settle(best)
}

// reusedBudget lets each step of a search use the memory that the last one dropped.
type reusedBudget struct {
	parent     walker.Budget
	used, most int64
}

func (b *reusedBudget) renew() walker.Budget {
	b.used = 0
	return b
}

func (b *reusedBudget) Reserve(bytes int64) error {
	b.used += bytes
	more := b.used - b.most
	if more <= 0 {
		return nil
	}
	b.most = b.used
	return b.parent.Reserve(more)
}
