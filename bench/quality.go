package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/internal/generate"
	"github.com/heatwalk/heatwalk/internal/testkit/datasets"
	"github.com/heatwalk/heatwalk/internal/testkit/oracle"
)

func qualitySuite(l *lab) {
	graphs, err := datasets.Communities()
	if have("the graphs with known communities", err) {
		l.judgeKnown(graphs)
		l.judgeTies(graphs)
	}
	l.judgePlanted()
	l.judgeDoubts()
}

// finder is one way to find a community for each seed, with its mean F1.
type finder struct {
	name  string
	score func(g graph, queries []datasets.Query) float64
}

func (l *lab) finders() []finder {
	command := func(name, program string, flags ...string) finder {
		return finder{name, func(g graph, queries []datasets.Query) float64 {
			answers, _ := l.inTurn(program, g, seedsOf(queries), flags...)
			return meanF1(column(answers, membersOf), queries)
		}}
	}
	finders := []finder{command("no flags", "heatwalk"), command("released", "released"), command("`--select min`", "heatwalk", "--select", "min")}
	if have("Leiden and Infomap", l.findIgraph()) {
		for _, method := range []string{"Leiden", "Infomap"} {
			finders = append(finders, finder{method, func(g graph, queries []datasets.Query) float64 {
				return meanF1(l.blocks(method, g, seedsOf(queries)), queries)
			}})
		}
	}
	return append(finders, finder{"best of `--levels`", l.bestLevel})
}

// bestLevel scores the level that is nearest to the truth, as a person who knows what they want would choose.
func (l *lab) bestLevel(g graph, queries []datasets.Query) float64 {
	var scores []float64
	use(l.storeBy("heatwalk", g), heatwalk.Options{}, func(db *heatwalk.DB) {
		asked := column(queries, func(q datasets.Query) heatwalk.Query { return heatwalk.Query{Seeds: []string{q.Seed}, Levels: true} })
		for result := range db.ClusterBatch(l.ctx, slices.Values(asked), 0) {
			check(result.Err)
			truth := queries[len(scores)].Members
			scores = append(scores, slices.Max(column(result.Cluster.Levels, func(level heatwalk.Level) float64 { return oracle.F1(level.Members, truth) })))
		}
	})
	return mean(scores)
}

func (l *lab) judgeKnown(graphs []datasets.Community) {
	finders := l.finders()
	names := column(finders, func(f finder) string { return f.name })
	row := table("Known communities: mean F1", append([]string{"graph", "half"}, names...)...)
	// Each group has a row of scores for each of its graphs.
	groups := map[string][][]float64{}
	for _, known := range graphs {
		g, queries := graph{known.Name, known.Edges, known.Weighted}, try(known.Queries())
		scores := column(finders, func(f finder) float64 { return f.score(g, queries) })
		half := "held out"
		if known.Tuned {
			half = "tuned on"
		}
		row(append([]string{g.name, half}, column(scores, f1)...)...)
		groups[half] = append(groups[half], scores)
		groups["all"] = append(groups["all"], scores)
	}
	for _, group := range []string{"tuned on", "held out", "all"} {
		if len(groups[group]) == 0 {
			continue
		}
		cells := []string{fmt.Sprint("mean of ", len(groups[group])), group}
		for i := range finders {
			cells = append(cells, f1(mean(column(groups[group], func(scores []float64) float64 { return scores[i] }))))
		}
		row(cells...)
	}
}

func (l *lab) judgePlanted() {
	row := table("Planted communities in 200,000 vertices: mean F1", "size", "degree", "mixing", "no flags", "released", "`--select min`", "time of no flags, against `min`")
	for _, c := range [][3]float64{{10, 10, 0.2}, {30, 20, 0.2}, {100, 20, 0.2}, {100, 20, 0.5}, {300, 10, 0.2}, {1000, 20, 0.2}, {2000, 20, 0.3}, {5000, 20, 0.2}} {
		model := generate.Planted{Vertices: 200_000, CommunitySize: uint32(c[0]), Shuffle: true, RandSeed: 1}
		flags := strings.Fields(fmt.Sprintf("--community-size %v --degree %v --mixing %v --skew 2.5", c[0], c[1], c[2]))
		g := graph{edges: l.generated(fmt.Sprintf("sized-%v-%v-%v.txt", c[0], c[1], c[2]), int(model.Vertices), flags...)}
		var queries []datasets.Query
		for i := range uint32(40) {
			members := column(model.Members(i*model.Communities()/40), func(v uint32) string { return fmt.Sprint(v) })
			queries = append(queries, datasets.Query{Seed: members[len(members)/2], Members: members})
		}
		cached := func(program string, flags ...string) []heatwalk.Cluster {
			answers, _ := l.inTurn(program, g, twice(seedsOf(queries)), flags...)
			return everySecond(answers)
		}
		score := func(answers []heatwalk.Cluster) string { return f1(meanF1(column(answers, membersOf), queries)) }
		auto, released, least := cached("heatwalk"), cached("released"), cached("heatwalk", "--select", "min")
		row(fmt.Sprint(c[0]), fmt.Sprint(c[1]), fmt.Sprint(c[2]), score(auto), score(released), score(least),
			against(median(column(auto, queryTime)), median(column(least, queryTime))))
	}
}

func seedsOf(queries []datasets.Query) []string {
	return column(queries, func(q datasets.Query) string { return q.Seed })
}

func membersOf(c heatwalk.Cluster) []string { return c.Members }

func meanF1(found [][]string, queries []datasets.Query) float64 {
	if found == nil {
		return math.NaN()
	}
	var scores []float64
	for i, q := range queries {
		scores = append(scores, oracle.F1(found[i], q.Members))
	}
	return mean(scores)
}

func f1(score float64) string {
	if math.IsNaN(score) {
		return "not run"
	}
	return fmt.Sprintf("%.3f", score)
}
