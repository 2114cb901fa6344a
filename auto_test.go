package heatwalk

import (
	"fmt"
	"slices"
	"testing"

	"github.com/heatwalk/heatwalk/internal/generate"
	"github.com/heatwalk/heatwalk/internal/testkit/datasets"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
	"github.com/heatwalk/heatwalk/internal/testkit/oracle"
)

func TestAutoFindsPublishedCommunities(t *testing.T) {
	overall := 0.0
	for _, truth := range datasets.Truths {
		db := loaded(t, Files([]string{datasets.Path(t, truth.File)}, nil))
		queries, err := truth.Queries()
		must.Succeed(t, err)
		mean := 0.0
		for _, q := range queries {
			c := clusterOf(t, db, Query{Seeds: seeds(q.Seed), NoCache: true})
			must.Equal(t, c.Members[0], q.Seed)
			mean += oracle.F1(c.Members, q.Members) / float64(len(queries))
		}
		overall += mean / float64(len(datasets.Truths))
		if mean < truth.HKRelax-0.05 {
			t.Errorf("%s: mean F1 is %.3f, and hk-relax has %.3f", truth.Name, mean, truth.HKRelax)
		}
	}
	if overall < 0.70 {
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
			mean += oracle.F1(numbersOf(t, clusterOf(t, db, Query{Seeds: seeds(nameOf(want[0]))}).Members), want) / 10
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
	if hub.Members[0] != "hub" || hub.Size < 100 || hub.Stats.Lookups > 2000 {
		t.Errorf("from the hub: %+v, %+v", hub.Measure, hub.Stats)
	}
	must.Equal(t, clusterOf(t, loaded(t, text("ada bo\n")), Query{Seeds: seeds("ada")}).Members, seeds("ada", "bo"))
	must.Equal(t, clusterOf(t, loaded(t, text("ada ada\n")), Query{Seeds: seeds("ada")}).Members, seeds("ada"))
}

// Cliques of 10 are tied into groups of 100, so either scale is a community.
func TestHintsAndAlternativesChooseTheScale(t *testing.T) {
	var edges []Edge
	for v := range uint32(3000) {
		for u := v - v%10; u < v; u++ {
			edges = append(edges, edge(nameOf(u), nameOf(v)))
		}
		edges = append(edges, edge(nameOf(v), nameOf(v-v%100+(v+10*(1+v%9))%100)))
		if v%10 == 0 {
			edges = append(edges, edge(nameOf(v), nameOf((v*37+111)%3000)))
		}
	}
	db := loaded(t, listOf(edges...))
	plain := clusterOf(t, db, Query{Seeds: seeds("v5"), Profile: true})
	must.Equal(t, plain.Size, 10)
	for _, q := range []Query{{Size: 80}, {Volume: 1300}} {
		q.Seeds = plain.Seeds
		must.Equal(t, clusterOf(t, db, q).Size, 100)
	}
	if wide := clusterOf(t, db, Query{Seeds: plain.Seeds, Size: 1500}); wide.Size < 750 {
		t.Errorf("a hint of 1500 gives %d members", wide.Size)
	}

	if len(plain.Alternatives) < 2 {
		t.Fatalf("alternatives: %+v", plain.Alternatives)
	}
	for _, alternative := range plain.Alternatives {
		c := clusterOf(t, db, Query{Seeds: plain.Seeds, Members: alternative.Size})
		must.Equal(t, c.Measure, alternative)
		must.Equal(t, plain.Profile[c.Size-1].Measure, alternative)
		for i, member := range c.Members {
			must.Equal(t, plain.Profile[i].Vertex, member)
		}
	}
}
