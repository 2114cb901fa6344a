package cluster

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/heatwalk/heatwalk/walker"
)

// Auto chooses a community without being told its size or conductance.
//
// It looks for the set of highest quality (see quality.go) that holds the seeds, and in
// which each member is connected to a seed. It works in rounds. A round spreads heat over
// the lists that have been read, reads those of the hottest vertices, and sweeps them: that
// is the front, and it has three times the edges of the one before. The best prefix of its
// new part is a candidate, which its members improve by voting.
//
// The search ends when a clear community has stood against a much wider front, or else at
// a bound on how much it reads. The zero Auto is ready to use.
type Auto struct {
	// Size and Volume are hints. If a set within a third of them can be found, one is chosen. They lift the bound.
	Size   int
	Volume float64
	// Scale is a softer hint, for every search of one graph. It ends a search that has gone well past it.
	Scale Scale
	// FavoursHubs lets vertices of high degree join sooner.
	FavoursHubs bool
	// MaxVolume, unless it is 0, bounds every set.
	MaxVolume float64
	// Members makes the sweep at least so long, if that many are connected to the
	// seeds. It does not change the sweep's start, or the choice.
	Members int
	// Effort multiplies the bound. It is 1 by default, and may be infinite.
	Effort float64
	// Memory, unless it is 0, is a second bound: the search ends when it holds so many bytes.
	Memory int64
	// LevelMemory, unless it is 0, lets the search go on for wider levels after it has made
	// its choice. That has a bound of its own, which Effort multiplies too, and so many bytes.
	LevelMemory int64
	// Level, unless it is 0, ends the search for levels when it has so many.
	Level int
	// T is the temperature of the heat, or 0 for the usual one.
	T float64
}

// Community is what [Auto.Find] finds.
type Community struct {
	// Sweep starts with the seeds, and each of its vertices is connected to one by earlier ones.
	Sweep Sweep
	// Size is that of the chosen prefix. It is 0 only if the seeds alone exceed MaxVolume.
	Size int
	// Levels are up to five prefixes that are communities, the chosen one among them, tightest first.
	Levels []Measure
	// Scores has the heat of the sweep's vertices, in its order.
	Scores []walker.Score
	// Bounded says that a bound ended the search for the chosen prefix, and not the evidence.
	Bounded bool
	// T is the temperature of the search's own heat. Eps is the heat for each edge at the end
	// of its front, below which it did not read. Both are 0 if it was given scores.
	T, Eps float64
}

const (
	// Work is counted in edges read, and finding a list costs as much as so many more.
	listWork = 8
	// The bound on work. It lets a community of a thousand members with twenty edges each be found whole.
	usualWork = 50_000

	// The first front has so many times the seeds' edges, and a few more.
	firstReach, firstEdges = 2, 100
	// Each front has so many times the edges of the one before.
	growth = 3

	// A set whose cohesion is so far beyond chance is clear. It stands when the front has patience times
	// its edges, or sooner if the front's odds of cohesion are lower: by their ratio to the power dipWeight.
	clearExcess = 0.2
	patience    = 20
	dipWeight   = 4
)

// search is one run of Auto.
type search struct {
	Auto
	*surroundings
	heat heat

	front sweep
	// reach is the edges that the next front is to have.
	reach int
	// exhausted says that the front cannot widen.
	exhausted bool
	// candidates has one for each round, from which the levels come. best is the answer so far.
	candidates []candidate
	best       candidate
	nested     nesting
	// lengthening says that only Members is left to satisfy.
	lengthening bool
}

// Find finds the community of some distinct seeds. It follows the scores if it is given any, and otherwise its own heat.
func (a Auto) Find(ctx context.Context, g Graph, seeds []walker.Seed, scores []walker.Score, budget walker.Budget) (Community, error) {
	a.MaxVolume = cmp.Or(a.MaxVolume, math.Inf(1))
	around, err := newSurroundings(ctx, g, seeds, budget)
	if err != nil {
		return Community{}, err
	}
	defer around.release()
	if around.seeds == 0 || around.seedVolume > a.MaxVolume*(1+rounding) {
		return Community{}, nil
	}
	around.favoursHubs = a.FavoursHubs
	s := &search{Auto: a, surroundings: around, reach: firstReach*around.work + firstEdges}
	if err := s.startHeat(seeds, scores); err != nil {
		return Community{}, err
	}
	var c Community
	if c.Bounded, err = s.findBest(); err != nil {
		return Community{}, err
	}
	c.T, c.Eps = s.heatUsed()
	if c.Size, err = s.findLevels(); err != nil {
		return Community{}, err
	}
	if c.Sweep, err = s.finishSweep(); err != nil {
		return Community{}, err
	}
	c.Levels = s.nested.levels
	c.Scores = s.nested.scores
	return c, nil
}

// findBest widens the front until the evidence or the bound ends the search, and settles the best candidate.
func (s *search) findBest() (bounded bool, err error) {
	s.bound(usualWork, s.Memory)
	if s.hinted() {
		s.liftBound()
	}
	for done := false; !done && !bounded; {
		if err := s.widen(); err != nil {
			return false, err
		}
		done = s.exhausted || s.decided()
		bounded = !done && s.spent()
	}
	if s.best.excess <= 0 && !s.hinted() {
		// No part beats chance, as in a clique or a star.
		s.best = s.front.whole()
		return bounded, nil
	}
	votes := finalVotes
	if s.Scale.known() {
		votes = scaledVotes
	} else if bounded {
		s.best = s.clearestWithin(s.best)
	}
	s.useReserve()
	if s.best, err = s.settle(s.best, s.wanted, votes); err != nil {
		return false, err
	}
	ties, err := s.strongestTies(s.best.Volume)
	s.best.members = slices.Concat(s.best.members, ties)
	return bounded, err
}

// clearestWithin returns the best of the distinct communities that are much smaller than a set, or else the set.
// A set that is still gaining when the bound ends the search is only as much of a region as was read.
func (s *search) clearestWithin(region candidate) candidate {
	const muchSmaller, distinctExcess = 5, 0.3
	var part candidate
	for _, c := range s.candidates {
		isInside := muchSmaller*c.Size <= region.Size && c.excess > distinctExcess
		if isInside && s.natural(&c.prefix).beats(s.natural(&part.prefix)) {
			part = c
		}
	}
	if part.Size == 0 {
		return region
	}
	return part
}

// bound lets the search do so much more work, times its effort. It keeps a fifth back for settling.
func (s *search) bound(work int, bytes int64) {
	allowed := int(min(float64(work)*cmp.Or(s.Effort, 1), math.MaxInt32))
	s.reserve = allowed / 5
	s.mostWork = s.work + allowed - s.reserve
	s.mostBytes = cmp.Or(bytes, math.MaxInt64)
}

// decided reports that no wider set is likely to be the answer.
func (s *search) decided() bool {
	front, best := s.front.whole(), s.best
	switch {
	case s.hinted():
		return float64(front.Size) > nearHint*float64(s.Size) && front.Volume > nearHint*s.Volume
	case front.Volume > mostShare*s.graphVolume:
		// If nothing beats chance, the answer is the whole front, so let that end by itself.
		return best.excess > 0
	case s.Scale.isPassed(front.Size, best.Size):
		return true
	case best.excess <= clearExcess || front.edges <= 2*best.edges || float64(front.Size) < s.Scale.Size:
		return false
	}
	wider := float64(front.edges) / float64(best.edges)
	dip := max(best.odds/front.odds, 1)
	return wider*math.Pow(dip, dipWeight) > patience
}

// widen is one round.
func (s *search) widen() error {
	if err := s.advanceFront(); err != nil {
		return err
	}
	return s.takeCandidate()
}

func (s *search) advanceFront() error {
	// While all the vertices that have been met fit in the front, there is nothing for heat to choose.
	for s.metEdges <= s.reach && len(s.taken) < len(s.met) && !s.spent() {
		if err := s.takeAll(); err != nil {
			return err
		}
	}
	order, err := s.hottest()
	if err != nil {
		return err
	}
	w, err := s.sweep(order, s.MaxVolume, &s.frontPrefixes)
	if err != nil {
		return err
	}
	s.front = w
	s.reach = growth * max(s.reach, w.whole().edges)
	s.exhausted = w.whole().Cut == 0 || w.ended
	if s.exhausted || len(order) < len(s.met) || len(s.taken) < len(s.met) {
		return nil
	}
	// Only hubs lead any further. That is worth the reading only if a size has been asked for, or a seed is one.
	if s.hinted() || s.lengthening || slices.ContainsFunc(s.met[:s.seeds], func(m met) bool { return m.hub }) {
		err = s.openHubs(2 * len(order))
	}
	s.exhausted = len(s.taken) == len(s.met)
	return err
}
