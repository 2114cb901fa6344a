package main

import (
	"math"
	"strconv"
	"time"

	"github.com/heatwalk/heatwalk"
)

func refineSuite(l *lab) {
	row := table("Refinement, over 200 random seeds", "", "mean conductance", "refined", "cuts improved", "median time", "refined", "p99 refined")
	for _, g := range l.publishedOrPlanted("dblp", "Enron") {
		seeds := l.seedsWithEdges(200, g)
		use(l.store(g.edges), heatwalk.Options{}, func(db *heatwalk.DB) {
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
				row(g.name+", `"+string(selection)+"`", f1(mean(conductance[0])), f1(mean(conductance[1])),
					strconv.Itoa(int(100*improved)/len(seeds))+"%", showTime(median(times[0])), against(median(times[1]), median(times[0])), showTime(quantile(times[1], 0.99)))
			}
		})
	}
}
