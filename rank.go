package heatwalk

import (
	"cmp"
	"context"
	"encoding/binary"
	"math"
	"slices"
	"time"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/budget"
	"github.com/heatwalk/heatwalk/internal/radix"
	"github.com/heatwalk/heatwalk/walker"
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
	Vertex string  `json:"vertex"`
	Score  float64 `json:"score"`
	Degree float64 `json:"degree"`
}

// Rank returns the top vertices by score, or all that have one if top is 0.
func (db *DB) Rank(ctx context.Context, q Query, top int) (*Ranking, error) {
	return read(db.at(ctx), func(v view) (*Ranking, error) { return v.rank(q, top) })
}

func (v view) rank(q Query, top int) (*Ranking, error) {
	db, start := v.db, time.Now()
	if err := q.validateForRank(); err != nil {
		return nil, err
	}
	if top < 0 {
		return nil, badParameter("top is %d, and must not be negative", top)
	}
	ctx, cancel := q.bound(v.ctx)
	defer cancel()
	p, err := newPlan(q, v.graph.Info())
	if err != nil {
		return nil, err
	}
	p.Select, top = "", cmp.Or(top, math.MaxInt)
	r, key := v.graph.NewReader(), db.cacheKey(p, q.NoCache || v.uncommitted)
	ranking := &Ranking{Seeds: slices.Clone(q.Seeds), Params: p.Params}
	err = db.memory.Run(ctx, func(account *budget.Account) (err error) {
		var entry vectorEntry
		ranking.Cached = db.recall(ctx, key, &entry) && (entry.Whole || top <= entry.len())
		if !ranking.Cached {
			if entry, err = p.findVector(ctx, r, account); err != nil {
				return err
			}
			db.remember(ctx, key, entry.head())
		}
		ranking.Scores, err = entry.top(ctx, r, top, account)
		return err
	})
	if err != nil {
		return nil, err
	}
	ranking.Stats = Stats{time.Since(start).Microseconds(), r.Lookups()}
	return ranking, nil
}

// vectorEntry is a score vector in order of rank, as the result cache holds it.
type vectorEntry struct {
	// Scores has a vertex in four bytes and its score in eight, for each.
	Scores []byte
	// Whole is false if the lowest scores were cut off.
	Whole bool
}

const (
	vectorItemBytes     = 12
	longestCachedVector = 32 << 10
)

func (e *vectorEntry) len() int { return len(e.Scores) / vectorItemBytes }

func (e *vectorEntry) head() *vectorEntry {
	n := min(e.len(), longestCachedVector)
	return &vectorEntry{e.Scores[:n*vectorItemBytes], n == e.len()}
}

func (p *plan) findVector(ctx context.Context, r *adjacency.Reader, account *budget.Account) (vectorEntry, error) {
	seeds, err := p.findSeeds(ctx, r)
	if err != nil {
		return vectorEntry{}, err
	}
	scores, err := p.scores(ctx, r, seeds, account)
	if err != nil {
		return vectorEntry{}, err
	}
	return packVector(scores, account)
}

// packVector orders the scores, highest first and ties by vertex.
func packVector(scores []walker.Score, account *budget.Account) (vectorEntry, error) {
	n := len(scores)
	if err := account.Reserve(int64(n) * (32 + vectorItemBytes)); err != nil {
		return vectorEntry{}, err
	}
	records := make([][2]uint64, 2*n)
	for i, s := range scores {
		records[i] = [2]uint64{^math.Float64bits(s.Value), uint64(s.Vertex)}
	}
	radix.SortWithTies(records[:n], records[n:])
	packed := make([]byte, 0, n*vectorItemBytes)
	for _, record := range records[:n] {
		packed = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint32(packed, uint32(record[1])), ^record[0])
	}
	return vectorEntry{packed, true}, nil
}

func (e *vectorEntry) top(ctx context.Context, r *adjacency.Reader, top int, account *budget.Account) ([]VertexScore, error) {
	n := min(top, e.len())
	if err := account.Reserve(int64(n) * (32 + 12)); err != nil {
		return nil, err
	}
	vertices, degrees := make([]uint32, n), make([]float64, n)
	for i := range vertices {
		vertices[i] = binary.LittleEndian.Uint32(e.Scores[i*vectorItemBytes:])
	}
	names, err := readNames(ctx, r, vertices, account)
	if err = cmp.Or(err, r.Degrees(ctx, vertices, degrees)); err != nil {
		return nil, err
	}
	scores := make([]VertexScore, n)
	for i, name := range names.split() {
		scores[i] = VertexScore{name, math.Float64frombits(binary.LittleEndian.Uint64(e.Scores[i*vectorItemBytes+4:])), degrees[i]}
	}
	return scores, nil
}
