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
		if err := s.takeCandidates(int(levelSpacing * float64(s.best.edges))); err != nil {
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

// otherLevels returns the best of the candidates at other sizes than the chosen one, best first.
func (s *search) otherLevels(chosenSize int) (levels []candidate) {
	candidates := slices.DeleteFunc(s.candidates, func(c candidate) bool {
		// Any part of a community has some of its cohesion, so a weak one has to be dense to count.
		merePart := c.Size < chosenSize && c.excess < s.best.excess/2 && c.density < 0.5
		return merePart || !s.isLevel(c.prefix)
	})
	if len(candidates) == 0 {
		return nil
	}
	byQuality := func(a, b candidate) int { return cmp.Compare(b.quality, a.quality) }
	slices.SortStableFunc(candidates, byQuality)
	sizes := []int{chosenSize}
	take := func(c candidate) {
		near := func(size int) bool { return factorBetween(float64(size), float64(c.Size)) < levelSpacing }
		if len(sizes) < mostLevels && !slices.ContainsFunc(sizes, near) {
			levels, sizes = append(levels, c), append(sizes, c.Size)
		}
	}
	widest := slices.MaxFunc(candidates, func(a, b candidate) int { return a.Size - b.Size })
	take(candidates[slices.IndexFunc(candidates, func(c candidate) bool { return c.Size*widestSpan >= widest.Size })])
	for _, c := range candidates {
		take(c)
	}
	slices.SortStableFunc(levels, byQuality)
	return levels
}

// nest returns the chosen set and the other levels by size, each inside the next.
// Each of the others in turn gives way to those before it.
func nest(chosen []uint32, others []candidate) (sets [][]uint32, chosenAt int) {
	sets = [][]uint32{chosen}
	for _, c := range others {
		at, _ := slices.BinarySearchFunc(sets, c.Size, func(set []uint32, size int) int { return len(set) - size })
		set := c.members
		if at < len(sets) {
			set = filter(set, sets[at], true)
		}
		if at > 0 {
			set = slices.Concat(sets[at-1], filter(set, sets[at-1], false))
		}
		sets = slices.Insert(sets, at, set)
		if at <= chosenAt {
			chosenAt++
		}
	}
	return sets, chosenAt
}

// filter returns the vertices of set that are in other, or those that are not.
func filter(set, other []uint32, in bool) []uint32 {
	other = slices.Sorted(slices.Values(other))
	return slices.DeleteFunc(slices.Clone(set), func(v uint32) bool {
		_, found := slices.BinarySearch(other, v)
		return found != in
	})
}

// community makes one sweep of the levels in turn, each hottest first, and then of the front.
func (s *search) community(chosen []uint32) (Community, error) {
	c := Community{Scores: s.scores}
	sets, chosenAt := nest(chosen, s.otherLevels(len(chosen)))
	s.allow(math.MaxInt64)
	w, err := s.startSweep(s.MaxVolume, len(s.front.order), s.otherPrefixes)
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
