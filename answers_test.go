package heatwalk

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/heatwalk/heatwalk/internal/generate"
	"github.com/heatwalk/heatwalk/internal/query"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// answerDigests has a digest for each kind of query, under the present query.Version. They never
// change once they are released, since users' caches hold the answers that they stand for.
var answerDigests = map[int]map[string]string{
	3: {
		"auto":          "c43c4dc231c3030d",
		"auto levels":   "da5cbdce60e4780f",
		"auto methods":  "dba0d67952265023",
		"auto refined":  "e007e8da845dfe4e",
		"details":       "a2af55f8d6808bea",
		"exact":         "6cb4b434f381bdc6",
		"filters":       "077db10699034c31",
		"hybrid":        "e4b1074bf3862e54",
		"pagerank":      "965bbd03aa7ebe34",
		"push":          "6c2b9abccb7e4e24",
		"rank exact":    "235d2e9712c7771f",
		"rank hybrid":   "e588cced73913e13",
		"rank pagerank": "24ac074cef635fd9",
		"rank push":     "0b1eab3bbbcaba52",
		"rank settled":  "8fbdd073a71fddaf",
		"rank walk":     "d85f2c61dd70d0a3",
		"refined":       "f38d807aea38c3cc",
		"target":        "bb77dfb55e7d56fd",
		"walk":          "f3dd12ed7e6e57b5",
	},
}

// Only the kinds that are named auto use that selection, so a change to it must leave the other digests alone.
// MaxVolume keeps out long tails, where the order of tied scores depends on the processor.
var clusterKinds = map[string][]Query{
	"auto":         {{}, {Size: 40}, {Members: 25}, {Seeds: seeds("v7")}},
	"auto levels":  {{Levels: true, Level: 3}},
	"auto refined": {{Refine: true}},
	"auto methods": {
		{Method: MethodWalk, Walks: 500},
		{Method: MethodHybrid, Delta: 1e-2},
		{Method: MethodExact, T: 1, MaxDegree: 12},
		{Method: MethodPageRank, Eps: 1e-3},
	},
	"push":     {{Select: SelectMin}, {Select: SelectMin, T: 3, Eps: 1e-3, MaxVolume: 300, Profile: true}},
	"walk":     {{Select: SelectMin, Method: MethodWalk, Eps: 0.3}},
	"hybrid":   {{Select: SelectMin, Method: MethodHybrid, Delta: 1e-3}},
	"exact":    {{Select: SelectMin, Method: MethodExact, T: 1, MaxVolume: 500}},
	"pagerank": {{Select: SelectMin, Method: MethodPageRank}},
	"target":   {{Phi: 0.2, Size: 30, Eps: 0.3}},
	"refined":  {{Select: SelectMin, MaxVolume: 1000, Refine: true}},
	"details":  {{Select: SelectMin, MaxVolume: 300, Details: true}},
	"filters":  {{Select: SelectMin, MaxVolume: 300, Exclude: seeds("v7"), MaxDegree: 20}},
}

var rankKinds = map[string][]Query{
	"rank push":     {{Eps: 1e-4}, {Seeds: seeds("v7"), SeedWeights: []float64{1, 3}, Eps: 1e-3}},
	"rank walk":     {{Method: MethodWalk, Walks: 500, RandSeed: 2}},
	"rank hybrid":   {{Method: MethodHybrid, Delta: 1e-3}},
	"rank exact":    {{Method: MethodExact, T: 1}},
	"rank pagerank": {{Method: MethodPageRank, Alpha: 0.2, Eps: 1e-4}},
	"rank settled":  {{}, {Method: MethodPageRank}, {Specific: true, MaxDegree: 20}},
}

// If this fails, a store's cache would go on serving the former answers.
func TestChangedAnswersNeedANewAlgorithmVersion(t *testing.T) {
	graphs := digestedGraphs(t)
	digests := map[string]string{}
	for kind, queries := range clusterKinds {
		digests[kind] = digestOf(t, graphs, queries, func(db *DB, q Query) any {
			c := clusterOf(t, db, q)
			// JSON leaves out the inner degrees, but the cache holds them.
			answer := []any{c, c.InnerDegrees}
			for _, level := range c.Levels {
				answer = append(answer, level.InnerDegrees)
			}
			return answer
		})
	}
	for kind, queries := range rankKinds {
		digests[kind] = digestOf(t, graphs, queries, func(db *DB, q Query) any {
			ranking, err := db.Rank(t.Context(), q, 25)
			must.Succeed(t, err)
			return ranking
		})
	}
	released := answerDigests[query.Version]
	for _, kind := range slices.Sorted(maps.Keys(digests)) {
		if digests[kind] != released[kind] {
			t.Errorf("the digest of %q is %q, and was %q", kind, digests[kind], released[kind])
		}
	}
	if t.Failed() {
		t.Fatalf("these are not the answers of query.Version %d; raise it, and list its digests", query.Version)
	}
	must.Equal(t, digests, released) // no kind has been dropped
}

func digestedGraphs(t *testing.T) (graphs []*DB) {
	const vertices = 6000
	planted := func(size uint32, mixing float64) Source {
		return generated(t, generate.Planted{
			Vertices: vertices, CommunitySize: size, Degree: 16, Mixing: mixing, Skew: 4, RandSeed: 1,
		})
	}
	var weighted []Edge
	for edge, err := range loaded(t, planted(30, 0.3)).Edges(t.Context()) {
		must.Succeed(t, err)
		edge.Weight = float64(1 + (numberOf(t, edge.Source)*numberOf(t, edge.Target))%7)
		weighted = append(weighted, edge)
	}
	for _, source := range []Source{
		planted(12, 0.1), planted(100, 0.45), planted(1000, 0.2), listOf(weighted...), star(vertices),
		generated(t, generate.SmallWorld{Vertices: vertices, Degree: 6, Rewire: 0.05, RandSeed: 1, Memory: 1 << 20}),
		generated(t, generate.Preferential{Vertices: vertices, Links: 3, Triangles: 0.7, RandSeed: 1, Memory: 16 << 20}),
	} {
		graphs = append(graphs, loaded(t, source))
	}
	return graphs
}

// digestOf asks each query on each graph, from a few seeds.
func digestOf(t *testing.T, graphs []*DB, queries []Query, answer func(*DB, Query) any) string {
	digest := sha256.New()
	for _, db := range graphs {
		for _, seed := range []string{"v0", "v1107"} {
			for _, q := range queries {
				q.Seeds = append(slices.Clone(q.Seeds), seed)
				q.NoCache = true
				encoded, err := json.Marshal(answer(db, q))
				must.Succeed(t, err)
				var decoded any
				must.Succeed(t, json.Unmarshal(encoded, &decoded))
				must.Succeed(t, json.NewEncoder(digest).Encode(stablePart(decoded)))
			}
		}
	}
	return fmt.Sprintf("%.8x", digest.Sum(nil))
}

// stablePart returns decoded JSON without costs and wording, which are free to change. It keeps six
// digits of each number, since the last bits differ between processors.
func stablePart(value any) any {
	switch value := value.(type) {
	case float64:
		// A short decimal such as 0.1015625 lies on a boundary of rounding, where one bit would decide.
		const offBoundary = 1 + 1e-9
		return fmt.Sprintf("%.6g", value*offBoundary)
	case []any:
		for i, item := range value {
			value[i] = stablePart(item)
		}
	case map[string]any:
		delete(value, "stats")
		delete(value, "notices")
		delete(value, "settled") // which no entry holds
		// A field that came later counts only when it is set, so that older digests still hold.
		if value["bounded"] == false {
			delete(value, "bounded")
		}
		for key, field := range value {
			value[key] = stablePart(field)
		}
	}
	return value
}
