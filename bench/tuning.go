package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/internal/testkit/datasets"
	"github.com/heatwalk/heatwalk/internal/testkit/oracle"
)

var exampleCounts = []int{1, 5, 20}

// tunedRun is what came of tuning one graph on some number of examples, again and again.
type tunedRun struct {
	scores  []float64
	slowest time.Duration
	// wrong and right have a 1 for each such answer that got a notice of doubt, and otherwise a 0.
	wrong, right []float64
}

func tuningSuite(l *lab) {
	graphs, err := datasets.Communities()
	if !have("the graphs with known communities", err) {
		return
	}
	row := table("Tuned stores: mean F1", "graph", "untuned", "1 example", "5", "20", "slowest tuning on 5")
	means := make([][]float64, 1+len(exampleCounts))
	var five tunedRun
	for _, known := range graphs {
		queries := try(known.Queries())
		var runs []tunedRun
		l.withCopy(l.storeBy("heatwalk", knownGraph(known)), func(dir string) {
			db := try(heatwalk.Open(dir, &heatwalk.Options{ResultCache: -1}))
			defer func() { check(db.Close()) }()
			runs = append(runs, tunedRun{})
			l.ask(db, queries, &runs[0])
			for _, count := range exampleCounts {
				runs = append(runs, l.tuneAndAsk(db, queries, count))
			}
		})
		cells := []string{known.Name}
		for i, run := range runs {
			means[i] = append(means[i], mean(run.scores))
			cells = append(cells, f1(mean(run.scores)))
		}
		row(append(cells, showTime(runs[2].slowest))...)
		five.wrong = append(five.wrong, runs[2].wrong...)
		five.right = append(five.right, runs[2].right...)
	}
	row(append([]string{fmt.Sprint("mean of ", len(graphs))}, column(column(means, mean), f1)...)...)
	fmt.Printf("\nWith five examples, %.0f%% of the answers with an F1 under 0.2 get a notice of doubt, and %.0f%% of the others.\n",
		100*mean(five.wrong), 100*mean(five.right))
}

// tuneAndAsk deals the communities into folds. Each fold's seeds are asked with examples from the other folds.
func (l *lab) tuneAndAsk(db *heatwalk.DB, queries []datasets.Query, count int) (run tunedRun) {
	const folds = 4
	var communities [][]string
	for _, q := range queries {
		if !slices.ContainsFunc(communities, sameAs(q.Members)) {
			communities = append(communities, q.Members)
		}
	}
	random := rand.New(rand.NewPCG(1, uint64(count)))
	shuffle := func(s [][]string) { random.Shuffle(len(s), func(i, j int) { s[i], s[j] = s[j], s[i] }) }
	for range rounds {
		shuffle(communities)
		for fold := range slices.Chunk(communities, (len(communities)+folds-1)/folds) {
			inFold := func(members []string) bool { return slices.ContainsFunc(fold, sameAs(members)) }
			others := slices.DeleteFunc(slices.Clone(communities), inFold)
			shuffle(others)
			check(db.ClearTuning(l.ctx))
			took := timed(func() { try(db.Tune(l.ctx, others[:min(count, len(others))], nil)) })
			run.slowest = max(run.slowest, took)
			l.ask(db, slices.DeleteFunc(slices.Clone(queries), func(q datasets.Query) bool { return !inFold(q.Members) }), &run)
		}
	}
	return run
}

func sameAs(members []string) func([]string) bool {
	return func(others []string) bool { return slices.Equal(members, others) }
}

func (l *lab) ask(db *heatwalk.DB, queries []datasets.Query, run *tunedRun) {
	asked := column(queries, func(q datasets.Query) heatwalk.Query { return heatwalk.Query{Seeds: []string{q.Seed}} })
	for result := range db.ClusterBatch(l.ctx, slices.Values(asked), 0) {
		check(result.Err)
		score := oracle.F1(datasets.Labelled(result.Cluster.Members), queries[0].Members)
		queries = queries[1:]
		run.scores = append(run.scores, score)
		doubted := 0.0
		if notices := fmt.Sprint(result.Cluster.Notices); strings.Contains(notices, " to no ") || strings.Contains(notices, "unlike") {
			doubted = 1
		}
		if score < 0.2 {
			run.wrong = append(run.wrong, doubted)
		} else {
			run.right = append(run.right, doubted)
		}
	}
}
