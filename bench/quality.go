package main

import (
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/bench/flat"
	"github.com/heatwalk/heatwalk/internal/generate"
	"github.com/heatwalk/heatwalk/internal/testkit/datasets"
	"github.com/heatwalk/heatwalk/internal/testkit/oracle"
)

// accuracy is auto beside a plain push query, with the default t and eps and least conductance.
type accuracy struct {
	auto, min         float64
	autoTime, minTime time.Duration
}

func (l *lab) judge(dir string, queries []datasets.Query) (a accuracy) {
	use(dir, heatwalk.Options{}, func(db *heatwalk.DB) {
		run := func(selection heatwalk.Selection) (float64, time.Duration) {
			var scores []float64
			var times []time.Duration
			for _, q := range queries {
				query := heatwalk.Query{Seeds: []string{q.Seed}, Select: selection}
				scores = append(scores, oracle.F1(try(db.Cluster(l.ctx, query)).Members, q.Members))
				times = append(times, timed(func() { try(db.Cluster(l.ctx, query)) }))
			}
			return mean(scores), median(times)
		}
		a.min, a.minTime = run(heatwalk.SelectMin)
		a.auto, a.autoTime = run(heatwalk.SelectAuto)
	})
	return a
}

func f1(score float64) string { return fmt.Sprintf("%.3f", score) }

func qualitySuite(l *lab) {
	row := table("Published communities: mean F1", "", "hk-relax", "`--select min`", "no flags", "its time, against `min`")
	var peer, least, auto []float64
	for _, truth := range datasets.Truths {
		a := l.judge(l.store(try(datasets.Find(truth.File))), try(truth.Queries()))
		row(truth.Name, f1(truth.HKRelax), f1(a.min), f1(a.auto), against(a.autoTime, a.minTime))
		peer, least, auto = append(peer, truth.HKRelax), append(least, a.min), append(auto, a.auto)
	}
	row("mean", f1(mean(peer)), f1(mean(least)), f1(mean(auto)), "")

	row = table("Planted communities in 200,000 vertices: mean F1", "size", "degree", "mixing", "`--select min`", "no flags", "its time, against `min`")
	for _, c := range [][3]float64{{10, 10, 0.2}, {30, 20, 0.2}, {100, 20, 0.2}, {100, 20, 0.5}, {300, 10, 0.2}, {1000, 20, 0.2}, {2000, 20, 0.3}, {5000, 20, 0.2}} {
		model := generate.Planted{Vertices: 200_000, CommunitySize: uint32(c[0]), Shuffle: true, RandSeed: 1}
		flags := strings.Fields(fmt.Sprintf("--community-size %v --degree %v --mixing %v --skew 2.5", c[0], c[1], c[2]))
		var queries []datasets.Query
		for i := range uint32(40) {
			members := column(model.Members(i*model.Communities()/40), func(v uint32) string { return fmt.Sprint(v) })
			queries = append(queries, datasets.Query{Seed: members[len(members)/2], Members: members})
		}
		a := l.judge(l.store(l.generated(fmt.Sprintf("sized-%v-%v-%v.txt", c[0], c[1], c[2]), int(model.Vertices), flags...)), queries)
		row(fmt.Sprint(c[0]), fmt.Sprint(c[1]), fmt.Sprint(c[2]), f1(a.min), f1(a.auto), against(a.autoTime, a.minTime))
	}

	fmt.Print("\n### Leaving one graph out\n\n")
	cmd := l.command("go", "test", "./cluster", "-run", "^$", "-bench", "LeaveOneOut", "-benchtime", "1x")
	cmd.Dir = ".."
	for line := range strings.Lines(string(try(cmd.Output()))) {
		if strings.HasPrefix(line, "|") {
			try(os.Stdout.WriteString(line))
		}
	}
}

func refineSuite(l *lab) {
	row := table("Refinement, over 200 random seeds", "", "mean conductance", "refined", "cuts improved", "median time", "refined", "p99 refined")
	for i, edges := range []string{l.dblp(), l.enron()} {
		seeds := seedsWithEdges(200, flat.New(l.readPairs(edges)))
		use(l.store(edges), heatwalk.Options{}, func(db *heatwalk.DB) {
			for _, selection := range []heatwalk.Selection{heatwalk.SelectAuto, heatwalk.SelectMin} {
				var conductance [2][]float64
				var times [2][]time.Duration
				improved := 0.0
				for n, seed := range seeds {
					queries := []heatwalk.Query{{Seeds: []string{seed}, Select: selection}, {Seeds: []string{seed}, Select: selection, Refine: true}}
					for refine, q := range queries {
						conductance[refine] = append(conductance[refine], try(db.Cluster(l.ctx, q)).Conductance)
					}
					for refine, q := range queries {
						times[refine] = append(times[refine], timed(func() { try(db.Cluster(l.ctx, q)) }))
					}
					improved += math.Ceil(conductance[0][n] - conductance[1][n])
				}
				row([]string{"dblp", "Enron"}[i]+", `"+string(selection)+"`", f1(mean(conductance[0])), f1(mean(conductance[1])),
					strconv.Itoa(int(100*improved)/len(seeds))+"%", showTime(median(times[0])), against(median(times[1]), median(times[0])), showTime(quantile(times[1], 0.99)))
			}
		})
	}
}
