package query

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/budget"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/snapshot"
)

// Ranking is vertices by falling score.
type Ranking struct {
	Seeds  []string
	Scores []VertexScore
	Cached bool
	Params Params
	Stats  Stats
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
	top = cmp.Or(top, math.MaxInt)
	r, key := s.Graph.NewReader(), p.cacheKey(s, q.NoCache)
	ranking := &Ranking{Seeds: p.seedNames, Params: p.Params}
	err = s.Queries.Run(ctx, func(account *budget.Account) (err error) {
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
	if err != nil {
		return nil, err
	}
	ranking.Stats = Stats{time.Since(start).Microseconds(), r.Lookups()}
	return ranking, nil
}

func (p *plan) findVector(ctx context.Context, r *adjacency.Reader, account *budget.Account) (vectorEntry, error) {
	seeds, err := p.findSeeds(ctx, r)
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
	return packVector(scores, account)
}

// listScores describes the first top vertices of a vector that pass the tests.
func (p *plan) listScores(ctx context.Context, r *adjacency.Reader, e *vectorEntry, top int, account *budget.Account) ([]VertexScore, error) {
	scores := []VertexScore{}
	for next := 0; next < e.len() && len(scores) < top; {
		n := min(e.len()-next, attr.RowsAtOnce)
		if len(p.filter) == 0 {
			n = min(n, top-len(scores))
		}
		vertices, names, degrees := make([]uint32, n), make([]string, n), make([]float64, n)
		for i := range vertices {
			vertices[i], _ = e.at(next + i)
		}
		if err := r.Names(ctx, vertices, func(i int, name []byte) { names[i] = string(name) }); err != nil {
			return nil, err
		}
		if err := r.Degrees(ctx, vertices, degrees); err != nil {
			return nil, err
		}
		attributes, err := r.Attributes(ctx, names)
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
