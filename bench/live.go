package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/heatwalk/heatwalk"
)

// liveSuite measures what a running service asks of a store, on the planted graph.
func liveSuite(l *lab) {
	row := table("A live store", "", "measured", "against", "ratio")
	compare := func(name string, measured, against time.Duration) {
		row(name, showTime(measured), showTime(against), ratio(measured, against))
	}
	compacted := l.store(l.planted(million, ""))
	one, eight := l.commitRates(compacted)
	row("commits a second: eight writers, against one", digits(eight), digits(one), ratio(eight, one))
	update, load := l.timeLargeUpdate()
	compare("`update` of 2M lines into 8M at 128 MiB, against loading all 10M", update.time, load.time)
	row("its peak memory", showBytes(update.peak), showBytes(load.peak), "")
	commits, compaction := l.timeCommitsBesideCompactions(compacted)
	compare(fmt.Sprintf("the slowest of %d commits through three compactions, against one compaction", len(commits)), slices.Max(commits), compaction)
	row("their median", showTime(median(commits)), "", "")

	pending := l.withMostPending(compacted)
	var opens [2][]time.Duration
	seeds := randomSeeds(200, million)
	for range rounds {
		for i, dir := range []string{pending, compacted} {
			preload(dir)
			opens[i] = append(opens[i], timeEach(seeds[:50], func(seed string) {
				use(dir, heatwalk.Options{}, func(db *heatwalk.DB) { try(db.HasVertex(l.ctx, seed)) })
			})...)
		}
	}
	var changes int64
	use(pending, heatwalk.Options{}, func(db *heatwalk.DB) { changes = try(db.Info(l.ctx)).Pending })
	compare(fmt.Sprintf("open, look up a name and close with %s changes pending, against none", humanize.Comma(changes)), median(opens[0]), median(opens[1]))
	before, during, after := l.timeQueriesBesideACompaction(pending, seeds)
	compare("a default query with them pending, against the same graph compacted", median(before), median(after))
	compare("a default query during their compaction, against before it", median(during), median(before))
	compare("its p99", quantile(during, 0.99), quantile(before, 0.99))
}

func (l *lab) addRandomEdges(db *heatwalk.DB, count int) {
	check(db.Update(l.ctx, func(tx *heatwalk.Tx) error {
		for range count {
			check(tx.AddEdge(fmt.Sprint(rand.IntN(million)), fmt.Sprint(rand.IntN(million))))
		}
		return nil
	}))
}

// commitRates returns the commits of one edge that are made in a second, by one writer and by eight.
func (l *lab) commitRates(dir string) (one, eight float64) {
	var rates [2][]float64
	l.changeCopy(dir, func(db *heatwalk.DB) {
		for round := range 2 * rounds {
			for _, i := range inEitherOrder(round) {
				const commits = 2400
				writers := []int{1, 8}[i]
				took := timed(func() {
					var running sync.WaitGroup
					for range writers {
						running.Go(func() {
							for range commits / writers {
								l.addRandomEdges(db, 1)
							}
						})
					}
					running.Wait()
				})
				rates[i] = append(rates[i], commits/took.Seconds())
			}
		}
	})
	return median(rates[0]), median(rates[1])
}

func (l *lab) timeLargeUpdate() (update, load outcome) {
	all, dir := l.planted(million, ""), l.path("loaded.db")
	first, rest := l.captured("first-8M.tsv", "head", "-n", "8000000", all), l.captured("last-2M.tsv", "tail", "-n", "+8000001", all)
	load = l.measure(l.program("heatwalk"), "ingest", dir, all, "--memory", "128MiB", "--json", "--quiet")
	check(os.RemoveAll(dir))
	l.withCopy(l.store(first), func(dir string) {
		update = l.measure(l.program("heatwalk"), "update", dir, rest, "--memory", "128MiB", "--json", "--quiet")
	})
	if got, want := decode[heatwalk.Info](update.output).Edges, decode[heatwalk.Info](load.output).Edges; got != want {
		check(fmt.Errorf("the update gave %d edges, and the load %d", got, want))
	}
	return update, load
}

// timeCommitsBesideCompactions commits 100 edges at a time, without a pause.
func (l *lab) timeCommitsBesideCompactions(dir string) (commits []time.Duration, compaction time.Duration) {
	l.changeCopy(dir, func(db *heatwalk.DB) {
		l.addRandomEdges(db, 1)
		compaction = timed(func() { check(db.Compact(l.ctx, nil)) })
		var done atomic.Bool
		var writer sync.WaitGroup
		writer.Go(func() {
			for !done.Load() {
				commits = append(commits, timed(func() { l.addRandomEdges(db, 100) }))
			}
		})
		defer writer.Wait()
		defer done.Store(true)
		for range 3 {
			l.addRandomEdges(db, 1)
			check(db.Compact(l.ctx, nil))
		}
	})
	return commits, compaction
}

// roomForChanges returns how many more can be pending before a compaction starts.
func (l *lab) roomForChanges(db *heatwalk.DB) int {
	info := try(db.Info(l.ctx))
	return int(info.Edges/4 - info.Pending)
}

// withMostPending returns a copy of a store that is about to compact, and whose journal is about to spill.
// Its new edges are drawn as the graph's own were, so it has the same communities.
func (l *lab) withMostPending(dir string) string {
	return l.made("pending.db", func(path string) {
		use(dir, heatwalk.Options{}, func(db *heatwalk.DB) { check(db.Backup(l.ctx, path, nil)) })
		db := try(heatwalk.Open(path, nil))
		more := l.readPairs(l.generated("denser.tsv", million, "--community-size", "100", "--degree", "30", "--mixing", "0.2", "--skew", "2.5"))[10*million:]
		add := func(count int) {
			check(db.Update(l.ctx, func(tx *heatwalk.Tx) error {
				for _, pair := range more[:count] {
					check(tx.AddEdge(fmt.Sprint(pair[0]), fmt.Sprint(pair[1])))
				}
				return nil
			}))
			more = more[count:]
		}
		for l.roomForChanges(db) > 10_000 {
			add(min(l.roomForChanges(db)/2, 200_000))
		}
		check(db.AwaitCompaction(l.ctx))
		for sizeOnDisk(try(filepath.Glob(filepath.Join(path, "graph-*", "changes*")))[0]) < 63<<10 {
			add(1)
		}
		check(db.Close())
	})
}

// timeQueriesBesideACompaction lets one commit set off a compaction in the background.
func (l *lab) timeQueriesBesideACompaction(dir string, seeds []string) (before, during, after []time.Duration) {
	l.changeCopy(dir, func(db *heatwalk.DB) {
		query := func(seed string) { try(db.Cluster(l.ctx, heatwalk.Query{Seeds: []string{seed}})) }
		before = timeEach(seeds, query)
		l.addRandomEdges(db, 2*l.roomForChanges(db))
		compacting, done := context.WithCancelCause(l.ctx)
		go func() { done(db.AwaitCompaction(l.ctx)) }()
		for i := 0; compacting.Err() == nil; i++ {
			during = append(during, timed(func() { query(seeds[i%len(seeds)]) }))
		}
		if left := try(db.Info(l.ctx)).Pending; left > 0 {
			check(fmt.Errorf("%d changes are still pending: %w", left, context.Cause(compacting)))
		}
	})
	l.withCopy(dir, func(dir string) {
		l.measure(l.program("heatwalk"), "compact", dir, "--quiet")
		use(dir, heatwalk.Options{Memory: heatwalk.MinMemory}, func(db *heatwalk.DB) {
			after = timeEach(seeds, func(seed string) { try(db.Cluster(l.ctx, heatwalk.Query{Seeds: []string{seed}})) })
		})
	})
	return before, during, after
}
