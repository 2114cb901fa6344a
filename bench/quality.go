package main

import (
	"fmt"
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
	command := func(name string, flags ...string) finder {
		return finder{name, func(g graph, queries []datasets.Query) float64 {
			answers, _ := l.inTurn("heatwalk", g, seedsOf(queries), flags...)
			return meanF1(column(answers, membersOf), queries)
		}}
	}
	finders := []finder{command("no flags"), command("`--select min`", "--select", "min")}
	if have("Leiden", l.findIgraph()) {
		finders = append(finders, finder{"Leiden", func(g graph, queries []datasets.Query) float64 {
			return meanF1(l.leidenBlocks(g, seedsOf(queries)), queries)
		}})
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
			scoreOf := func(level heatwalk.Level) float64 { return oracle.F1(datasets.Labelled(level.Members), truth) }
			scores = append(scores, slices.Max(column(result.Cluster.Levels, scoreOf)))
		}
	})
	return mean(scores)
}

func (l *lab) judgeKnown(graphs []datasets.Community) {
	finders := l.finders()
	names := column(finders, func(f finder) string { return f.name })
	row := table("Known communities: mean F1", append([]string{"graph"}, names...)...)
	scores := make([][]float64, len(finders))
	for _, known := range graphs {
		g, queries := knownGraph(known), try(known.Queries())
		cells := []string{g.name}
		for i, f := range finders {
			score := f.score(g, queries)
			scores[i] = append(scores[i], score)
			cells = append(cells, f1(score))
		}
		row(cells...)
	}
	row(append([]string{fmt.Sprint("mean of ", len(graphs))}, column(column(scores, mean), f1)...)...)
}

func (l *lab) judgePlanted() {
	row := table("Planted communities in 200,000 vertices: mean F1", "size", "degree", "mixing", "no flags", "`--effort 5`", "`--select min`")
	for _, c := range [][3]float64{{10, 10, 0.2}, {30, 20, 0.2}, {100, 20, 0.2}, {100, 20, 0.5}, {300, 10, 0.2}, {1000, 20, 0.2}, {2000, 20, 0.3}, {5000, 20, 0.2}} {
		model := generate.Planted{Vertices: 200_000, CommunitySize: uint32(c[0]), Shuffle: true, RandSeed: 1}
		flags := strings.Fields(fmt.Sprintf("--community-size %v --degree %v --mixing %v --skew 2.5", c[0], c[1], c[2]))
		g := graph{edges: l.generated(fmt.Sprintf("sized-%v-%v-%v.txt", c[0], c[1], c[2]), int(model.Vertices), flags...)}
		var queries []datasets.Query
		for i := range uint32(40) {
			members := column(model.Members(i*model.Communities()/40), decimal)
			queries = append(queries, datasets.Query{Seed: members[len(members)/2], Members: members})
		}
		score := func(flags ...string) string {
			answers, _ := l.inTurn("heatwalk", g, seedsOf(queries), flags...)
			return f1(meanF1(column(answers, membersOf), queries))
		}
		row(fmt.Sprint(c[0]), fmt.Sprint(c[1]), fmt.Sprint(c[2]), score(), score("--effort", "5"), score("--select", "min"))
	}
}

func seedsOf(queries []datasets.Query) []string {
	return column(queries, func(q datasets.Query) string { return q.Seed })
}

func membersOf(c heatwalk.Cluster) []string { return c.Members }

func meanF1(found [][]string, queries []datasets.Query) float64 {
	var scores []float64
	for i, q := range queries {
		scores = append(scores, oracle.F1(datasets.Labelled(found[i]), q.Members))
	}
	return mean(scores)
}

func f1(score float64) string { return fmt.Sprintf("%.3f", score) }

// judgeDoubts counts the seeds that are said to belong to no community. Unshuffled, the lowest numbers are the hubs.
func (l *lab) judgeDoubts() {
	row := table("Seeds of `generate planted --skew 2.5` that get the notice", "vertices", "hubs", "with the notice", "random seeds", "with the notice")
	for _, c := range []struct{ vertices, hubs int }{{10_000, 10}, {million, 100}} {
		g := graph{edges: l.captured(fmt.Sprintf("skewed-%d.txt", c.vertices), l.program("heatwalk"), "generate", "planted", "--skew", "2.5", "--vertices", fmt.Sprint(c.vertices))}
		var hubs []string
		for v := range c.hubs {
			hubs = append(hubs, fmt.Sprint(v))
		}
		cells := []string{fmt.Sprint(c.vertices)}
		for _, seeds := range [][]string{hubs, randomSeeds(1000, c.vertices)} {
			answers, _ := l.inTurn("heatwalk", g, seeds)
			doubted := slices.DeleteFunc(answers, func(c heatwalk.Cluster) bool {
				return !strings.Contains(fmt.Sprint(c.Notices), "to no one community")
			})
			cells = append(cells, fmt.Sprint(len(seeds)), fmt.Sprint(len(doubted)))
		}
		row(cells...)
	}
}
