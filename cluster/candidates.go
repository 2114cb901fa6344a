package cluster

import "slices"

const (
	// A peak is the best prefix among those whose edges are within this factor of its own.
	peakWidth = 1.3
	// A candidate votes for its successor so many times, or until that gains less than this much quality.
	settlingRounds, settled = 3, 0.03
	// It keeps to its scale meanwhile, and shrinks by at most this factor.
	mostShrinking = 1.5
)

// candidate is a set that may be the community, or one of its levels.
type candidate struct {
	prefix
	members []uint32
}

// takeCandidates settles the front's peaks of at least so many edges, and keeps the best so far.
func (s *search) takeCandidates(leastEdges int) error {
	for _, peak := range s.peaks(leastEdges) {
		if slices.ContainsFunc(s.candidates, func(c candidate) bool { return c.Measure == peak.Measure }) {
			continue
		}
		c, err := s.settle(peak, s.natural)
		if err != nil {
			return err
		}
		if err := s.use(4 * int64(c.Size)); err != nil {
			return err
		}
		s.candidates = append(s.candidates, c)
		s.offer(c)
	}
	if !s.hinted() {
		return nil
	}
	// The size that is asked for need not be a peak.
	c, err := s.settle(s.front.best(0, s.wanted), s.wanted)
	s.offer(c)
	return err
}

func (s *search) offer(c candidate) {
	if s.wanted(c.prefix).beats(s.wanted(s.best.prefix)) {
		s.best = c
	}
}

// peaks returns those of at least so many edges, or the best such prefix if there is none.
func (s *search) peaks(leastEdges int) (peaks []candidate) {
	for i, p := range s.front.prefixes {
		if p.edges >= leastEdges && s.isPeak(i) {
			peaks = append(peaks, s.front.candidate(i))
		}
	}
	if len(peaks) > 0 {
		return peaks
	}
	if best := s.front.best(leastEdges, s.natural); best.Size > 0 {
		return []candidate{best}
	}
	return nil
}

func (s *search) isPeak(i int) bool {
	prefixes := s.front.prefixes
	own, edges := s.natural(prefixes[i]), float64(prefixes[i].edges)
	if own.miss > 0 {
		return false
	}
	// Most prefixes lose to one close by, so look both ways at once.
	for distance, more := 1, true; more; distance++ {
		more = false
		if j := i - distance; j >= 0 && float64(prefixes[j].edges)*peakWidth >= edges {
			if !own.beats(s.natural(prefixes[j])) {
				return false
			}
			more = true
		}
		if j := i + distance; j < len(prefixes) && float64(prefixes[j].edges) <= edges*peakWidth {
			if s.natural(prefixes[j]).beats(own) {
				return false
			}
			more = true
		}
	}
	return true
}

// settle lets a candidate vote for its successor, for as long as that improves it.
func (s *search) settle(c candidate, meritOf func(prefix) merit) (candidate, error) {
	leastEdges := int(float64(c.edges) / mostShrinking)
	for round := 0; round < settlingRounds && c.Cut > 0; round++ {
		order, err := s.vote(c.members, c.prefix, 2*c.edges)
		if err != nil {
			return c, err
		}
		voted, err := s.sweep(order, s.MaxVolume, &s.otherPrefixes)
		if err != nil {
			return c, err
		}
		former, next := meritOf(c.prefix), voted.best(leastEdges, meritOf)
		if !meritOf(next.prefix).beats(former) {
			break
		}
		c = next
		if meritOf(c.prefix).quality < former.quality+settled {
			break
		}
	}
	c.members = slices.Clone(c.members) // so that the rest of its sweep can go
	return c, nil
}

// withoutUnions returns the best candidate, unless that is only a union of
// communities that have little to do with each other. It is one if a much smaller
// candidate is a clear community whose edges out mostly miss it. It then returns the best such part.
func (s *search) withoutUnions() (part candidate) {
	clear(s.standings)
	for _, v := range s.best.members {
		s.standings[v] = joined
	}
	for _, c := range s.candidates {
		if 3*c.Size > 2*s.best.Size || c.excess < clearExcess || !s.natural(c.prefix).beats(s.natural(part.prefix)) {
			continue
		}
		held := 0.0 // the weight of its edge ends that lead into the best, those inside it too
		for _, v := range c.members {
			neighbors, weights := s.list(v)
			for j, u := range neighbors {
				if s.standings[u] == joined {
					held += weightAt(weights, j)
				}
			}
		}
		if inner := c.Volume - c.Cut; held-inner < c.Cut/4 {
			part = c
		}
	}
	if part.Size == 0 {
		return s.best
	}
	return part
}
