package heatwalk

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/heatwalk/heatwalk/internal/generate"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
	"github.com/heatwalk/heatwalk/internal/testkit/oracle"
)

var everyKindOfQuery = []Query{
	{}, {Select: SelectMin}, {Phi: 0.2, Size: 6, Eps: 0.3}, {Method: MethodWalk, Eps: 0.3},
	{Method: MethodExact, T: 2, MaxVolume: 40}, {Method: MethodPageRank, Select: SelectMin}, {Method: MethodHybrid}, {Size: 5},
	{Refine: true}, {Levels: true}, {Level: 2}, {Members: 7}, {Select: SelectMin, Refine: true, Profile: true},
}

func TestAnswersMatchTheOracleInAnyLineOrder(t *testing.T) {
	for i := range 25 {
		rng := rand.New(rand.NewPCG(uint64(i), 3))
		g := oracle.Random(rng, 4+rng.IntN(40), false)
		edges := edgesOf(g)
		db := loaded(t, listOf(edges...))
		rng.Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
		shuffled := opened(t, ingested(t, listOf(edges...)), &Options{Memory: MinMemory, ResultCache: -1})
		checkAgainstOracle(t, db, g, rng)
		for _, q := range everyKindOfQuery {
			q.Seeds, q.NoCache = seeds("v3", "v0")[:1+i%2], true
			must.Equal(t, clusterOf(t, shuffled, q), clusterOf(t, db, q), ignoreStats)
		}
	}
}

func checkAgainstOracle(t *testing.T, db *DB, g oracle.Graph, rng *rand.Rand) {
	a, b := uint32(rng.IntN(len(g))), uint32(rng.IntN(len(g)))
	start := make([]float64, len(g))
	start[a] += 0.75
	start[b] += 0.25
	scores := scoresOf(t, db, Query{Seeds: seeds(nameOf(a), nameOf(b)), SeedWeights: []float64{3, 1}, Method: MethodExact, T: 3})
	for v, want := range g.Heat(start, 3) {
		must.Equal(t, scores[nameOf(uint32(v))].Score, want, nearly)
	}

	var neighbors []uint32
	for edge, err := range db.Neighbors(t.Context(), nameOf(a)) {
		must.Succeed(t, err)
		neighbors = append(neighbors, numberOf(t, edge.Target))
	}
	want, _ := g.List(a)
	must.Equal(t, slices.Sorted(slices.Values(neighbors)), want)

	for _, q := range everyKindOfQuery {
		q.Seeds = seeds(nameOf(a), nameOf(b))[:1+rng.IntN(2)]
		c := clusterOf(t, db, q)
		members := numbersOf(t, c.Members)
		volume, cut, conductance := g.Measure(members)
		must.Equal(t, c.Measure, Measure{len(members), volume, cut, conductance}, nearly)
		rescored, err := db.Score(t.Context(), append(c.Members, c.Members...))
		must.Succeed(t, err)
		must.Equal(t, rescored, c.Measure, nearly)
		holds := !slices.ContainsFunc(q.Seeds, func(seed string) bool { return !slices.Contains(c.Members, seed) })
		must.Equal(t, c.ContainsSeeds, holds)
		checkTies(t, g, c)
		if q.MaxVolume == 0 && !q.Refine && c.Size >= len(q.Seeds) && c.Params.Select == SelectAuto && (!holds || !g.Reaches(members, numbersOf(t, q.Seeds))) {
			t.Fatalf("%+v: %v lacks a seed or is not connected to them", q, c.Members)
		}
		if q.MaxVolume > 0 && volume > q.MaxVolume {
			t.Fatalf("%+v: volume %v", q, volume)
		}
	}
}

func checkTies(t *testing.T, g oracle.Graph, c *Cluster) {
	members := numbersOf(t, c.Members)
	inside := func(v uint32) (weight float64) {
		for _, u := range members {
			weight += g[v][u]
		}
		return weight
	}
	for i, v := range members {
		must.Equal(t, c.InnerDegrees[i], inside(v), nearly)
	}
	var kept, all float64
	for _, seed := range slices.Compact(numbersOf(t, c.Seeds)) {
		kept += inside(seed)
		all += g.Degree(seed)
	}
	if c.Found && all > 0 {
		must.Equal(t, c.Attachment, kept/all, nearly)
	}
	for _, m := range c.Alternatives {
		if m.Volume > g.Volume()/2*(1+1e-9) {
			t.Fatalf("the alternative %+v is over half of the graph", m)
		}
	}
	for _, level := range c.Levels {
		volume, cut, conductance := g.Measure(numbersOf(t, level.Members))
		must.Equal(t, level.Measure, Measure{len(level.Members), volume, cut, conductance}, nearly)
	}
}

func TestDerivedParameters(t *testing.T) {
	db := loaded(t, pantry())
	info := infoOf(t, db)
	c := clusterOf(t, db, Query{Seeds: seeds("basil"), Phi: 0.1, Size: 20, MaxSteps: PaperSteps})
	volume := 20 * 2 * float64(info.Edges) / float64(info.Vertices)
	must.Equal(t, c.Params, Params{
		Method: MethodWalk, Select: SelectTarget, Eps: 0.1, Phi: 0.1, Size: 20, Volume: volume, MaxSteps: 11, RandSeed: 0x68656174,
		T: math.Log(2*math.Sqrt(volume)/0.9+4) / 0.1, Walks: int64(math.Ceil(16000 * math.Log(float64(info.Vertices)))),
	}, nearly)
	must.Equal(t, len(c.Notices), 1)

	none := clusterOf(t, db, Query{Seeds: seeds("basil"), Phi: 0.001, Volume: 10, T: 3})
	must.Equal(t, none, &Cluster{Seeds: seeds("basil"), Members: []string{}, Alternatives: []Measure{}, Params: none.Params}, ignoreStats)
}

func TestBadQueries(t *testing.T) {
	db := loaded(t, pantry())
	for phrase, q := range map[string]Query{
		"t is -1":             {T: -1},
		"t is NaN":            {T: math.NaN()},
		"eps is 1":            {Eps: 1},
		"eps is 1e-20":        {Eps: 1e-20},
		"no method":           {Method: "guess"},
		"no selection":        {Select: "best"},
		"not use walks":       {Walks: 5},
		"not use alpha":       {Alpha: 0.5},
		"not use t":           {Method: MethodPageRank, T: 5},
		"not use eps":         {Method: MethodExact, Eps: 0.1},
		"needs phi":           {Select: SelectTarget},
		"needs a size":        {Phi: 0.1},
		"gives t":             {Phi: 1e-9, Size: 10},
		"not use size":        {Select: SelectMin, Size: 10},
		"level is 6":          {Level: 6},
		"finds levels":        {Levels: true, Select: SelectMin},
		"give one":            {Level: 1, Members: 4},
		"1/e":                 {Method: MethodWalk, Eps: 0.5, MaxSteps: PaperSteps},
		"2 seed weights":      {SeedWeights: []float64{1, 2}},
		"a seed weight is -1": {SeedWeights: []float64{-1}},
	} {
		q.Seeds = seeds("basil")
		_, err := db.Cluster(t.Context(), q)
		must.Fail(t, err, ErrBadParameter, phrase)
	}
	_, err := db.Cluster(t.Context(), Query{})
	must.Fail(t, err, ErrBadParameter, "at least one seed")
	_, err = db.Rank(t.Context(), Query{Seeds: seeds("basil"), Select: SelectMin}, 5)
	must.Fail(t, err, ErrBadParameter, "no cut")

	for typed, phrase := range map[string]string{"Basil": `"basil"?`, "tortila": `"tortilla"?`, " miso": `"miso"?`, "xyzzy": `"xyzzy"`, "": `""`} {
		_, err = db.Cluster(t.Context(), Query{Seeds: seeds("rice", typed)})
		must.Fail(t, err, ErrUnknownVertex, phrase)
	}
}

func TestAQueryThatCannotFitIsRefused(t *testing.T) {
	db := opened(t, ingested(t, star(2_000_000)), &Options{Memory: MinMemory})
	_, err := db.Cluster(t.Context(), Query{Seeds: seeds("v1"), Method: MethodExact})
	must.Fail(t, err, ErrOverBudget, "32 MiB")
	for _, leafOrCentre := range seeds("v1", "v0") {
		must.Equal(t, clusterOf(t, db, Query{Seeds: seeds(leafOrCentre)}).ContainsSeeds, true)
	}
}

// Left alone, each of these would run for hours.
func TestLongQueriesStop(t *testing.T) {
	db := loaded(t, generated(t, generate.Planted{Vertices: 20000, CommunitySize: 100, Degree: 20, Mixing: 0.5, Skew: 1}))
	for _, q := range []Query{
		{Method: MethodWalk, T: 1e5}, {Method: MethodPageRank, Alpha: 1e-9, Eps: 1e-12}, {Method: MethodHybrid, T: 1e5, Delta: 1e-7},
	} {
		q.Seeds, q.Timeout = seeds("v1"), 20*time.Millisecond
		_, err := db.Cluster(t.Context(), q)
		must.Fail(t, err, context.DeadlineExceeded)
	}
}

func TestBatchKeepsOrderAndSurvivesFailures(t *testing.T) {
	db := loaded(t, pantry())
	var queries []Query
	for i := range 200 {
		queries = append(queries, Query{Seeds: seeds([]string{"basil", "miso", "nothing", "lime"}[i%4]), T: float64(1 + i%7), NoCache: true})
	}
	i := 0
	for result := range db.ClusterBatch(t.Context(), slices.Values(queries), 3) {
		must.Equal(t, result.Query, queries[i])
		if i%4 == 2 {
			must.Fail(t, result.Err, ErrUnknownVertex)
		} else {
			must.Equal(t, result.Cluster, clusterOf(t, db, queries[i]), ignoreStats)
		}
		i++
		if i == 150 {
			break
		}
	}
	must.Equal(t, i, 150)
}
