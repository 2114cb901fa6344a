package cluster

import (
	"cmp"
	"math"
	"slices"

	"github.com/heatwalk/heatwalk/walker"
)

const (
	defaultT = 4
	// When only this share of the walks would go on, they all end. The order has settled by then.
	heatTail = 0.2
)

// heat is what orders a search's vertices: its own heat from start, or else the scores that it was given.
type heat struct {
	// start has met vertices.
	start []walker.Seed
	// given has the scores that have yet to be met, the hottest first. It is nil if there were none.
	given []walker.Score
	// givenEdges adds up the edges of those that have been.
	givenEdges int
}

func (s *search) startHeat(seeds []walker.Seed, scores []walker.Score) error {
	if len(scores) > 0 {
		s.heat.given = slices.Clone(scores)
		slices.SortStableFunc(s.heat.given, func(a, b walker.Score) int { return cmp.Compare(s.heatOf(b), s.heatOf(a)) })
		return s.use(24 * len(scores))
	}
	start, _, err := withStandIns(s.ctx, s.graph, seeds, s.budget)
	if err != nil {
		return err
	}
	return s.addStart(start)
}

func (s *search) addStart(seeds []walker.Seed) error {
	numbers, err := s.meetSeeds(seeds)
	for i, v := range numbers {
		s.heat.start = append(s.heat.start, walker.Seed{Vertex: v, Mass: seeds[i].Mass})
	}
	return err
}

// heatOf returns a score over its degree, in units of the seeds' mean weight so that it fits a float32.
func (s *surroundings) heatOf(score walker.Score) float32 {
	if score.Degree == 0 {
		return float32(score.Value)
	}
	return float32(score.Value / s.divisor(score.Degree))
}

// divisor returns what a vertex's heat and its votes are divided by: its degree, or to favour hubs that to the power ¾.
func (s *surroundings) divisor(degree float64) float64 {
	degree /= s.unit
	if s.favoursHubs {
		return math.Sqrt(degree * math.Sqrt(degree))
	}
	return degree
}

// heatUsed returns Community's T and Eps.
func (s *search) heatUsed() (t, eps float64) {
	if s.heat.given != nil {
		return 0, 0
	}
	eps = 1 / float64(s.front.whole().edges+2) // which even heat would give
	for _, place := range s.front.order {
		if heat := float64(s.met[s.taken[place].met].heat); heat > 0 {
			eps = min(eps, heat)
		}
	}
	return cmp.Or(s.T, defaultT), eps
}

// hottest returns the met vertices from the hottest, up to and including the one that passes the reach.
// Those that no heat has reached come last, in the order in which they were met.
func (s *search) hottest() (_ []uint32, err error) {
	if s.heat.given != nil {
		err = s.meetGiven()
	} else {
		err = s.spreadHeat(s.heat.start, cmp.Or(s.T, defaultT))
	}
	s.entries = s.entries[:0]
	for v, m := range s.met {
		s.entries = append(s.entries, newEntry(m.heat, 0, uint32(v), int(m.edges)))
	}
	return s.highest(s.reach), err
}

// meetGiven meets the vertices of the given scores as far as the reach.
func (s *search) meetGiven() error {
	h := &s.heat
	for ; len(h.given) > 0 && h.givenEdges <= s.reach; h.given = h.given[1:] {
		number, err := s.meet(s.batch[:0], []uint32{h.given[0].Vertex})
		if err != nil {
			return err
		}
		m := &s.met[number[0]]
		m.heat = s.heatOf(h.given[0])
		h.givenEdges += int(m.edges)
	}
	return nil
}

// spreadHeat sets the heat of every met vertex to its heat kernel PageRank,
//
//	Σ e^−t t^k/k! · f P^k,
//
// over its degree, except that heat goes no further from a vertex that has not been taken.
// So it reads no list, and all hops but the last run on the links alone.
func (s *surroundings) spreadHeat(start []walker.Seed, t float64) error {
	n := len(s.taken)
	s.values = slices.Grow(s.values[:0], 3*n)[:3*n]
	clear(s.values)
	// moving is each taken vertex's heat over its degree at this hop. sent adds those up, by the chance of ending one hop later.
	moving, next, sent := s.values[:n], s.values[n:2*n], s.values[2*n:]
	chance := math.Exp(-t)
	logChance := -t // since the chance itself underflows at a high t
	for _, seed := range start {
		if m := s.met[seed.Vertex]; m.place != notTaken && m.degree > 0 {
			moving[m.place] += seed.Mass / m.degree
		}
		s.pulls[seed.Vertex] += chance * seed.Mass
	}
	for hop, left := 1, 1-chance; left > heatTail || hop == 1; hop++ {
		if err := s.ctx.Err(); err != nil {
			return err
		}
		logChance += math.Log(t / float64(hop))
		chance = math.Exp(logChance)
		if left -= chance; left <= heatTail {
			chance += left
		}
		for place := range s.taken {
			v := &s.taken[place]
			sent[place] += chance * moving[place]
			next[place] = v.sumOverLinks(moving) / cmp.Or(v.degree, 1)
		}
		moving, next = next, moving
	}
	for place := range s.taken {
		v := &s.taken[place]
		neighbors, weights := s.list(v)
		amount, pulls := sent[place], s.pulls
		for j, u := range neighbors {
			pulls[u] += amount * weightAt(weights, j)
		}
		// A hub has only its links.
		if len(neighbors) == 0 {
			for j, other := range v.links {
				pulls[s.taken[other].met] += amount * weightAt(v.linkWeights, j)
			}
		}
	}
	return s.pullsToHeat()
}

func (t *taken) sumOverLinks(values []float64) (sum float64) {
	if t.linkWeights == nil {
		for _, other := range t.links {
			sum += values[other]
		}
		return sum
	}
	for j, other := range t.links {
		sum += values[other] * t.linkWeights[j]
	}
	return sum
}

func (s *surroundings) pullsToHeat() error {
	s.batch = s.batch[:0]
	for v, pull := range s.pulls {
		if pull > 0 && s.met[v].degree == 0 {
			s.batch = append(s.batch, uint32(v))
		}
	}
	if err := s.readDegrees(s.batch); err != nil {
		return err
	}
	for v, pull := range s.pulls {
		m := &s.met[v]
		m.heat = s.heatOf(walker.Score{Value: pull, Degree: m.degree})
	}
	clear(s.pulls)
	return nil
}
