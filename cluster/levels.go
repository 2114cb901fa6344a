package cluster

import (
	"math"
	"slices"

	"github.com/heatwalk/heatwalk/walker"
)

// Levels are decided from the tightest to the widest, and a later one never changes an earlier one.
// So the search for level 3 can end there, and the plain answer's tighter sets are the same levels.
//
// The scales between the seeds and the widest front are cut into bands of equal ratio, and each band
// gives its best candidate. That spreads the levels evenly, whichever scale has the best sets.

const (
	mostLevels = 5
	// The search for wider levels may do so many times the usual work.
	levelEffort = 5
	// Levels differ in size by at least this factor.
	levelSpacing = 1.5
	// A level's cohesion is at least so far beyond chance.
	leastExcess = 0.15
	// A level is settled by up to so many votes.
	levelVotes = 3
)

// nesting is the sweep that the search returns, as far as it has been decided.
type nesting struct {
	order []uint32
	// scores has the heat that each vertex had when it joined.
	scores []walker.Score
	// last is the whole of it, and levels are some of its prefixes.
	last   prefix
	levels []Measure
}

// isLevel reports whether a set is a community in its own right: more than a pair,
// at most half of the graph, and holding clearly more of its edges than chance would.
func (s *search) isLevel(p prefix) bool {
	return p.Size >= max(s.seeds, 3) && p.Volume <= s.graphVolume/2 && p.excess >= leastExcess
}

// findLevels nests the tighter levels, the answer and the wider levels, and returns the answer's size.
func (s *search) findLevels() (size int, err error) {
	answer := s.best
	// It is the same whether or not the levels are asked for, and whatever the effort.
	halfGraph := s.graphVolume / 2 / s.unit
	usualWidest := min(levelEffort*usualWork, halfGraph)
	if err := s.addTighterLevels(answer, usualWidest); err != nil {
		return 0, err
	}
	s.nest(answer.members)
	size = s.nested.last.Size
	sameSize := func(level Measure) bool { return level.Size == size }
	s.nested.levels = append(slices.DeleteFunc(s.nested.levels, sameSize), s.nested.last.Measure)

	widest := float64(s.front.whole().edges)
	if s.LevelMemory > 0 {
		const bytesPerEdge = 40
		s.bound(levelEffort*usualWork, s.LevelMemory)
		widest = min(float64(s.mostWork), float64(s.LevelMemory/bytesPerEdge), halfGraph)
	}
	return size, s.addWiderLevels(widest)
}

// addTighterLevels gives them as large a share of the places as they have of the scales.
func (s *search) addTighterLevels(answer candidate, widest float64) error {
	bottom, top := float64(s.front.prefixes[s.seeds-1].edges), float64(answer.edges)/levelSpacing
	if top <= bottom {
		return nil
	}
	bands := int(math.Ceil((mostLevels - 1) * math.Log(top/bottom) / math.Log(max(widest, top)/bottom)))
	for ; bands > 0; bands-- {
		end := bottom * math.Pow(top/bottom, 1/float64(bands))
		level, err := s.bestLevel(bottom, end)
		if err != nil {
			return err
		}
		s.addLevel(among(level.members, answer.members), float64(answer.Size)/levelSpacing)
		bottom = end
	}
	return nil
}

// addWiderLevels widens the front for each band in turn, if the levels are asked for.
func (s *search) addWiderLevels(widest float64) error {
	bottom := float64(s.nested.last.edges) * levelSpacing
	for bands := mostLevels - len(s.nested.levels); bands > 0 && bottom < widest; bands-- {
		if s.Level > 0 && len(s.nested.levels) >= s.Level {
			break
		}
		end := bottom * math.Pow(widest/bottom, 1/float64(bands))
		if bands == 1 {
			end = math.Inf(1)
		}
		for s.LevelMemory > 0 && float64(s.front.whole().edges) < end && s.canWidenForLevels() {
			if err := s.widen(); err != nil {
				return err
			}
		}
		if bands == 1 {
			// The last level shows how far the search has come.
			s.useReserve()
			bottom = max(bottom, s.widestLevel()/growth)
		}
		level, err := s.bestLevel(bottom, end)
		if err != nil {
			return err
		}
		s.addLevel(level.members, math.Inf(1))
		bottom = end
	}
	return nil
}

func (s *search) canWidenForLevels() bool {
	return !s.exhausted && !s.spent() && s.front.whole().Volume < s.graphVolume/2
}

// widestLevel returns the edges of the widest candidate that would do as a level.
func (s *search) widestLevel() (edges float64) {
	for _, c := range s.candidates {
		if c.Volume <= s.graphVolume/2 {
			edges = max(edges, float64(c.edges))
		}
	}
	return edges
}

// bestLevel returns the best candidate in a band of edges, settled, or a zero one.
func (s *search) bestLevel(bottom, top float64) (best candidate, err error) {
	meritOf := func(p *prefix) merit {
		tooClose := float64(p.Size) < levelSpacing*float64(s.nested.last.Size)
		if edges := float64(p.edges); edges < bottom || edges > top || tooClose || p.Size < 3 || p.Volume > s.graphVolume/2 {
			return unfit
		}
		return merit{quality: p.quality}
	}
	best = s.front.best(0, meritOf)
	for _, c := range s.candidates {
		if meritOf(&c.prefix).beats(meritOf(&best.prefix)) {
			best = c
		}
	}
	// Without the levels, a wider set is only an alternative, and no reason to read more.
	if s.LevelMemory > 0 || s.allRead() || best.edges <= s.best.edges {
		top *= levelSpacing // a band's end must not cut a community short
		best, err = s.settle(best, meritOf, levelVotes)
	}
	if !s.standsOut(best) {
		return candidate{}, err
	}
	return best, err
}

// standsOut reports whether a set is more than a part of a level, or that level and a bit. Either it
// is of quite another size, or no prefix of about its size is better.
func (s *search) standsOut(c candidate) bool {
	size := float64(c.Size)
	isFar := func(level int) bool { return level == 0 || factorBetween(size, float64(level)) > growth+1 }
	if isFar(s.best.Size) && isFar(s.nested.last.Size) {
		return true
	}
	beats := func(p prefix) bool {
		return factorBetween(size, float64(p.Size)) <= levelSpacing && p.quality > c.quality+qualityRounding
	}
	return !slices.ContainsFunc(s.front.prefixes, beats)
}

// addLevel nests a set, if it then makes a level of at most some size.
func (s *search) addLevel(members []uint32, mostSize float64) {
	if len(members) == 0 {
		return
	}
	before := s.nested
	s.nest(members)
	if now := s.nested.last; now.Size == before.last.Size || !s.isLevel(now) || float64(now.Size) > mostSize {
		s.nested = before
		return
	}
	s.nested.levels = append(s.nested.levels, s.nested.last.Measure)
}

// among returns those of some vertices that are in another set too.
func among(set, other []uint32) []uint32 {
	other = slices.Sorted(slices.Values(other))
	return slices.DeleteFunc(slices.Clone(set), func(v uint32) bool {
		_, found := slices.BinarySearch(other, v)
		return !found
	})
}

// nest adds to the nested sweep those of some vertices that it lacks and can connect, the hottest first.
func (s *search) nest(members []uint32) sweep {
	n := &s.nested
	w := s.startSweep(s.MaxVolume, len(n.order)+len(members), s.otherPrefixes)
	w.add(n.order)
	w.add(s.byFallingHeat(members))
	s.otherPrefixes = w.made.prefixes
	for _, place := range w.made.order[len(n.order):] {
		t := &s.taken[place]
		value := float64(s.met[t.met].heat) * s.divisor(t.degree)
		n.scores = append(n.scores, walker.Score{Vertex: s.index.Keys[t.met], Value: value, Degree: t.degree})
	}
	n.order = w.made.order
	n.last = w.made.whole().prefix
	return w.made
}

// finishSweep adds the front to the nested sweep, and widens it until that has the Members that were asked for.
func (s *search) finishSweep() (Sweep, error) {
	s.liftBound()
	s.lengthening = true
	s.exhausted = s.front.whole().Cut == 0 || s.front.ended
	made := s.nest(s.front.order)
	for len(made.order) < s.Members && !s.exhausted {
		if err := s.advanceFront(); err != nil {
			return Sweep{}, err
		}
		made = s.nest(s.front.order)
	}
	n := len(made.order)
	w := Sweep{Order: make([]uint32, n), Prefixes: make([]Measure, n), graphVolume: s.graphVolume}
	for i := range n {
		w.Order[i] = s.nested.scores[i].Vertex
		w.Prefixes[i] = made.prefixes[i].Measure
	}
	return w, nil
}

// allRead reports whether the search has the whole of the seeds' component.
func (s *search) allRead() bool { return len(s.taken) == len(s.met) }
