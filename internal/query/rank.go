package query

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/budget"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/snapshot"
	"github.com/heatwalk/heatwalk/walker"
)

// Ranking is vertices by falling score.
type Ranking struct {
	Seeds           []string
	Skipped         int
	Scores          []VertexScore
	Settled, Cached bool
	Params          Params
	Stats           Stats
	Notices         []string
}

// VertexScore is a vertex's share of the heat.
type VertexScore struct {
	Vertex        string
	Score, Degree float64
	Label         string
	Attributes    attr.Attributes
}

// Rank returns the top vertices by score, or all that have one if top is 0.
func Rank(ctx context.Context, s snapshot.Snapshot, q Query, top int) (*Ranking, error) {
	start := time.Now()
	if err := q.validateForRank(); err != nil {
		return nil, err
	}
	if top < 0 {
		return nil, errs.BadParameter("top is %d, and must not be negative", top)
	}
	ctx, cancel := q.bound(ctx)
	defer cancel()
	p, err := newPlan(ctx, s, q, "")
	if err != nil {
		return nil, err
	}
	r := s.Graph.NewReader()
	ranking := &Ranking{Seeds: p.seedNames, Skipped: p.skipped, Params: p.Params, Notices: p.noticeSkipped()}
	if q.Eps == 0 && q.Phi == 0 && top > 0 && (p.Method == MethodPush || p.Method == MethodPageRank) {
		p.top = top
		err = p.rankUntilSettled(ctx, s, r, p.cacheKey(s, q.NoCache), ranking)
	} else {
		err = p.rankOnce(ctx, s, r, p.cacheKey(s, q.NoCache), cmp.Or(top, math.MaxInt), ranking)
	}
	if err != nil {
		return nil, err
	}
	if err := p.noticeOtherSide(ctx, r, ranking); err != nil {
		return nil, err
	}
	ranking.Stats = Stats{time.Since(start).Microseconds(), r.Lookups()}
	return ranking, nil
}

// rankOnce runs the method with the parameters that it has. The cache keeps the whole vector, or its start.
func (p *plan) rankOnce(ctx context.Context, s snapshot.Snapshot, r *adjacency.Reader, key []byte, top int, ranking *Ranking) error {
	ranking.Settled = p.Method == MethodExact
	return s.Queries.Run(ctx, func(account *budget.Account) (err error) {
		var entry vectorEntry
		if s.Recall(ctx, key, &entry) {
			ranking.Scores, err = p.listScores(ctx, r, &entry, top, account)
			ranking.Cached = entry.Whole || len(ranking.Scores) == top
		}
		if err != nil || ranking.Cached {
			return err
		}
		if entry, err = p.findVector(ctx, r, account); err != nil {
			return err
		}
		s.Remember(ctx, key, entry.head())
		ranking.Scores, err = p.listScores(ctx, r, &entry, top, account)
		return err
	})
}

func (p *plan) findVector(ctx context.Context, r *adjacency.Reader, account *budget.Account) (vectorEntry, error) {
	seeds, err := p.findSeeds(ctx, r, account)
	if err != nil {
		return vectorEntry{}, err
	}
	excluded, err := p.findExclusion(ctx, r, seeds)
	if err != nil {
		return vectorEntry{}, err
	}
	scores, err := p.scores(ctx, r, excluded, seeds, account)
	if err := cmp.Or(r.Err(), err); err != nil {
		return vectorEntry{}, err
	}
	if smoothing := p.smoothing(); smoothing > 0 {
		for i := range scores {
			scores[i].Value /= scores[i].Degree + smoothing
		}
	}
	return packVector(scores, account)
}

// smoothing is what a specific ranking adds to each degree before it divides by it. Without
// that, vertices with one edge would fill the list. It is the mean degree, and 0 for any other ranking.
func (p *plan) smoothing() float64 {
	if !p.Specific {
		return 0
	}
	return cmp.Or(p.graph.Volume, 1) / float64(p.graph.Vertices)
}

// rankUntilSettled lists the last round that ended, if the memory or the time ends first. Only a settled list is cached.
func (p *plan) rankUntilSettled(ctx context.Context, s snapshot.Snapshot, r *adjacency.Reader, key []byte, ranking *Ranking) error {
	var entry vectorEntry
	var last walker.Ranking
	ranking.Cached = s.Recall(ctx, key, &entry)
	if !ranking.Cached {
		refining, cancel := leavingTimeToAnswer(ctx)
		defer cancel()
		err := s.Queries.Run(refining, func(account *budget.Account) error { return p.refine(refining, r, account, &last) })
		advice := "a smaller top, a smaller t or a larger alpha needs less"
		switch {
		case err == nil:
		case last.Scores == nil:
			return err
		case errors.Is(err, errs.ErrOverBudget):
			advice = "give it more --memory"
		case errors.Is(err, context.DeadlineExceeded):
			advice = "give it a longer --timeout"
		default:
			return err
		}
		if !last.Settled {
			ranking.Notices = append(ranking.Notices, "the ranking is not settled, so it may lack vertices or misplace them; "+advice)
		}
	}
	ranking.Settled = ranking.Cached || last.Settled
	return s.Queries.Run(ctx, func(account *budget.Account) (err error) {
		if !ranking.Cached {
			if entry, err = packVector(last.Scores, account); err != nil {
				return err
			}
			entry.Eps = last.Eps
		}
		if last.Settled {
			s.Remember(ctx, key, &entry)
		}
		ranking.Params.Eps = entry.Eps
		ranking.Scores, err = p.listScores(ctx, r, &entry, p.top, account)
		return err
	})
}

// toleranceOf returns that of a list. Scores tend to fall by about 1/n from the nth place to the next.
func toleranceOf(top int) float64 { return min(max(1/float64(top), 0.01), 0.05) }

// leavingTimeToAnswer returns a context that ends a little before the deadline, if there is one.
func leavingTimeToAnswer(ctx context.Context) (context.Context, context.CancelFunc) {
	deadline, has := ctx.Deadline()
	if !has {
		return ctx, func() {}
	}
	return context.WithTimeout(ctx, time.Until(deadline)*3/4)
}

// refine sets last to each round's list in turn.
func (p *plan) refine(ctx context.Context, r *adjacency.Reader, account *budget.Account, last *walker.Ranking) error {
	seeds, err := p.findSeeds(ctx, r, account)
	if err != nil {
		return err
	}
	excluded, err := p.findExclusion(ctx, r, seeds)
	if err != nil {
		return err
	}
	top := walker.Top{T: p.T, Alpha: p.Alpha, Count: p.top, Tolerance: toleranceOf(p.top), Smoothing: p.smoothing()}
	if top.MaxDegree, err = r.DegreeBound(ctx); err != nil {
		return err
	}
	if excluded != nil || len(p.filter) > 0 {
		top.Keep = func(ctx context.Context, vertices []uint32) ([]bool, error) {
			return p.mayList(ctx, r, excluded, vertices)
		}
	}
	for ranking, err := range top.Rounds(ctx, excluded.withSinks(r), seeds, account) {
		if err := cmp.Or(r.Err(), err); err != nil {
			return err
		}
		*last = ranking
	}
	return nil
}

// mayList reports for each vertex whether it is not excluded, and passes the tests.
func (p *plan) mayList(ctx context.Context, r *adjacency.Reader, excluded *exclusion, vertices []uint32) (may []bool, _ error) {
	for batch := range slices.Chunk(vertices, attr.RowsAtOnce) {
		attributes := make([]attr.Attributes, len(batch))
		if len(p.filter) > 0 {
			var err error
			if _, attributes, err = readRows(ctx, r, batch); err != nil {
				return nil, err
			}
		}
		for i, v := range batch {
			may = append(may, p.filter.Passes(attributes[i]) && (excluded == nil || !excluded.has(v)))
		}
	}
	return may, nil
}

func readRows(ctx context.Context, r *adjacency.Reader, vertices []uint32) (names []string, _ []attr.Attributes, _ error) {
	names = make([]string, len(vertices))
	if err := r.Names(ctx, vertices, func(i int, name []byte) { names[i] = string(name) }); err != nil {
		return nil, nil, err
	}
	attributes, err := r.Attributes(ctx, names)
	return names, attributes, err
}

// listScores describes the first top vertices of a vector that pass the tests.
func (p *plan) listScores(ctx context.Context, r *adjacency.Reader, e *vectorEntry, top int, account *budget.Account) ([]VertexScore, error) {
	scores := []VertexScore{}
	for next := 0; next < e.len() && len(scores) < top; {
		n := min(e.len()-next, attr.RowsAtOnce)
		if len(p.filter) == 0 {
			n = min(n, top-len(scores))
		}
		vertices, degrees := make([]uint32, n), make([]float64, n)
		for i := range vertices {
			vertices[i], _ = e.at(next + i)
		}
		if err := r.Degrees(ctx, vertices, degrees); err != nil {
			return nil, err
		}
		names, attributes, err := readRows(ctx, r, vertices)
		if err != nil {
			return nil, err
		}
		bytes := 0
		for i, a := range attributes {
			if _, score := e.at(next + i); len(scores) < top && p.filter.Passes(a) {
				scores = append(scores, VertexScore{names[i], score, degrees[i], p.schema.LabelOf(a), a})
				bytes += 96 + len(names[i]) + len(attr.Encode(a))
			}
		}
		if err := account.Reserve(int64(bytes)); err != nil {
			return nil, err
		}
		next += n
	}
	return scores, nil
}

// noticeOtherSide points to --where if most of a two-sided graph's list is not of the first seed's kind.
func (p *plan) noticeOtherSide(ctx context.Context, r *adjacency.Reader, ranking *Ranking) error {
	if len(p.schema.Sides) == 0 || len(p.filter) > 0 {
		return nil
	}
	attributes, err := r.Attributes(ctx, p.seedNames[:1])
	if err != nil {
		return err
	}
	side, others := attributes[0].Get(attr.SideKey), 0
	for _, s := range ranking.Scores {
		if s.Attributes.Get(attr.SideKey) != side {
			others++
		}
	}
	if 2*others > len(ranking.Scores) && !side.IsZero() {
		const notice = "most of these are on the graph's other side; to list only the seed's side, add --where %q"
		ranking.Notices = append(ranking.Notices, fmt.Sprintf(notice, attr.SideKey+"="+side.String()))
	}
	return nil
}
