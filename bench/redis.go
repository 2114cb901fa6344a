package main

import (
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/internal/testkit/redistest"
	_ "github.com/heatwalk/heatwalk/kv/rediskv"
)

// servers lets redistest work outside a test.
type servers struct {
	dir      string
	cleanups []func()
}

func (s *servers) Helper()                           {}
func (s *servers) Fatalf(format string, args ...any) { check(fmt.Errorf(format, args...)) }
func (s *servers) Cleanup(cleanup func())            { s.cleanups = append(s.cleanups, cleanup) }
func (s *servers) TempDir() string                   { return try(os.MkdirTemp(s.dir, "redis")) }

func (s *servers) stop() {
	for _, cleanup := range s.cleanups {
		cleanup()
	}
}

type redisTimes struct {
	// Embedded, and then on the cluster.
	fresh, first   [2][]time.Duration
	lookups, trips []int64
	published      *heatwalk.PublishReport
	publishing     time.Duration
	held           []int64
}

func redisSuite(l *lab) {
	line := graphTable("A cluster of three primaries on loopback", l.unweightedGraphs(), l.timeRedis)
	line("first time on a store just opened, embedded", func(r redisTimes) string { return showTime(median(r.fresh[0])) })
	line("the same on Redis", func(r redisTimes) string { return against(median(r.fresh[1]), median(r.fresh[0])) })
	line("first time on an open store, embedded", func(r redisTimes) string { return showTime(median(r.first[0])) })
	line("the same on Redis", func(r redisTimes) string { return against(median(r.first[1]), median(r.first[0])) })
	line("lookups / round trips to a node, just opened", func(r redisTimes) string { return fmt.Sprint(median(r.lookups), " / ", median(r.trips)) })
	line("publish", func(r redisTimes) string { return showTime(r.publishing) })
	line("vertices / edges", func(r redisTimes) string {
		return humanize.Comma(r.published.Vertices) + " / " + humanize.Comma(r.published.Edges)
	})
	line("keys and values / Redis's memory", func(r redisTimes) string {
		return showBytes(r.published.Bytes) + " / " + showBytes(r.held[0]+r.held[1]+r.held[2])
	})
	line("fullest node against emptiest", func(r redisTimes) string { return ratio(slices.Max(r.held), slices.Min(r.held)) })
}

func (l *lab) timeRedis(g graph) (r redisTimes) {
	s := &servers{dir: l.dir}
	defer s.stop()
	nodes := redistest.Cluster(s, 0)
	stores := [2]string{l.store(g.edges), nodes[0].URL("bench")}
	used := func(n *redistest.Node) int64 { return n.Stat("used_memory") }
	empty := column(nodes, used)
	use(stores[0], heatwalk.Options{}, func(db *heatwalk.DB) {
		r.publishing = timed(func() { r.published = try(db.Publish(l.ctx, stores[1], nil)) })
	})
	for i, n := range nodes {
		r.held = append(r.held, used(n)-empty[i])
	}
	seeds := l.seedsWithEdges(200, g)
	preload(stores[0])
	for range rounds {
		for i, store := range stores {
			for _, seed := range seeds {
				use(store, heatwalk.Options{}, func(db *heatwalk.DB) {
					try(db.Info(l.ctx)) // which connects to every node
					r.fresh[i] = append(r.fresh[i], l.timePush(db, []string{seed})...)
				})
			}
			use(store, heatwalk.Options{}, func(db *heatwalk.DB) { r.first[i] = append(r.first[i], l.timePush(db, seeds)...) })
		}
	}
	reads := func() int64 { return nodes[0].Stat("total_reads_processed") }
	for _, seed := range seeds[:50] {
		use(stores[1], heatwalk.Options{}, func(db *heatwalk.DB) {
			try(db.Info(l.ctx))
			first, before := reads(), reads() // counting takes reads too
			lookups := try(db.Cluster(l.ctx, pushQuery(seed))).Stats.Lookups
			r.lookups, r.trips = append(r.lookups, lookups), append(r.trips, reads()-before-(before-first))
		})
	}
	return r
}
