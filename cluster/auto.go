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
// It looks for the set of highest quality (see quality.go) that holds the seeds
// and in which each member is connected to a seed. It sweeps outwards from the
// seeds, and calls the widest sweep so far its front. The first front follows a
// little coarse heat. Each prefix of a front that is better than those of about
// its size is a candidate, which its members then improve by voting. The search
// ends as soon as no wider set is likely to beat the best candidate. Until then
// the front widens: by more and finer heat while nothing looks like a community,
// and after that by the front's own vote, which doubles it.
//
// The zero Auto is ready to use. Its work is then bounded by a constant.
type Auto struct {
	// Size and Volume are hints. If a set within a third of them can be found, one is chosen.
	Size   int
	Volume float64
	// MaxVolume, unless it is 0, bounds every set.
	MaxVolume float64
	// Members makes the sweep at least so long, if that many are connected to the
	// seeds. It does not change the sweep's start, or the choice.
	Members int
	// LevelMemory, unless it is 0, lets the search go on for wider levels after it
	// has made its choice, until it holds so many bytes.
	LevelMemory int64
}

// Heat scores the seeds' surroundings. t and eps are those that [walker.Push]
// should have at this point of a search. A Heat is free to ignore them.
type Heat func(t, eps float64, budget walker.Budget) ([]walker.Score, error)

// Community is what [Auto.Search] finds.
type Community struct {
	// Sweep starts with the seeds, and each of its vertices is connected to one by earlier ones.
	Sweep Sweep
	// Size is that of the chosen prefix. It is 0 only if the seeds alone exceed MaxVolume.
	Size int
	// Levels are up to five prefixes that are communities, the chosen one among them, tightest first.
	Levels []Measure
	// Scores is the last that Heat returned.
	Scores []walker.Score
}

const (
	// Heat is meant to reach a number of edges, and its eps is the inverse of that.
	// The first reach is so many times the seeds' own edges and a few more.
	firstReach, firstEdges = 10, 8
	reachGrowth, mostReach = 4, 8000
	// t starts here, and rises by 1 each time.
	firstT = 4
	// More heat is for finding a community. With a cohesion so far beyond chance, one has been found.
	plainExcess = 0.6
	// The front follows the heat for this many times its reach.
	frontPerReach = 4

	// A wider set is expected to have log odds of cohesion of at least usualOdds,
	// and oddsToGain above those of the front, which has not been voted into shape.
	usualOdds, oddsToGain = 0.8, 1.65

	// But a set whose cohesion is so far beyond chance stands, once the front is so many times as large.
	clearExcess, patience = 0.3, 32

	// Without a hint, the search ends at a front of so many edges, or with so much memory.
	mostEdges  = 200 << 10
	mostMemory = 14 << 20
)

// search is one run of Auto.
type search struct {
	Auto
	*surroundings
	heat   Heat
	memory *reusedBudget
	scores []walker.Score
	// reach and t are those of the next heat. reach is 0 once the front widens by vote.
	reach, t float64

	// mostShare is the most of the graph's volume that a candidate may have.
	mostShare float64

	front      sweep
	exhausted  bool // the front cannot widen
	candidates []candidate
	best       candidate
}

// Choose is Search on fixed scores. It returns the sweep, and the size of the chosen prefix.
func (a Auto) Choose(ctx context.Context, g Graph, seeds []uint32, scores []walker.Score, budget walker.Budget) (Sweep, int, error) {
	fixed := func(float64, float64, walker.Budget) ([]walker.Score, error) { return scores, nil }
	c, err := a.Search(ctx, g, seeds, fixed, budget)
	return c.Sweep, c.Size, err
}

// Search finds the community of the seeds, and asks for heat as it needs it.
func (a Auto) Search(ctx context.Context, g Graph, seeds []uint32, heat Heat, budget walker.Budget) (Community, error) {
	a.MaxVolume = cmp.Or(a.MaxVolume, math.Inf(1))
	memory := &reusedBudget{parent: budget}
	around, err := newSurroundings(ctx, g, seeds, memory)
	if err != nil {
		return Community{}, err
	}
	defer around.release()
	if around.seeds == 0 || around.seedVolume > a.MaxVolume*(1+rounding) {
		return Community{}, nil
	}
	s := &search{Auto: a, surroundings: around, heat: heat, memory: memory, t: firstT, mostShare: mostShare}
	s.reach = min(firstReach*float64(around.seedEdges+firstEdges), mostReach)
	if !s.hinted() {
		s.allow(mostMemory)
	}
	for done := false; !done; done = s.exhausted || s.closed() {
		if err := s.widen(); err != nil {
			return Community{}, err
		}
	}
	chosen, err := s.choice()
	if err != nil {
		return Community{}, err
	}
	if a.LevelMemory > 0 {
		if err := s.widenForLevels(); err != nil {
			return Community{}, err
		}
	}
	return s.community(chosen)
}

// closed reports that no wider set is likely to beat the best candidate.
func (s *search) closed() bool {
	front, best := s.front.whole(), s.best.prefix
	switch {
	case s.hinted():
		return float64(front.Size) > pastHint*float64(s.Size) && front.Volume > pastHint*s.Volume
	case front.edges >= mostEdges:
		return true
	case front.Volume > mostShare*s.graphVolume:
		// If nothing beats chance, the answer is the whole front, so let that end by itself.
		return best.excess > 0
	case best.Size == 0 || front.edges <= 2*best.edges:
		return false
	case best.excess > clearExcess && front.edges > patience*best.edges:
		return true
	}
	likely := max(usualOdds, logOdds(front.excess, front.leak)+oddsToGain) - thrift*math.Log(float64(front.Size))
	return best.quality > likely
}

// widen moves the front outwards, and takes the candidates from its new part.
func (s *search) widen() (err error) {
	if s.best.excess > plainExcess || s.best.Size > 0 && s.best.quality > usualOdds {
		s.reach = 0
	}
	former, newFrom := s.front, 0
	if s.reach > 0 {
		s.front, err = s.followHeat()
	} else {
		s.front, err = s.double(former)
		if len(s.front.order) <= len(former.order) {
			s.front, s.exhausted = former, true
			return err
		}
		s.frontPrefixes, s.otherPrefixes = s.otherPrefixes, s.frontPrefixes
		// A front that hardly grew has used up its component.
		s.exhausted = 10*s.front.whole().edges < 11*former.whole().edges && !s.hinted()
		newFrom = s.front.whole().edges / 3
	}
	if err != nil {
		return err
	}
	s.exhausted = s.exhausted || s.front.whole().Cut == 0 || s.full
	return s.takeCandidates(newFrom)
}

// followHeat sweeps by score over degree, and makes the next heat reach further.
func (s *search) followHeat() (_ sweep, err error) {
	before := s.memory.used - walkerScoreBytes*int64(len(s.scores))
	s.memory.used, s.scores = before, nil
	if s.scores, err = s.heat(s.t, 1/s.reach, s.memory); err != nil {
		return sweep{}, err
	}
	// Of all that the heat used, only the scores are left.
	s.memory.used = before + walkerScoreBytes*int64(len(s.scores))
	order, err := s.hottest(s.scores, int(frontPerReach*s.reach))
	if err != nil {
		return sweep{}, err
	}
	s.t++
	switch next := reachGrowth * s.reach; {
	case s.reach == mostReach:
		s.reach = 0
	case 2*next > mostReach:
		s.reach = mostReach
	default:
		s.reach = next
	}
	return s.sweep(order, s.MaxVolume, &s.frontPrefixes)
}

// double lets a whole sweep vote for one of twice as many edges.
func (s *search) double(w sweep) (sweep, error) {
	order, err := s.vote(w.order, w.whole(), 2*w.whole().edges)
	if err != nil {
		return sweep{}, err
	}
	if s.hinted() && len(order) <= len(w.order) {
		// Only hubs lead any further, and they do not vote.
		if order, err = s.withHubsNeighbors(w.order, len(w.order)); err != nil {
			return sweep{}, err
		}
	}
	return s.sweep(order, s.MaxVolume, &s.otherPrefixes)
}

// choice returns the members of the community.
func (s *search) choice() ([]uint32, error) {
	if s.hinted() {
		return s.best.members, nil
	}
	if s.best.excess <= 0 {
		// No part beats chance, as in a clique or a star.
		return s.front.order, nil
	}
	best := s.withoutUnions()
	ties, err := s.strongestTies(best.Volume)
	return slices.Concat(best.members, filter(ties, best.members, false)), err
}

const walkerScoreBytes = 24

// reusedBudget asks its parent only for the most that is in use at once, so that
// a search can use again the memory that a heat has dropped.
type reusedBudget struct {
	parent     walker.Budget
	used, most int64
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
