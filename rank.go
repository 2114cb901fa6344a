package heatwalk

import (
	"context"

	"github.com/heatwalk/heatwalk/internal/query"
)

// Ranking is vertices by falling score.
type Ranking struct {
	Seeds []string `json:"seeds"`
	// Skipped counts the unknown seeds that SkipUnknown has left out of Seeds.
	Skipped int           `json:"skipped,omitempty"`
	Scores  []VertexScore `json:"scores"`
	// Settled says that these are the true top: no vertex's true score is above that of one listed before it
	// by more than 5% in a top of 20, 1% in a top of 100 or more, and 1/top between. It is false if that has not been shown.
	Settled bool `json:"settled"`
	// Cached says that the scores came from the result cache.
	Cached bool   `json:"cached"`
	Params Params `json:"params"`
	Stats  Stats  `json:"stats"`
	// Notices are for people.
	Notices []string `json:"notices,omitempty"`
}

// VertexScore is a vertex's share of the heat.
type VertexScore struct {
	Vertex     string     `json:"vertex"`
	Score      float64    `json:"score"`
	Degree     float64    `json:"degree"`
	Label      string     `json:"label,omitempty"`
	Attributes Attributes `json:"attributes,omitzero"`
}

// Rank returns the top vertices by score, or all that have one if top is 0. It counts those that pass the query's Where.
//
// With a top and no Eps, push and pagerank refine their scores until the list is settled.
// If the memory budget or the time ends first, the result is the best list so far.
func (db *DB) Rank(ctx context.Context, q Query, top int) (*Ranking, error) {
	return read(db.at(ctx), func(v view) (*Ranking, error) { return v.rank(q, top) })
}

func (v view) rank(q Query, top int) (*Ranking, error) {
	found, err := query.Rank(v.ctx, v.Snapshot, q.forEngine(), top)
	if err != nil {
		return nil, err
	}
	return &Ranking{
		Seeds:   found.Seeds,
		Scores:  convertAll(found.Scores, func(s query.VertexScore) VertexScore { return VertexScore(s) }),
		Skipped: found.Skipped,
		Settled: found.Settled,
		Cached:  found.Cached,
		Params:  paramsOf(found.Params),
		Stats:   Stats(found.Stats),
		Notices: found.Notices,
	}, nil
}
