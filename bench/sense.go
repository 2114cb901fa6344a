package main

import (
	"fmt"
	"slices"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/internal/testkit/datasets"
)

// judgeTies counts the seeds whose answer holds none of their heaviest edges.
func (l *lab) judgeTies(graphs []datasets.Community) {
	row := table("Seeds that lose their strongest tie", "graph", "seeds", "no flags", "released")
	for _, known := range graphs {
		if !known.Weighted {
			continue
		}
		g, seeds := graph{known.Name, known.Edges, true}, seedsOf(try(known.Queries()))
		cells := []string{g.name, fmt.Sprint(len(seeds))}
		for _, program := range []string{"heatwalk", "released"} {
			answers, _ := l.inTurn(program, g, seeds)
			use(l.storeBy("heatwalk", g), heatwalk.Options{}, func(db *heatwalk.DB) {
				kept := slices.DeleteFunc(answers, func(c heatwalk.Cluster) bool { return l.losesTie(db, c) })
				cells = append(cells, fmt.Sprint(len(seeds)-len(kept)))
			})
		}
		row(cells...)
	}
}

func (l *lab) losesTie(db *heatwalk.DB, c heatwalk.Cluster) bool {
	var heaviest, heaviestInside float64
	for edge, err := range db.Neighbors(l.ctx, c.Seeds[0]) {
		check(err)
		heaviest = max(heaviest, edge.Weight)
		if slices.Contains(c.Members, edge.Target) {
			heaviestInside = max(heaviestInside, edge.Weight)
		}
	}
	return heaviestInside < heaviest
}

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
		for _, seeds := range [][]string{hubs, randomSeeds(1000, c.vertices, nil)} {
			answers, _ := l.inTurn("heatwalk", g, seeds)
			doubted := slices.DeleteFunc(answers, func(c heatwalk.Cluster) bool { return len(c.Notices) == 0 })
			cells = append(cells, fmt.Sprint(len(seeds)), fmt.Sprint(len(doubted)))
		}
		row(cells...)
	}
}
