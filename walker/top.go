package walker

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/heatwalk/heatwalk/internal/errs"
)

// Top finds the vertices of highest score, by pushing in ever finer rounds.
//
// After a round, each true score lies between the one found and that plus Eps·d(v). For a vertex that
// the heat has not reached, d(v) is taken to be MaxDegree. The list is settled when these bounds show that
//
//	true(v) ≤ (1 + Tolerance) true(u) + 1e-10
//
// for every listed u, and every v that is listed after u or not at all. All rounds share the
// lists that have been read, and PageRank also goes on from its residual.
type Top struct {
	// T is the temperature of the heat kernel. If Alpha is not 0, the scores are PageRank's instead.
	T, Alpha float64
	// Count is the length of the list.
	Count int
	// Tolerance is the share by which two scores must differ for their order to be sure.
	Tolerance float64
	// MaxDegree is at least the greatest degree in the graph.
	MaxDegree float64
	// Smoothing, unless it is 0, divides each score by the vertex's degree plus so much.
	Smoothing float64
	// Keep, unless it is nil, says which of some vertices may be listed. It is asked once about each.
	Keep func(ctx context.Context, vertices []uint32) ([]bool, error)
}

// Ranking is the list after one round of [Top].
type Ranking struct {
	// Scores has the highest first, and ties by their vertices.
	Scores  []Score
	Eps     float64
	Settled bool
}

const (
	// Each round aims a little under the error that the last one's list needs, but is finer by a factor within these bounds.
	firstEps, leastStep, mostStep = 1e-4, 1.3, 3
	// A difference in scores that is below this is taken for rounding.
	leastScore = 1e-10
	// No round starts once heat has crossed so many edges, which takes seconds. Only a
	// very high t, a very low alpha or a Keep that passes too few needs that many.
	mostSteps = 1 << 30
)

// Rounds yields the list after each round, until one is settled or the work has reached its bound. An error ends it.
func (t Top) Rounds(ctx context.Context, g Graph, seeds []Seed, budget Budget) iter.Seq2[Ranking, error] {
	return func(yield func(Ranking, error) bool) {
		s, err := t.start(ctx, g, seeds, budget)
		if err != nil {
			yield(Ranking{}, err)
			return
		}
		defer s.release()
		for eps := firstEps; s.steps < mostSteps; {
			ranking, needed, err := s.round(ctx, eps)
			if !yield(ranking, err) || err != nil || ranking.Settled {
				return
			}
			eps = ranking.Eps / min(max(1.1*ranking.Eps/needed, leastStep), mostStep)
		}
	}
}

// topSearch is one run of Top.
type topSearch struct {
	Top
	*region
	startSeeds []Seed
	weights    poisson
	// kept has Keep's answer for each vertex of the region.
	kept []verdict
	// floor is the last score of the last full list. No vertex that is surely below it matters again.
	floor float64
}

type verdict uint8

const (
	unasked verdict = iota
	listable
	unlistable
)

func (t Top) start(ctx context.Context, g Graph, seeds []Seed, budget Budget) (_ *topSearch, err error) {
	s := &topSearch{Top: t, startSeeds: seeds}
	switch {
	case t.Count < 1 || !(t.Tolerance >= 0 && t.MaxDegree >= 0 && t.Smoothing >= 0):
		err = errs.BadParameter("a top needs a count above 0, and no parameter that is negative")
	case t.Alpha != 0:
		err = checkFraction("alpha", t.Alpha)
	default:
		if err = checkT(t.T); err == nil {
			s.weights = newPoisson(t.T)
		}
	}
	if err == nil {
		s.region, err = newRegion(ctx, g, seeds, budget)
	}
	return s, err
}

// round pushes until the error is about eps. It also returns the error that would settle the list, if no score rose.
func (s *topSearch) round(ctx context.Context, eps float64) (ranking Ranking, needed float64, err error) {
	if s.Alpha != 0 {
		ranking.Eps, err = s.pushResidual(ctx, eps)
	} else {
		ranking.Eps, err = s.sumSeries(ctx, eps)
	}
	if err != nil {
		return Ranking{}, 0, err
	}
	contenders, err := s.contenders(ranking.Eps)
	if err != nil {
		return Ranking{}, 0, err
	}
	if ranking.Scores, needed, err = s.list(ctx, contenders, ranking.Eps); err != nil {
		return Ranking{}, 0, err
	}
	ranking.Settled = ranking.Eps <= needed
	return ranking, needed, nil
}

// pushResidual returns PageRank's error. A vertex is sure to keep Alpha of its residual, so that counts as score.
func (s *topSearch) pushResidual(ctx context.Context, eps float64) (float64, error) {
	p := PageRank{s.Alpha, eps / (1 - s.Alpha)}
	s.spreading = s.spreading[:0]
	for v, heat := range s.heat {
		if heat > 0 && heat >= p.Eps*s.degree[v]/s.unit {
			s.spreading = append(s.spreading, uint32(v))
		}
	}
	return eps, p.push(ctx, s.region)
}

// sumSeries starts the heat kernel's series afresh, and returns its error. A walk never raises the
// greatest heat per unit of degree, so each hop adds no more to that than the densest heat that it drops.
func (s *topSearch) sumSeries(ctx context.Context, eps float64) (bound float64, _ error) {
	clear(s.score)
	s.frontier = s.frontier[:0]
	s.region.start(s.startSeeds)
	densest := make([]float64, len(s.weights.eta))
	all := series{
		weights:   s.weights,
		hops:      len(densest),
		threshold: eps / float64(s.weights.hops(eps)+1),
		lazySeeds: true,
		dropped:   func(k int, v uint32, mass float64) { densest[k] = max(densest[k], mass/s.degree[v]) },
	}
	err := all.sum(ctx, s.region)
	for _, dropped := range densest {
		bound += dropped * s.unit
	}
	return bound, err
}

// contender is a vertex of the region that may be listed. Its Value is smoothed.
type contender struct {
	Score
	place uint32
}

// scale returns what the score of a vertex is multiplied by.
func (s *topSearch) scale(degree float64) float64 {
	if s.Smoothing == 0 {
		return 1
	}
	return 1 / (degree + s.Smoothing)
}

// contenders returns the vertices whose upper bounds reach the floor, highest score first.
func (s *topSearch) contenders(eps float64) (found []contender, _ error) {
	s.kept = extend(s.kept, len(s.score))
	for v, degree := range s.degree {
		score, scale := s.score[v]+s.Alpha*s.heat[v], s.scale(degree)
		if (score+eps*degree/s.unit)*scale >= s.floor && s.kept[v] != unlistable {
			found = append(found, contender{Score{s.index.Keys[v], score * scale, degree}, uint32(v)})
		}
	}
	slices.SortFunc(found, func(a, b contender) int {
		if a.Value != b.Value {
			return cmp.Compare(b.Value, a.Value)
		}
		return cmp.Compare(a.Vertex, b.Vertex)
	})
	return found, nil
}

// list returns the first contenders that may be listed, and the greatest error at which none could be out of place.
func (s *topSearch) list(ctx context.Context, contenders []contender, eps float64) (scores []Score, needed float64, _ error) {
	// allowed returns the error at which a vertex could pass the one before it.
	allowed := func(v Score, before float64) float64 {
		room := ((1+s.Tolerance)*before-v.Value)/s.scale(v.Degree) + leastScore
		return room / (v.Degree / s.unit)
	}
	needed = 1
	last := 0.0
	for len(scores) < s.Count && len(contenders) > 0 {
		next := contenders[:min(len(contenders), max(s.Count-len(scores), 64))]
		if err := s.ask(ctx, next); err != nil {
			return nil, 0, err
		}
		for ; len(next) > 0 && len(scores) < s.Count; next = next[1:] {
			if c := next[0]; s.kept[c.place] == listable && (c.Value > 0 || int(c.place) < s.seeds) {
				if len(scores) > 0 {
					needed = min(needed, allowed(c.Score, last))
				}
				scores = append(scores, c.Score)
				last = c.Value
			}
			contenders = contenders[1:]
		}
	}
	if len(scores) < s.Count {
		last = 0 // any other vertex with a score belongs in the list
	}
	s.floor = max(s.floor, last)
	if needed = min(needed, allowed(Score{Degree: s.MaxDegree}, last)); needed < eps {
		return scores, needed, nil // which spares Keep the doubtful ones
	}
	doubtful := slices.DeleteFunc(contenders, func(c contender) bool { return allowed(c.Score, last) >= eps })
	if err := s.ask(ctx, doubtful); err != nil {
		return nil, 0, err
	}
	for _, c := range doubtful {
		if s.kept[c.place] == listable {
			needed = min(needed, allowed(c.Score, last))
		}
	}
	return scores, needed, nil
}

// ask gets Keep's verdict on those of some contenders that have none.
func (s *topSearch) ask(ctx context.Context, contenders []contender) error {
	var vertices, places []uint32
	for _, c := range contenders {
		if s.kept[c.place] == unasked {
			s.kept[c.place] = listable
			vertices = append(vertices, c.Vertex)
			places = append(places, c.place)
		}
	}
	if s.Keep == nil || len(vertices) == 0 {
		return nil
	}
	keep, err := s.Keep(ctx, vertices)
	for i, kept := range keep {
		if !kept {
			s.kept[places[i]] = unlistable
		}
	}
	return err
}
