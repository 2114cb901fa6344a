package cluster

import "math"

// The quality of a set S, which Auto maximises, is
//
//	ln (cohesion − f) / (1 − cohesion)  +  2.3 density  +  0.65 ln attachment  −  0.25 ln |S|
//
// Cohesion is the share of S's edge ends that stay inside it, and f = vol(S)/vol(G)
// is the cohesion that S would have by chance. Density is the share of pairs in S
// that have an edge, and attachment the share of the seeds' weight that S keeps.
// The last term makes a larger set earn its place: least conductance, which does
// not, overshoots real communities.
const (
	densityWeight    = 2.3
	attachmentWeight = 0.65
	thrift           = 0.25

	// Any connected set has a tree's worth of inner edges, community or not, so
	// cohesion leaves out this much of a tree.
	treeDiscount = 0.75
	// A small set can be closed by luck, so each is taken to have so many more edges out.
	unseenEdges = 14
	// This keeps the logarithms finite.
	leastShare = 0.02
)

// tally is what a sweep adds up about a prefix.
type tally struct {
	Measure
	// edges counts the edge ends of the members, a hub's only up to hubLen. It is
	// the work of reading them, and so the scale on which a search grows.
	edges      int
	innerEdges int
	// attached is the weight of the seeds' edges that stays inside.
	attached float64
}

// prefix is the start of a sweep, judged.
type prefix struct {
	Measure
	edges int
	// excess is cohesion − f, and odds is that over 1 − cohesion.
	excess, odds float64
	quality      float64
}

func (s *surroundings) judge(t *tally) prefix {
	p := prefix{Measure: t.Measure, edges: t.edges}
	if t.Volume == 0 {
		return p
	}
	cohesion := 0.0
	if inner := t.Volume - t.Cut; t.Cut == 0 {
		cohesion = 1
	} else if t.innerEdges > 0 {
		tree := treeDiscount * inner * float64(t.Size-s.seeds) / float64(t.innerEdges)
		cohesion = (inner - tree) / (t.Volume - tree)
	}
	p.excess = cohesion - t.Volume/s.graphVolume
	p.odds = (max(p.excess, 0) + leastShare) / (1 - cohesion + unseenEdges/float64(t.edges) + leastShare)

	size := float64(t.Size)
	density := 2 * float64(t.innerEdges) / (size * size)
	attachment := t.attached / s.seedVolume
	p.quality = math.Log(p.odds) + densityWeight*density +
		attachmentWeight*s.attachmentLog.of(attachment+leastShare) - thrift*math.Log(size)
	return p
}

// lastLog remembers a logarithm, for a value that seldom changes from a prefix to the next.
type lastLog struct{ x, log float64 }

func (l *lastLog) of(x float64) float64 {
	if x != l.x {
		*l = lastLog{x, math.Log(x)}
	}
	return l.log
}

const (
	// A set with more than this share of the graph's volume is the rest of the graph, and no community.
	mostShare = 0.6
	// A set may differ from a hint by this factor.
	nearHint = 4.0 / 3
	// Qualities that differ by less are equal, whatever order their sums were made in.
	qualityRounding = 1e-9
)

// merit is how well a prefix suits a search.
type merit struct {
	// miss is how far it lies outside what is allowed. That comes before quality.
	miss, quality float64
}

var unfit = merit{miss: math.Inf(1)}

func (m merit) beats(other merit) bool {
	if m.miss != other.miss {
		return m.miss < other.miss
	}
	return m.quality > other.quality+qualityRounding
}

// natural is the merit of a prefix if no size has been asked for.
func (s *search) natural(p *prefix) merit {
	if p.Size < max(s.seeds, 2) || p.Volume > mostShare*s.graphVolume {
		return unfit
	}
	return merit{quality: p.quality - s.Scale.cost(p.Size)}
}

func (s *search) hinted() bool { return s.Size > 0 || s.Volume > 0 }

// wanted is the merit of a prefix as the answer.
func (s *search) wanted(p *prefix) merit {
	if !s.hinted() {
		return s.natural(p)
	}
	if p.Size < s.seeds {
		return unfit
	}
	distance := max(factorBetween(float64(p.Size), float64(s.Size)), factorBetween(p.Volume, s.Volume))
	return merit{max(distance-nearHint, 0), p.quality - math.Log(distance)}
}

// factorBetween returns how many times x is above or below a hint, and 1 if there is none.
func factorBetween(x, hint float64) float64 {
	if hint == 0 || x == 0 {
		return 1
	}
	return max(x/hint, hint/x)
}
