package cluster

import "math"

// rule is the two constants in the quality of a set S:
//
//	quality = (cohesion − vol(S)/vol(G)) / |S|^thrift
//
// Cohesion is the share of S's edge ends that stay inside it. Any connected set
// has a tree's worth of inner edges, community or not, so that much of both the
// inner edges and the volume is discounted. vol(S)/vol(G) is the cohesion that S
// would have by chance. Dividing by a power of the size makes a larger set earn
// its place: least conductance, which does not, overshoots real communities.
type rule struct{ treeDiscount, thrift float64 }

var defaultRule = rule{treeDiscount: 0.9, thrift: 0.2}

// merit is how good a prefix is.
type merit struct {
	// miss is how far it lies outside what is allowed. That comes before quality.
	miss              float64
	quality, cohesion float64
}

func (m merit) beats(other merit) bool {
	if m.miss != other.miss {
		return m.miss < other.miss
	}
	return m.quality > other.quality+rounding
}

// cohesion is that of a set with the given number of inner edges, in which all but the seeds are attached to an earlier member.
func (s *search) cohesion(m Measure, innerEdges int) float64 {
	inner := m.Volume - m.Cut
	if m.Cut == 0 {
		return 1
	}
	tree := s.rule.treeDiscount * inner * float64(m.Size-len(s.seeds)) / float64(max(innerEdges, 1))
	return (inner - tree) / (m.Volume - tree)
}

func (s *search) merit(m Measure, cohesion, excess float64) merit {
	// With a hint, it is the distance from the hint that a set must earn.
	distance, miss := float64(m.Size), 0.0
	if s.Size > 0 || s.Volume > 0 {
		distance = max(factorBetween(float64(m.Size), float64(s.Size)), factorBetween(m.Volume, s.Volume))
		miss = max(distance-2, 0)
	} else if m.Size == 1 && m.Cut > 0 {
		miss = 1 // a vertex with edges is no community by itself
	}
	return merit{miss, excess / math.Exp(s.rule.thrift*math.Log(distance)), cohesion}
}

// factorBetween returns how many times x is above or below a hint, and 1 if there is none.
func factorBetween(x, hint float64) float64 {
	if hint == 0 || x == 0 {
		return 1
	}
	return max(x/hint, hint/x)
}

// judge finds the best prefix of a sweep. innerEdges counts the edges inside each prefix.
func (s *search) judge(sweep Sweep, innerEdges []int) candidate {
	c := candidate{Sweep: sweep, best: merit{miss: math.Inf(1)}}
	hinted := s.Size > 0 || s.Volume > 0
	greatest := 0.0
	for i := len(s.seeds) - 1; i < len(sweep.Prefixes); i++ {
		m := sweep.Prefixes[i]
		cohesion := s.cohesion(m, innerEdges[i])
		excess := cohesion
		if m.Volume > 0 {
			excess -= m.Volume / sweep.graphVolume
		}
		// A larger set with less excess cannot win, so the power need not be computed.
		if !hinted && greatest > 0 && excess < greatest && i+1 < len(sweep.Prefixes) {
			continue
		}
		greatest = max(greatest, excess)
		c.whole = s.merit(m, cohesion, excess)
		if c.whole.beats(c.best) {
			c.best, c.size = c.whole, m.Size
		}
	}
	return c
}
