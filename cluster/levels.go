package cluster

import (
	"cmp"
	"math"
	"slices"
)

const (
	mostLevels = 5
	// Levels differ in size by at least this factor.
	levelSpacing = 1.4
	// The widest level is the best set within this factor of the widest that the search has found.
	widestSpan = 3
)

// isLevel reports whether a set is a community in its own right: more than a pair,
// at most half of the graph, and holding clearly more of its edges than chance would.
func (s *search) isLevel(p prefix) bool {
	return p.Size >= max(s.seeds, 3) && p.Volume <= s.graphVolume/2 && p.Conductance < 0.8 && p.excess >= 0.15
}

// widenForLevels goes on past the choice, to half of the graph or the end of LevelMemory.
func (s *search) widenForLevels() error {
	s.Size, s.Volume, s.reach = 0, 0, 0 // the hints and the scores belong to the choice
	s.exhausted = s.exhausted && !s.full
	s.allow(s.LevelMemory)
	s.mostShare = 0.5
	if s.front.whole().Volume > s.graphVolume/4 {
		// Some of its peaks have settled beyond the half.
		if err := s.takeCandidates(s.best.edges); err != nil {
			return err
		}
	}
	for !s.exhausted && s.front.whole().Volume < s.graphVolume/2 {
		if err := s.widen(); err != nil {
			return err
		}
	}
	return nil
}

// levelSets returns the chosen set and the best of the candidates at other sizes,
// by size. Those that are smaller than the chosen set are cut down to lie within it.
func (s *search) levelSets(chosen []uint32) (sets [][]uint32, chosenAt int) {
	candidates := slices.DeleteFunc(s.candidates, func(c candidate) bool { return !s.isLevel(c.prefix) })
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.quality, a.quality) })
	sets = [][]uint32{chosen}
	take := func(c candidate) {
		near := func(set []uint32) bool { return factorBetween(float64(len(set)), float64(c.Size)) < levelSpacing }
		if len(sets) < mostLevels && !slices.ContainsFunc(sets, near) {
			sets = append(sets, c.members)
		}
	}
	if len(candidates) > 0 {
		widest := slices.MaxFunc(candidates, func(a, b candidate) int { return a.Size - b.Size })
		take(candidates[slices.IndexFunc(candidates, func(c candidate) bool { return c.Size*widestSpan >= widest.Size })])
	}
	for _, c := range candidates {
		take(c)
	}
	slices.SortFunc(sets, func(a, b []uint32) int { return len(a) - len(b) })
	chosenAt = slices.IndexFunc(sets, func(set []uint32) bool { return len(set) == len(chosen) })
	for i := chosenAt - 1; i >= 0; i-- {
		wider := slices.Sorted(slices.Values(sets[i+1]))
		sets[i] = slices.DeleteFunc(slices.Clone(sets[i]), func(v uint32) bool {
			_, found := slices.BinarySearch(wider, v)
			return !found
		})
	}
	return sets, chosenAt
}

// community makes one sweep of the levels in turn, each hottest first, and then of the front.
func (s *search) community(chosen []uint32) (Community, error) {
	c := Community{Scores: s.scores}
	sets, chosenAt := s.levelSets(chosen)
	s.allow(math.MaxInt64)
	w, err := s.startSweep(s.MaxVolume, len(s.front.order))
	if err != nil {
		return c, err
	}
	for i, set := range append(sets, s.front.order) {
		set = slices.Clone(set)
		slices.SortStableFunc(set, s.byHeat)
		if err := w.add(set); err != nil {
			return c, err
		}
		switch p := w.made.whole(); {
		case i == chosenAt:
			c.Size = p.Size
			c.Levels = append(slices.DeleteFunc(c.Levels, func(m Measure) bool { return m.Size == p.Size }), p.Measure)
		case i < len(sets) && s.isLevel(p) && (len(c.Levels) == 0 || p.Size > c.Levels[len(c.Levels)-1].Size):
			c.Levels = append(c.Levels, p.Measure)
		}
		w.dismissWaiting()
	}
	if err := w.lengthen(s.Members); err != nil {
		return c, err
	}
	c.Sweep = Sweep{slices.Clone(s.inGraph(w.made.order)), make([]Measure, len(w.made.order)), s.graphVolume}
	for i, p := range w.made.prefixes {
		c.Sweep.Prefixes[i] = p.Measure
	}
	return c, nil
}

// dismissWaiting keeps the vertices that one set could not connect out of the next, unless it has them too.
func (w *sweeper) dismissWaiting() {
	for v, standing := range w.standings {
		if standing == waiting {
			w.standings[v] = outside
		}
	}
}

// lengthen lets the sweep vote for further vertices, until it has so many or no more are connected to it.
func (w *sweeper) lengthen(size int) error {
	for len(w.made.order) < size && !w.ended && w.tally.Cut > 0 {
		before := len(w.made.order)
		order, err := w.vote(w.made.order, w.made.whole(), 2*w.tally.edges)
		if err != nil {
			return err
		}
		if err := w.add(order); err != nil {
			return err
		}
		if len(w.made.order) > before {
			continue
		}
		// Only hubs lead any further, and they do not vote.
		if order, err = w.withHubsNeighbors(w.made.order, before); err != nil {
			return err
		}
		if err := w.add(order); err != nil || len(w.made.order) == before {
			return err
		}
	}
	return nil
}
