package cluster

import (
	"math"
	"slices"
)

const (
	// A candidate within so much quality of the best may win, and so gets a vote. The winner gets some more.
	contenderMargin = 0.5
	finalVotes      = 2
	// A vote sweeps so many times the edges of the voters.
	voteReach = 2
)

// candidate is a set that may be the community, or one of its levels. Its members are places.
type candidate struct {
	prefix
	members []uint32
}

// takeCandidate keeps the best prefix of the front's new part.
func (s *search) takeCandidate() (err error) {
	leastEdges := 0
	if len(s.candidates) > 0 {
		leastEdges = s.front.whole().edges / (growth + 1) // a little under the front before
	}
	c := s.front.best(leastEdges, s.natural)
	// Once the choice is made, only levels are sought.
	if len(s.nested.order) == 0 {
		contender := c
		if s.hinted() || s.Scale.known() {
			contender = s.front.best(0, s.wanted)
		}
		if contender, err = s.offer(contender); err != nil {
			return err
		}
		if !s.hinted() {
			c = contender
		}
	}
	c.members = slices.Clone(c.members) // so that the rest of its sweep can go
	s.candidates = append(s.candidates, c)
	return s.use(4 * c.Size)
}

// offer gives a candidate a vote if it may win, and keeps it if it then does.
func (s *search) offer(c candidate) (_ candidate, err error) {
	best := s.wanted(&s.best.prefix)
	if s.wanted(&c.prefix).beats(merit{best.miss, best.quality - contenderMargin}) {
		c, err = s.settle(c, s.wanted, 1)
	}
	if s.wanted(&c.prefix).beats(best) {
		s.best = c
	}
	return c, err
}

// settle lets a candidate vote for its successor, up to so many times, for as long as that improves it.
func (s *search) settle(c candidate, meritOf func(*prefix) merit, votes int) (candidate, error) {
	leastEdges := c.edges / 2 // it keeps to its scale
	for ; votes > 0 && c.Cut > 0; votes-- {
		order, err := s.vote(c.members, voteReach*c.edges)
		if err != nil {
			return c, err
		}
		voted, err := s.sweep(order, s.MaxVolume, &s.otherPrefixes)
		if err != nil {
			return c, err
		}
		next := voted.best(leastEdges, meritOf)
		if !meritOf(&next.prefix).beats(meritOf(&c.prefix)) {
			break
		}
		c = next
	}
	return c, nil
}

// vote orders the neighbours of a set, its members among them, by the share of
// their weight that leads into it. Ties go to the hotter. It returns them up to
// and including the one that passes so many edges. A hub has no list, and so no vote.
func (s *surroundings) vote(members []uint32, edges int) ([]uint32, error) {
	voted, votes := s.batch[:0], s.pulls
	for _, place := range members {
		neighbors, weights := s.list(&s.taken[place])
		n := len(voted)
		voted = slices.Grow(voted, len(neighbors))[:n+len(neighbors)]
		for j, u := range neighbors {
			// Always storing u, and keeping it only if it had no votes, avoids a branch that cannot be predicted.
			had := votes[u]
			votes[u] = had + weightAt(weights, j)
			voted[n] = u
			n += int((math.Float64bits(had) - 1) >> 63)
		}
		voted = voted[:n]
	}
	s.batch = voted
	if err := s.readDegrees(voted); err != nil {
		return nil, err
	}
	s.entries = s.entries[:0]
	for _, v := range voted {
		m := &s.met[v]
		s.entries = append(s.entries, newEntry(float32(votes[v]/s.unit/s.divisor(m.degree)), m.heat, v, int(m.edges)))
		votes[v] = 0
	}
	return s.highest(edges), nil
}

// strongestTies returns the place of the far end of each seed's heaviest edge, which a person
// expects in the seed's community. It leaves out a seed whose edges all weigh the same, and an
// end whose degree would swamp a community of the given volume.
func (s *surroundings) strongestTies(volume float64) ([]uint32, error) {
	var ties []uint32
	for seed := range s.seeds {
		neighbors, weights := s.list(&s.taken[seed])
		if len(weights) == 0 || slices.Max(weights) == slices.Min(weights) {
			continue
		}
		if tie := neighbors[slices.Index(weights, slices.Max(weights))]; s.met[tie].degree <= 2*volume {
			ties = append(ties, tie)
		}
	}
	return s.take(ties)
}
