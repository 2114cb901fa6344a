package main

import (
	"fmt"
	"time"
)

// The yardstick has no rule to choose a community. It runs one push and one sweep, at the released defaults.
const defaultT, defaultEps = 5, 1e-4

// cost is what one program spent on the queries of all rounds.
type cost struct {
	times   []time.Duration
	lookups []int64
	peak    int64
}

// defaultSuite times the query that takes no flags, at the least budget.
func defaultSuite(l *lab) {
	graphs := append(published("dblp"), l.plantedGraph(), l.weightedGraph())
	for _, cached := range []bool{false, true} {
		title := "The default query at 64 MiB, from new seeds"
		if cached {
			title = "The default query at 64 MiB, with its lists cached"
		}
		row := table(title, "graph", "program", "median", "against released", "against the yardstick", "p99", "lookups", "peak memory")
		for _, g := range graphs {
			costs, yardstick := l.timeDefault(g, cached)
			released := median(costs["released"].times)
			for _, program := range []string{"heatwalk", "released"} {
				c := costs[program]
				row(g.name, program, showTime(median(c.times)), ratio(median(c.times), released), ratio(median(c.times), median(yardstick)),
					showTime(quantile(c.times, 0.99)), fmt.Sprint(median(c.lookups)), showBytes(c.peak))
			}
			row(g.name, "the yardstick", showTime(median(yardstick)), ratio(median(yardstick), released), "", showTime(quantile(yardstick, 0.99)), "", "")
		}
	}
}

// timeDefault takes turns between the contenders, so that a slow spell of the machine falls on all alike.
func (l *lab) timeDefault(g graph, cached bool) (costs map[string]*cost, yardstick []time.Duration) {
	arrays := l.yardstick(g)
	seeds := seedsWithEdges(400, arrays)
	if cached {
		seeds = twice(seeds)
	}
	costs = map[string]*cost{"heatwalk": {}, "released": {}}
	first, second := "heatwalk", "released"
	for range rounds {
		for _, program := range []string{first, second} {
			answers, process := l.inTurn(program, g, seeds, "--memory", "64MiB")
			if cached {
				answers = everySecond(answers)
			}
			c := costs[program]
			c.peak = max(c.peak, process.peak)
			for _, answer := range answers {
				c.times = append(c.times, queryTime(answer))
				c.lookups = append(c.lookups, answer.Stats.Lookups)
			}
		}
		first, second = second, first

		times := timeEach(seeds, func(seed string) { arrays.LeastConductance(number(seed), defaultT, defaultEps) })
		if cached {
			times = everySecond(times)
		}
		yardstick = append(yardstick, times...)
	}
	return costs, yardstick
}
