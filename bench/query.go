package main

import (
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/heatwalk/heatwalk"
)

const pushT, pushEps = 5, 2e-4

func pushQuery(seed string) heatwalk.Query {
	return heatwalk.Query{Seeds: []string{seed}, T: pushT, Eps: pushEps, Select: heatwalk.SelectMin}
}

// timeEach times one call for each seed.
func timeEach(seeds []string, query func(seed string)) []time.Duration {
	return column(seeds, func(seed string) time.Duration { return timed(func() { query(seed) }) })
}

func (l *lab) timePush(db *heatwalk.DB, seeds []string) []time.Duration {
	return timeEach(seeds, func(seed string) { try(db.Cluster(l.ctx, pushQuery(seed))) })
}

// timeOnNewHandles opens the store again for each query, so that heatwalk has nothing at all in memory.
func (l *lab) timeOnNewHandles(dir string, seeds []string) (times []time.Duration) {
	for _, seed := range seeds {
		use(dir, heatwalk.Options{}, func(db *heatwalk.DB) { times = append(times, l.timePush(db, []string{seed})...) })
	}
	return times
}

// queryTimes is every measurement of one graph.
type queryTimes struct {
	yardstick, warm, first, fresh, hit, oneCore, twoCores []time.Duration
	conductance, yardstickConductance                     []float64
	lookups                                               []int64
}

// graphTable measures the graphs, and starts a table with a column for each.
func graphTable[R any](title string, graphs []graph, measure func(graph) R) (line func(name string, cell func(R) string)) {
	results, names := column(graphs, measure), column(graphs, func(g graph) string { return g.name })
	row := table(title, append([]string{""}, names...)...)
	return func(name string, cell func(R) string) { row(append([]string{name}, column(results, cell)...)...) }
}

func querySuite(l *lab) {
	line := graphTable("Queries", append(l.unweightedGraphs(), l.weightedGraph()), l.timeQueries)
	relative := func(name string, of func(queryTimes) []time.Duration) {
		line(name, func(r queryTimes) string { return against(median(of(r)), median(r.yardstick)) })
	}
	line("the yardstick", func(r queryTimes) string { return showTime(median(r.yardstick)) })
	relative("lists cached, one thread", func(r queryTimes) []time.Duration { return r.warm })
	relative("first time, on an open store", func(r queryTimes) []time.Duration { return r.first })
	relative("first time, on a store just opened", func(r queryTimes) []time.Duration { return r.fresh })
	line("p99: cached / first time / just opened", func(r queryTimes) string {
		return showTime(quantile(r.warm, 0.99)) + " / " + showTime(quantile(r.first, 0.99)) + " / " + showTime(quantile(r.fresh, 0.99))
	})
	line("lookups, just opened", func(r queryTimes) string { return fmt.Sprint(median(r.lookups)) })
	line("conductance: heatwalk / yardstick", func(r queryTimes) string {
		return fmt.Sprintf("%.4f / %.4f", median(r.conductance), median(r.yardstickConductance))
	})
	line("result cache hit, against lists cached", func(r queryTimes) string { return against(median(r.hit), median(r.warm)) })
	line("batch: speed on two cores against one", func(r queryTimes) string { return ratio(median(r.oneCore), median(r.twoCores)) })
}

// timeQueries takes turns between the contenders, so that a slow spell of the machine falls on all alike.
func (l *lab) timeQueries(g graph) (r queryTimes) {
	dir := l.storeBy("heatwalk", g)
	arrays, _ := l.yardstick(g)
	seeds := column(verticesWithEdges(200, arrays), decimal)
	onArrays := func(seed string) float64 { return arrays.LeastConductance(number(seed), pushT, pushEps) }
	for range rounds {
		// The first pass warms the processor's caches, as heatwalk's does.
		r.yardstickConductance = column(seeds, onArrays)
		r.yardstick = append(r.yardstick, timeEach(seeds, func(seed string) { onArrays(seed) })...)

		preload(dir)
		r.fresh = append(r.fresh, l.timeOnNewHandles(dir, seeds)...)
		use(dir, heatwalk.Options{}, func(db *heatwalk.DB) {
			r.first = append(r.first, l.timePush(db, seeds)...)
			withCores(1, func() {
				l.timePush(db, seeds)
				r.warm = append(r.warm, l.timePush(db, seeds)...)
				r.oneCore = append(r.oneCore, l.timeBatch(db, seeds))
			})
			withCores(2, func() { r.twoCores = append(r.twoCores, l.timeBatch(db, seeds)) })
		})
	}
	for _, seed := range seeds {
		use(dir, heatwalk.Options{}, func(db *heatwalk.DB) {
			c := try(db.Cluster(l.ctx, pushQuery(seed)))
			r.conductance, r.lookups = append(r.conductance, c.Conductance), append(r.lookups, c.Stats.Lookups)
		})
	}
	db := try(heatwalk.Open(dir, &heatwalk.Options{ReadOnly: true}))
	l.timePush(db, seeds)
	r.hit = l.timePush(db, slices.Repeat(seeds, rounds))
	check(db.ClearCache(l.ctx))
	check(db.Close())
	return r
}

func withCores(n int, work func()) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(n))
	work()
}

func (l *lab) timeBatch(db *heatwalk.DB, seeds []string) time.Duration {
	queries := column(slices.Repeat(seeds, 10), pushQuery)
	return timed(func() {
		for result := range db.ClusterBatch(l.ctx, slices.Values(queries), 0) {
			check(result.Err)
		}
	})
}
