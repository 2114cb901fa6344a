package heatwalk

import (
	"errors"
	"path/filepath"
	"testing"

	"github.com/heatwalk/heatwalk/internal/query"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

func TestEveryParameterIsInTheCacheKey(t *testing.T) {
	queries := []Query{
		{}, {T: 4}, {Eps: 1e-3}, {Select: SelectMin}, {MaxVolume: 30}, {Size: 4}, {Volume: 20}, {SeedWeights: []float64{1, 9}},
		{Members: 4}, {Level: 1}, {Level: 2}, {Levels: true}, {Effort: 0.5}, {Effort: 2},
		{Refine: true}, {Details: true}, {MaxDegree: 6}, {MaxDegree: 7}, {Exclude: seeds("tofu")}, {Exclude: seeds("egg")}, {Profile: true}, {Seeds: seeds("basil")}, {Method: MethodExact}, {Method: MethodPageRank}, {Method: MethodPageRank, Alpha: 0.3},
		{Method: MethodHybrid}, {Method: MethodHybrid, Delta: 0.1}, {Method: MethodWalk, Walks: 50}, {Method: MethodWalk, Walks: 60},
		{Method: MethodWalk, Walks: 50, MaxSteps: 2}, {Method: MethodWalk, Walks: 50, RandSeed: 2},
		{Phi: 0.1, Size: 9, T: 2, Walks: 50}, {Phi: 0.0001, Size: 9, T: 2, Walks: 50},
	}
	dir := ingested(t, pantry())
	var first []*Cluster
	for _, again := range []bool{false, true} {
		db := opened(t, dir, &Options{ReadOnly: again})
		for i, q := range queries {
			if q.Seeds == nil {
				q.Seeds = seeds("basil", "miso")
			}
			c := clusterOf(t, db, q)
			if c.Cached != again {
				t.Fatalf("%+v: cached is %t", q, c.Cached)
			}
			c.Cached = false
			if again {
				must.Equal(t, c, first[i], ignoreStats)
			}
			first = append(first, c)
		}
		stats, err := db.CacheStats(t.Context())
		must.Succeed(t, err)
		must.Equal(t, stats.Entries, int64(len(queries)))
		must.Succeed(t, db.Close())
	}
}

func TestWhatTheCacheServes(t *testing.T) {
	dir := ingested(t, pantry())
	db := opened(t, dir, nil)
	clusterOf(t, db, Query{Seeds: seeds("basil", "miso")})
	must.Equal(t, clusterOf(t, db, Query{Seeds: seeds("miso", "basil", "miso")}).Cached, true)
	must.Equal(t, clusterOf(t, db, Query{Seeds: seeds("basil", "miso"), NoCache: true}).Cached, false)

	q := Query{Seeds: seeds("basil", "miso"), Eps: 1e-4}
	few, err := db.Rank(t.Context(), q, 3)
	must.Succeed(t, err)
	many, err := db.Rank(t.Context(), q, 30)
	must.Succeed(t, err)
	must.Equal(t, []bool{few.Cached, many.Cached}, []bool{false, true})
	must.Equal(t, few.Scores, many.Scores[:3])

	must.Succeed(t, db.ClearCache(t.Context()))
	must.Equal(t, clusterOf(t, db, q).Cached, false)
	must.Succeed(t, db.Close())

	_, err = Ingest(t.Context(), dir, listOf(edge("basil", "miso")), &IngestOptions{Replace: true})
	must.Succeed(t, err)
	must.Equal(t, clusterOf(t, opened(t, dir, nil), q).Members, seeds("basil", "miso"))
}

func TestALongVectorIsNotServedFromItsCachedHead(t *testing.T) {
	db := loaded(t, star(query.LongestCachedVector+10))
	for _, c := range []struct {
		top, want int
		cached    bool
	}{{5, 5, false}, {query.LongestCachedVector, query.LongestCachedVector, true}, {0, query.LongestCachedVector + 11, false}} {
		ranking, err := db.Rank(t.Context(), Query{Seeds: seeds("v0"), Eps: 1e-4}, c.top)
		must.Succeed(t, err)
		must.Equal(t, len(ranking.Scores), c.want)
		must.Equal(t, ranking.Cached, c.cached)
	}
}

func TestTheCacheKeepsItsLimitOnDisk(t *testing.T) {
	const limit = 64 << 10
	dir := ingested(t, pantry())
	db := opened(t, dir, &Options{ResultCache: limit})
	for i := range 400 {
		clusterOf(t, db, Query{Seeds: seeds("basil"), T: 1 + float64(i)/100, Profile: true})
		if i == 200 {
			must.Succeed(t, errors.Join(db.Update(t.Context(), addEdge("basil", "new")), db.Compact(t.Context(), nil)))
		}
	}
	var bytes int64
	for _, content := range contentsOf(t, filepath.Join(dir, "cache")) {
		bytes += int64(len(content))
	}
	stats, err := db.CacheStats(t.Context())
	must.Succeed(t, err)
	if bytes > limit || bytes < limit/2 || stats.Bytes != bytes || stats.Limit != limit {
		t.Errorf("the cache's folder has %d bytes, and its stats are %+v", bytes, stats)
	}
}
