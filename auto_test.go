package heatwalk

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/heatwalk/heatwalk/internal/generate"
	"github.com/heatwalk/heatwalk/internal/testkit/datasets"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
	"github.com/heatwalk/heatwalk/internal/testkit/oracle"
)

// Each floor is the lower mean F1 of the two released rules, less 0.06.
var leastF1 = map[string]float64{
	"dblp": 0.564, "amazon": 0.813, "email": 0.351, "football": 0.849, "polblogs": 0.735, "highschool": 0.547,
	"fbcircles": 0.281, "wiki": 0.105, "citeseer": 0, "haverford": 0.285, "krogan": 0.543, "digits": 0.232,
	"as": 0.406, "polbooks": 0.443, "astral": 0.440, "lfr3": 0.935, "rice": 0.217, "harvard": 0.139,
	"olympics": 0.651, "photo": 0.248, "javax": 0.247, "migration": 0.416, "gavin": 0.595, "yelp": 0.069,
	"listens": 0.048,
	// Here an answer that is a whole continent scores much less.
	"flights": 0.35,
}

func loadedCommunities(t *testing.T, graph datasets.Community) *DB {
	options := new(ReadOptions)
	if graph.Weighted {
		options.Weight = "3"
	}
	return loaded(t, Files([]string{graph.Edges}, options))
}

func TestAutoFindsPublishedCommunities(t *testing.T) {
	graphs, err := datasets.Communities()
	must.Have(t, err)
	overall := 0.0
	for _, graph := range graphs {
		db := loadedCommunities(t, graph)
		known, err := graph.Queries()
		must.Succeed(t, err)
		var queries []Query
		for _, q := range known {
			queries = append(queries, Query{Seeds: seeds(q.Seed), NoCache: true})
		}
		mean, i := 0.0, 0
		for result := range db.ClusterBatch(t.Context(), slices.Values(queries), 0) {
			must.Succeed(t, result.Err)
			must.Equal(t, result.Cluster.Members[0], known[i].Seed)
			mean += oracle.F1(datasets.Labelled(result.Cluster.Members), known[i].Members) / float64(len(known))
			i++
		}
		if mean < leastF1[graph.Name] {
			t.Errorf("%s: mean F1 is %.3f", graph.Name, mean)
		}
		overall += mean / float64(len(graphs))
	}
	if overall < 0.505 {
		t.Errorf("mean F1 is %.3f", overall)
	}
}

func TestAutoFindsPlantedCommunitiesOfAnySize(t *testing.T) {
	for _, size := range []uint32{10, 100, 1000, 5000} {
		model := generate.Planted{Vertices: max(3000, 12*size), CommunitySize: size, Degree: min(20, float64(size)), Mixing: 0.15, Skew: 1, Shuffle: true}
		db := opened(t, ingested(t, generated(t, model)), &Options{Memory: MinMemory})
		mean := 0.0
		for community := range uint32(10) {
			want := model.Members(community)
			q := Query{Seeds: seeds(nameOf(want[0]))}
			if size > 1000 {
				cutShort := clusterOf(t, db, q)
				must.Equal(t, cutShort.Bounded, true)
				mustNotice(t, cutShort, "--effort 5 looks further")
				q.Effort = 5
			}
			mean += oracle.F1(numbersOf(t, clusterOf(t, db, q).Members), want) / 10
		}
		if mean < 0.9 {
			t.Errorf("communities of %d: mean F1 is %.3f", size, mean)
		}
	}
}

func TestAutoAtTheExtremes(t *testing.T) {
	edges := []Edge{edge("alone", ""), edge("one", "other"), edge("a", "b"), edge("b", "c"), edge("c", "a"), edge("c", "tail"), edge("c", "hub")}
	for leaf := range 100_000 {
		edges = append(edges, edge("hub", fmt.Sprint(leaf)))
	}
	db := opened(t, ingested(t, listOf(edges...)), &Options{Memory: MinMemory})
	for seed, want := range map[string][]string{"alone": {"alone"}, "one": {"one", "other"}, "tail": {"a", "b", "c", "tail"}, "7": {"7", "hub"}} {
		c := clusterOf(t, db, Query{Seeds: seeds(seed)})
		must.Equal(t, slices.Sorted(slices.Values(c.Members)), want)
	}
	hub := clusterOf(t, db, Query{Seeds: seeds("hub")})
	if hub.Members[0] != "hub" || hub.Size < 100 || hub.Stats.Lookups > 5000 {
		t.Errorf("from the hub: %+v, %+v", hub.Measure, hub.Stats)
	}
	must.Equal(t, clusterOf(t, loaded(t, text("ada bo\n")), Query{Seeds: seeds("ada")}).Members, seeds("ada", "bo"))
	must.Equal(t, clusterOf(t, loaded(t, text("ada ada\n")), Query{Seeds: seeds("ada")}).Members, seeds("ada"))
}

// nestedCliques has cliques of 10 tied into groups of 100, so either scale is a community.
func nestedCliques() Source {
	var edges []Edge
	for v := range uint32(3000) {
		for u := v - v%10; u < v; u++ {
			edges = append(edges, edge(nameOf(u), nameOf(v)))
		}
		edges = append(edges, edge(nameOf(v), nameOf(v-v%100+(v+10*(1+v%9))%100)))
		if v%5 == 0 {
			edges = append(edges, edge(nameOf(v), nameOf((v*37+111)%3000)))
		}
	}
	return listOf(edges...)
}

func TestHintsAndMembersChooseTheScale(t *testing.T) {
	db := loaded(t, nestedCliques())
	plain := clusterOf(t, db, Query{Seeds: seeds("v5"), Profile: true})
	must.Equal(t, plain.Size, 10)
	for _, q := range []Query{{Size: 80}, {Volume: 1300}} {
		q.Seeds = plain.Seeds
		must.Equal(t, clusterOf(t, db, q).Size, 100)
	}
	for _, size := range []int{3, 15, 45, 400, 1500, 2900} {
		if c := clusterOf(t, db, Query{Seeds: plain.Seeds, Size: size}); 4*c.Size < 3*size || 3*c.Size > 4*size {
			t.Errorf("a hint of %d gives %d members", size, c.Size)
		}
		c := clusterOf(t, db, Query{Seeds: plain.Seeds, Members: size})
		must.Equal(t, c.Size, size)
		must.Equal(t, len(c.Notices), 0)
		for i, point := range plain.Profile[:min(size, len(plain.Profile))] {
			must.Equal(t, c.Members[i], point.Vertex)
		}
	}
	plain = clusterOf(t, db, Query{Seeds: plain.Seeds, Size: 100, Profile: true})
	if len(plain.Alternatives) == 0 {
		t.Fatal("there is no alternative")
	}
	for _, alternative := range plain.Alternatives {
		must.Equal(t, clusterOf(t, db, Query{Seeds: plain.Seeds, Size: 100, Members: alternative.Size}).Measure, alternative)
		must.Equal(t, plain.Profile[alternative.Size-1].Measure, alternative)
	}
}

func TestTooFewMembersComeWithTheReason(t *testing.T) {
	db := loaded(t, nestedCliques())
	for reason, q := range map[string]Query{
		"3000 members and not 5000, because no other vertex is connected": {Members: 5000},
		"3000 members and not about 9000":                                 {Size: 9000},
		"would pass max-volume":                                           {Members: 50, MaxVolume: 200},
		"a smaller eps reaches further":                                   {Members: 2000, Select: SelectMin},
	} {
		q.Seeds = seeds("v5")
		mustNotice(t, clusterOf(t, db, q), reason)
	}
	// Only the hub leads beyond the first two.
	db = loaded(t, star(40_000))
	must.Equal(t, clusterOf(t, db, Query{Seeds: seeds("v1"), Members: 300}).Size, 300)
	if c := clusterOf(t, db, Query{Seeds: seeds("v1"), Size: 300}); c.Size < 225 || c.Size > 400 {
		t.Errorf("a hint of 300 gives %d members", c.Size)
	}
}

func hasNotice(c *Cluster, phrase string) bool {
	return slices.ContainsFunc(c.Notices, func(notice string) bool { return strings.Contains(notice, phrase) })
}

func mustNotice(t *testing.T, c *Cluster, phrase string) {
	t.Helper()
	if !hasNotice(c, phrase) {
		t.Errorf("notices are %q, and should say %q", c.Notices, phrase)
	}
}

func TestLevelsAreTheScales(t *testing.T) {
	db := loaded(t, nestedCliques())
	c := clusterOf(t, db, Query{Seeds: seeds("v5"), Levels: true})
	must.Equal(t, c.Members, clusterOf(t, db, Query{Seeds: c.Seeds}).Members)
	var sizes []int
	for i, level := range c.Levels {
		sizes = append(sizes, level.Size)
		one := clusterOf(t, db, Query{Seeds: c.Seeds, Level: i + 1, NoCache: true})
		recalled := clusterOf(t, db, Query{Seeds: c.Seeds, Level: i + 1})
		must.Equal(t, recalled.Cached, true)
		recalled.Cached = false
		must.Equal(t, recalled, one, ignoreStats)
		must.Equal(t, Level{one.Measure, one.Members, one.InnerDegrees, one.Nearness}, level)
		if i > 0 {
			must.Equal(t, level.Members[:sizes[i-1]], c.Levels[i-1].Members)
		}
	}
	if sizes[0] != 10 || !slices.Contains(sizes, 100) || slices.Max(sizes) < 300 || slices.Max(sizes) > 1500 {
		t.Errorf("the levels have sizes %v", sizes)
	}
	mustNotice(t, clusterOf(t, loaded(t, text("ada bo\n")), Query{Seeds: seeds("ada"), Level: 3}), "no level 3")
}

// With many edges between communities the search goes furthest, and its heat spreads widest.
func TestLevelsReachAsFarAsTheBudgetAllows(t *testing.T) {
	model := generate.Planted{Vertices: 200_000, CommunitySize: 100, Degree: 20, Mixing: 0.5, Skew: 2.5}
	dir := ingested(t, generated(t, model))
	var widest []int
	for _, memory := range []int64{MinMemory, 4 * MinMemory} {
		db := opened(t, dir, &Options{Memory: memory, ReadOnly: true})
		c := clusterOf(t, db, Query{Seeds: seeds("v150050"), Levels: true, Effort: MaxEffort})
		must.Equal(t, c.Cached, false)
		widest = append(widest, c.Levels[len(c.Levels)-1].Size)
		must.Succeed(t, db.Close())
	}
	if widest[0] < 500 || widest[1] <= widest[0] {
		t.Errorf("the widest levels have %v members", widest)
	}
}

func TestHubsGetANoticeAndOrdinarySeedsDoNot(t *testing.T) {
	db := loaded(t, generated(t, generate.Planted{Vertices: 10_000, CommunitySize: 100, Degree: 20, Mixing: 0.2, Skew: 2.5, RandSeed: 1}))
	doubted := func(first, step, count uint32) (n int) {
		for i := range count {
			if c := clusterOf(t, db, Query{Seeds: seeds(nameOf(first + i*step))}); hasNotice(c, "belongs to no one community") {
				n++
			}
		}
		return n
	}
	if hubs, ordinary := doubted(0, 1, 10), doubted(150, 97, 100); hubs < 9 || ordinary > 2 {
		t.Errorf("%d of 10 hubs get the notice, and %d of 100 ordinary seeds", hubs, ordinary)
	}
	mustNotice(t, clusterOf(t, loaded(t, text("ada ada\n")), Query{Seeds: seeds("ada")}), "no edges")
}

func TestASeedKeepsItsStrongestTie(t *testing.T) {
	var edges []Edge
	for v := range uint32(80) {
		for u := v - v%8; u < v; u++ {
			edges = append(edges, Edge{nameOf(u), nameOf(v), 2})
		}
	}
	c := clusterOf(t, loaded(t, listOf(append(edges, Edge{"v0", "v20", 3})...)), Query{Seeds: seeds("v0")})
	must.Equal(t, slices.Sorted(slices.Values(numbersOf(t, c.Members))), []uint32{0, 1, 2, 3, 4, 5, 6, 7, 20})
}

func TestEffortFollowsTheEvidence(t *testing.T) {
	ask := func(size uint32, q Query) *Cluster {
		q.Seeds = seeds("v15000")
		return clusterOf(t, loaded(t, generated(t, generate.Planted{Vertices: 20_000, CommunitySize: size, Degree: 20, Mixing: 0.15, Skew: 1})), q)
	}
	tight, broad := ask(20, Query{}), ask(2000, Query{})
	if tight.Stats.Lookups > 200 || broad.Params.Eps >= tight.Params.Eps || tight.Bounded {
		t.Errorf("for 20 members %+v and %+v; for 2000 %+v", tight.Params, tight.Stats, broad.Params)
	}
	must.Equal(t, ask(2000, Query{T: 2.5}).Params.T, 2.5)
	must.Equal(t, ask(2000, Query{Eps: 0.01}).Params, Params{Method: MethodPush, Select: SelectAuto, T: 5, Eps: 0.01})
}

// hairball has no communities to speak of, so every search in it goes on to its bound.
func hairball(t *testing.T) Source {
	return generated(t, generate.Preferential{Vertices: 40_000, Links: 10, RandSeed: 1, Memory: 16 << 20})
}

func TestTheBoundCoversAllThatIsRead(t *testing.T) {
	dir := ingested(t, hairball(t))
	lookups := func(q Query) int64 {
		q.Seeds = seeds("v30000")
		db := opened(t, dir, &Options{ReadOnly: true, ResultCache: -1}) // with no list in memory
		c := clusterOf(t, db, q)
		must.Equal(t, c.Bounded, true)
		return c.Stats.Lookups
	}
	// A list has at least ten edges, and costs eight more.
	for _, effort := range []float64{0.2, 1, 4} {
		most := int64(effort * 50_000 / 18)
		if got := lookups(Query{Effort: effort}); got > most+5 || got < most/3 {
			t.Errorf("an effort of %v makes %d lookups, and allows %d", effort, got, most)
		}
	}
	if first, plain, all := lookups(Query{Level: 1}), lookups(Query{}), lookups(Query{Levels: true}); first != plain || all < 3*plain {
		t.Errorf("level 1 takes %d lookups, the plain answer %d, and all the levels %d", first, plain, all)
	}
}

func TestLevelsIncludeThePlainAnswersTighterSets(t *testing.T) {
	db := loaded(t, generated(t, generate.Preferential{Vertices: 20_000, Links: 3, Triangles: 0.8, RandSeed: 1, Memory: 16 << 20}))
	tighter := 0
	for v := uint32(100); v < 20_000; v += 1000 {
		plain := clusterOf(t, db, Query{Seeds: seeds(nameOf(v))})
		levels := clusterOf(t, db, Query{Seeds: plain.Seeds, Levels: true}).Levels
		for i, m := range plain.Alternatives {
			if m.Size < plain.Size {
				must.Equal(t, levels[i].Measure, m)
				tighter++
			}
		}
		for i, level := range levels[1:] {
			if level.Size >= 100*levels[i].Size {
				t.Errorf("v%d has levels of %d and %d, and none between", v, levels[i].Size, level.Size)
			}
		}
	}
	if tighter == 0 {
		t.Error("no answer has a tighter set")
	}
}

func TestNoticesUseLabelsAndNoShareOfZero(t *testing.T) {
	db := loaded(t, generated(t, generate.Planted{Vertices: 60_000, CommunitySize: 100, Degree: 20, Mixing: 0.2, Skew: 2.5, RandSeed: 1}))
	must.Succeed(t, db.Update(t.Context(), func(tx *Tx) error { return tx.SetAttribute("v3", "name", TextValue("The Hub")) }))
	c := clusterOf(t, db, Query{Seeds: seeds("v3")})
	mustNotice(t, c, `"The Hub" belongs to no one community`)
	if hasNotice(c, " 0%") {
		t.Errorf("the notices are %q", c.Notices)
	}
}

// A stored list has its sparsest neighbours last, and pending changes do not keep to that.
func TestPendingChangesGiveTheCompactedAnswer(t *testing.T) {
	for _, pendingAreSparser := range []bool{false, true} {
		rng := rand.New(rand.NewPCG(1, 2))
		group := func(first, count, size uint32) (edges []Edge) {
			for v := first; v < first+count; v++ {
				edges = append(edges, Edge{"hub", nameOf(v), 1 + rng.Float64()})
				for u := v - (v-first)%size; u < v; u++ {
					edges = append(edges, Edge{nameOf(u), nameOf(v), 1 + rng.Float64()})
				}
			}
			return edges
		}
		stored, pending := group(0, 3000, 5), group(3000, 1100, 10)
		if pendingAreSparser {
			pending = group(3000, 1100, 4)
		}
		db := loaded(t, listOf(stored...))
		_, err := db.UpdateFrom(t.Context(), listOf(pending...), nil)
		must.Succeed(t, err)
		answers := func() (all [][]string) {
			for _, seed := range seeds("hub", "v7", "v3500") {
				all = append(all, slices.Sorted(slices.Values(clusterOf(t, db, Query{Seeds: seeds(seed)}).Members)))
			}
			return all
		}
		before := answers()
		must.Equal(t, infoOf(t, db).Pending > 0, true)
		must.Succeed(t, db.Compact(t.Context(), nil))
		must.Equal(t, answers(), before)
	}
}
