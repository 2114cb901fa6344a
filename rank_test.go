package heatwalk

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/heatwalk/heatwalk/internal/generate"
	"github.com/heatwalk/heatwalk/internal/testkit/datasets"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
	"github.com/heatwalk/heatwalk/internal/testkit/oracle"
)

func rankingOf(t *testing.T, db *DB, q Query, top int) *Ranking {
	t.Helper()
	ranking, err := db.Rank(t.Context(), q, top)
	must.Succeed(t, err)
	return ranking
}

func namesRanked(r *Ranking) []string {
	return convertAll(r.Scores, func(s VertexScore) string { return s.Vertex })
}

func hubbed(t *testing.T, vertices uint32) Source {
	return generated(t, generate.Planted{Vertices: vertices, CommunitySize: 50, Degree: 12, Mixing: 0.3, Skew: 3, RandSeed: 1})
}

func TestASettledTopIsThatOfTheExactMethod(t *testing.T) {
	t.Parallel()
	const vertices, top = 8000, 200
	rng := rand.New(rand.NewPCG(1, 1))
	plain := loaded(t, hubbed(t, vertices))
	var weighted []Edge
	for edge, err := range plain.Edges(t.Context()) {
		must.Succeed(t, err)
		edge.Weight = 0.01 + 100*rng.Float64()*rng.Float64()
		weighted = append(weighted, edge)
	}
	for _, db := range []*DB{plain, loaded(t, listOf(weighted...))} {
		must.Succeed(t, db.Update(t.Context(), func(tx *Tx) (err error) {
			for v := 0; v < vertices; v += 7 {
				err = errors.Join(err, tx.SetAttribute(fmt.Sprint("v", v), "seventh", BoolValue(true)))
			}
			return err
		}))
		for _, count := range []int{1, 50, 5000} {
			for _, q := range []Query{{}, {T: 2, Specific: true}, {Where: []string{"seventh=true"}}, {MaxDegree: 30, Exclude: seeds("v60")}} {
				for _, v := range rng.Perm(vertices)[:count] {
					q.Seeds = append(q.Seeds, fmt.Sprint("v", v))
					q.SeedWeights = append(q.SeedWeights, rng.Float64())
				}
				got := rankingOf(t, db, q, top)
				must.Equal(t, []bool{got.Settled, got.Cached, len(got.Scores) == top}, []bool{true, false, true})
				again := rankingOf(t, db, q, top)
				again.Cached = !again.Cached
				must.Equal(t, again, got, ignoreStats)

				q.Method = MethodExact
				exact := rankingOf(t, db, q, top)
				must.Equal(t, exact.Settled, true)
				mustLie(t, "the share that agrees", oracle.F1(namesRanked(got), namesRanked(exact)), 0.98, 1)
				for i, s := range got.Scores {
					mustLie(t, "a score over the true one at its place", s.Score/exact.Scores[i].Score, 1/1.011, 1+1e-9)
				}
			}
		}
	}
}

// Only the greatest degree shows that the heat has yet to reach a vertex that belongs in the list.
func TestAHeavyVertexIsFoundWhetherStoredOrPending(t *testing.T) {
	t.Parallel()
	edges := []Edge{{"seed", "friend", 1e6}, {"seed", "acquaintance", 10}}
	var far []Edge
	for i := range 300 {
		edges = append(edges, Edge{"seed", fmt.Sprint("v", i), 1})
		far = append(far, Edge{fmt.Sprint("v", i), "hub", 1e6})
	}
	pending := loaded(t, listOf(edges...))
	_, err := pending.UpdateFrom(t.Context(), listOf(far...), nil)
	must.Succeed(t, err)
	for _, db := range []*DB{loaded(t, listOf(append(edges, far...)...)), pending} {
		for _, method := range []Method{MethodPush, MethodPageRank} {
			q := Query{Seeds: seeds("seed"), Method: method}
			must.Equal(t, namesRanked(rankingOf(t, db, q, 3))[2], "hub")
			q.Eps = 1e-4
			coarse := rankingOf(t, db, q, 3)
			must.Equal(t, []bool{coarse.Settled, slices.Contains(namesRanked(coarse), "hub")}, []bool{false, false})
		}
	}
}

func TestARankingThatRunsOutSaysSoAndIsNotCached(t *testing.T) {
	t.Parallel()
	dir := ingested(t, hubbed(t, 300_000))
	q := Query{Seeds: seeds("v200000"), Method: MethodPageRank, Alpha: 0.02}
	small := opened(t, dir, &Options{ReadOnly: true, Memory: MinMemory})
	for range 2 {
		r := rankingOf(t, small, q, 20_000)
		must.Equal(t, []bool{r.Settled, r.Cached, r.Scores[0].Score > 0}, []bool{false, false, true})
		must.Equal(t, strings.HasSuffix(r.Notices[0], "more --memory"), true)
	}
	q.Alpha, q.Timeout = 0.001, time.Second // that would take minutes
	r := rankingOf(t, opened(t, dir, &Options{ReadOnly: true}), q, 20_000)
	must.Equal(t, []bool{r.Settled, strings.HasSuffix(r.Notices[0], "longer --timeout")}, []bool{false, true})
}

func TestSeedsOfNoWeightAndUnknownSeeds(t *testing.T) {
	t.Parallel()
	db := loaded(t, pantry())
	plain := Query{Seeds: seeds("miso", "tofu"), SeedWeights: []float64{3, 1}}
	padded := Query{Seeds: seeds("basil", "miso", "kale", "tofu"), SeedWeights: []float64{0, 3, 9, 1}, SkipUnknown: true, NoCache: true}
	r, c := rankingOf(t, db, padded, 5), clusterOf(t, db, padded)
	must.Equal(t, r.Scores, rankingOf(t, db, plain, 5).Scores)
	must.Equal(t, c.Members, clusterOf(t, db, plain).Members)
	must.Equal(t, []int{r.Skipped, c.Skipped}, []int{1, 1})
	must.Equal(t, r.Seeds, seeds("basil", "miso", "tofu"))
	must.Equal(t, r.Params.SeedWeights, []float64{0, 3, 1})
	must.Equal(t, c.Notices, []string{"skipped 1 of 4 seeds, which are not in the graph"})
	must.Equal(t, padded.Seeds, seeds("basil", "miso", "kale", "tofu"))

	for _, c := range []struct {
		q    Query
		kind error
	}{
		{Query{Seeds: seeds("miso", "kale"), SeedWeights: []float64{1, 0}}, ErrUnknownVertex},
		{Query{Seeds: seeds("kale"), SkipUnknown: true}, ErrUnknownVertex},
		{Query{Seeds: seeds("miso", "kale"), SeedWeights: []float64{0, 1}, SkipUnknown: true}, ErrUnknownVertex},
		{Query{Seeds: seeds("miso"), SeedWeights: []float64{0}}, ErrBadParameter},
	} {
		must.Fail(t, errorOf(db.Rank(t.Context(), c.q, 5)), c.kind)
	}
	must.Fail(t, errorOf(db.Cluster(t.Context(), Query{Seeds: seeds("miso"), Specific: true})), ErrBadParameter, "specific")
}

func TestABatchOfRankingsKeepsItsOrder(t *testing.T) {
	t.Parallel()
	db := loaded(t, pantry())
	queries := []Query{{Seeds: seeds("miso")}, {Seeds: seeds("kale")}, {Seeds: seeds("basil", "lime"), Specific: true}}
	results := slices.Collect(db.RankBatch(t.Context(), slices.Values(queries), 4, 3))
	must.Equal(t, len(results), 3)
	must.Fail(t, results[1].Err, ErrUnknownVertex)
	for _, i := range []int{0, 2} {
		must.Equal(t, results[i].Query, queries[i])
		must.Equal(t, results[i].Ranking.Scores, rankingOf(t, db, queries[i], 4).Scores)
	}
}

func TestSpecificFilmsAreNeitherHitsNorUnknown(t *testing.T) {
	t.Parallel()
	db := loaded(t, Files([]string{datasets.Path(t, "wild/ml-ratings.csv.gz")}, &ReadOptions{Bipartite: true}))
	var films []string // the most rated first
	for name, err := range db.Vertices(t.Context()) {
		must.Succeed(t, err)
		if strings.HasPrefix(name, "movieId:") {
			films = append(films, name)
		}
	}
	sharesOf := func(specific bool) (hits, unknown float64) {
		const asked = 25
		for i := range asked {
			q := Query{Seeds: films[40*i+5:][:1], Specific: specific, Where: []string{"side=movieId"}}
			for _, s := range rankingOf(t, db, q, 11).Scores[1:] {
				if slices.Contains(films[:20], s.Vertex) {
					hits += 0.1 / asked
				}
				if s.Degree < 5 {
					unknown += 0.1 / asked
				}
			}
		}
		return hits, unknown
	}
	hits, _ := sharesOf(false)
	mustLie(t, "the share of hits in a plain ranking", hits, 0.5, 1.01)
	hits, unknown := sharesOf(true)
	mustLie(t, "the share of hits", hits, 0, 0.15)
	mustLie(t, "the share with under five ratings", unknown, 0, 0.1)

	notices := rankingOf(t, db, Query{Seeds: films[100:101]}, 20).Notices
	must.Equal(t, notices, []string{`most of these are on the graph's other side; to list only the seed's side, add --where "side=movieId"`})
}
