package cluster

import "math"

// Scale is the size that communities have in one graph. Their sizes are taken to be
// log-normal, which makes the cost of a set S, to be taken off its quality,
//
//	0.2 (ln (|S| / Size) / ln Spread)².
//
// The zero Scale prefers no size.
type Scale struct {
	Size float64
	// Spread is the factor by which a community usually differs from Size. It is above 1.
	Spread float64
}

const (
	scaleWeight = 0.2
	// A wider set is taken to have at most so much more quality than the best so far.
	headroom = 0.5
	// A set of a known scale is worth settling for longer.
	scaledVotes = 8
)

func (s Scale) known() bool { return s.Size > 0 }

func (s Scale) cost(size int) float64 {
	if !s.known() {
		return 0
	}
	spreads := math.Log(float64(size)/s.Size) / math.Log(s.Spread)
	return scaleWeight * spreads * spreads
}

// isPassed reports whether a front is so far beyond the scale that no set near its size can beat the best.
func (s Scale) isPassed(front, best int) bool {
	// The best sets of a front lie well inside it.
	inside := front * 2 / 3
	return s.known() && float64(inside) > s.Size && inside > best && s.cost(inside) > s.cost(best)+headroom
}

// Effort returns what a search needs to find a community one Spread above Size,
// if its members have so many edges each. It is from 1 to 100.
func (s Scale) Effort(edges float64) float64 {
	const frontAndVotes, most = 2.5, 100
	work := frontAndVotes * s.Size * s.Spread * (min(edges, hubLen) + listWork)
	return min(max(work/usualWork, 1), most)
}
