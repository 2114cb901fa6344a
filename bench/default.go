package main

import (
	"time"
)

// The yardstick has no rule to choose a community. It runs one push and one sweep, at hk-relax's defaults.
const defaultT, defaultEps = 5, 1e-4

var programs = [2]string{"heatwalk", "released"}

// cost is what one program spent on the queries of all rounds.
type cost struct {
	times []time.Duration
	peak  int64
}

// defaultSuite times the query that takes no flags, at the least budget.
func defaultSuite(l *lab) {
	row := table("The default query at 64 MiB, from new seeds",
		"graph", "mean", "p99", "peak memory", "the yardstick's mean", "its p99", "the release's mean", "its p99")
	for _, g := range append(published("dblp", "Enron", "GitHub", "harvard"), l.plantedGraph(), l.weightedGraph()) {
		arrays, names := l.yardstick(g)
		vertices := verticesWithEdges(400, arrays)
		var costs [2]cost
		var yardstick []time.Duration
		for round := range rounds {
			l.addRound(&costs, round, g, column(vertices, names), "--memory", "64MiB")
			for _, v := range vertices {
				yardstick = append(yardstick, timed(func() { arrays.LeastConductance(v, defaultT, defaultEps) }))
			}
		}
		ours, released := costs[0].times, costs[1].times
		row(g.name, showTime(mean(ours)), showTime(p99(ours)), showBytes(costs[0].peak),
			against(mean(yardstick), mean(ours)), against(p99(yardstick), p99(ours)),
			against(mean(released), mean(ours)), against(p99(released), p99(ours)))
	}
}

// levelsSuite times --levels at the default budget.
func levelsSuite(l *lab) {
	row := table("Levels", "graph", "mean", "p99", "the release's mean", "its p99")
	for _, g := range l.publishedOrPlanted("GitHub") {
		var costs [2]cost
		l.addRound(&costs, 0, g, l.seedsWithEdges(20, g), "--levels")
		ours, released := costs[0].times, costs[1].times
		row(g.name, showTime(mean(ours)), showTime(p99(ours)), against(mean(released), mean(ours)), against(p99(released), p99(ours)))
	}
}

// addRound has the programs take turns, so that a slow spell of the machine falls on both alike.
func (l *lab) addRound(costs *[2]cost, round int, g graph, seeds []string, flags ...string) {
	for _, i := range inEitherOrder(round) {
		answers, process := l.inTurn(programs[i], g, seeds, flags...)
		costs[i].times = append(costs[i].times, column(answers, queryTime)...)
		costs[i].peak = max(costs[i].peak, process.peak)
	}
}
