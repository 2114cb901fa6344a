package heatwalk

import (
	"context"

	"github.com/heatwalk/heatwalk/internal/query"
)

// Ranking is vertices by falling score.
type Ranking struct {
	Seeds  []string      `json:"seeds"`
	Scores []VertexScore `json:"scores"`
	// Cached says that the scores came from the result cache.
	Cached bool   `json:"cached"`
	Params Params `json:"params"`
	Stats  Stats  `json:"stats"`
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
func (db *DB) Rank(ctx context.Context, q Query, top int) (*Ranking, error) {
	return read(db.at(ctx), func(v view) (*Ranking, error) { return v.rank(q, top) })
}

func (v view) rank(q Query, top int) (*Ranking, error) {
	found, err := query.Rank(v.ctx, v.Snapshot, q.forEngine(), top)
	if err != nil {
		return nil, err
	}
	return &Ranking{
		Seeds:  found.Seeds,
		Scores: convertAll(found.Scores, func(s query.VertexScore) VertexScore { return VertexScore(s) }),
		Cached: found.Cached,
		Params: paramsOf(found.Params),
		Stats:  Stats(found.Stats),
	}, nil
}
