package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"path/filepath"
	"time"

	"github.com/cockroachdb/pebble/v2"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/kv"
)

// At the paper's temperature every walk takes all of its steps.
const walkT, walkSteps = 90, 11

type walkTimes struct {
	walks                                  int
	byGet, first, fresh, flat, warm, alone []time.Duration
}

func walkSuite(l *lab) {
	line := graphTable("Walks", l.unweightedGraphs(), l.timeWalks)
	faster := func(name string, of func(walkTimes) []time.Duration) {
		line(name, func(r walkTimes) string {
			return showTime(median(of(r))) + ", " + ratio(median(r.byGet), median(of(r))) + " faster"
		})
	}
	line("steps", func(r walkTimes) string { return fmt.Sprintf("%.1fM", float64(r.walks*walkSteps)/million) })
	line("a `Get` a step", func(r walkTimes) string { return showTime(median(r.byGet)) })
	faster("first time, on an open store", func(r walkTimes) []time.Duration { return r.first })
	faster("first time, on a store just opened", func(r walkTimes) []time.Duration { return r.fresh })
	line("one walk at a time on flat arrays", func(r walkTimes) string { return showTime(median(r.flat)) })
	line("lists cached", func(r walkTimes) string { return against(median(r.warm), median(r.flat)) })
	line("lists cached, one thread", func(r walkTimes) string { return against(median(r.alone), median(r.flat)) })
}

func (l *lab) timeWalks(of graph) (r walkTimes) {
	dir := l.store(of.edges)
	g, _ := l.yardstick(of)
	seeds := column(verticesWithEdges(15, g), decimal)
	preload(dir)
	walk := func(db *heatwalk.DB, seed string) time.Duration {
		q := heatwalk.Query{Seeds: []string{seed}, Method: heatwalk.MethodWalk, T: walkT, Eps: 0.1, MaxSteps: walkSteps}
		return timed(func() { r.walks = int(try(db.Rank(l.ctx, q, 10)).Params.Walks) })
	}
	use(dir, heatwalk.Options{}, func(db *heatwalk.DB) {
		r.first = column(seeds, func(seed string) time.Duration { return walk(db, seed) })
	})
	for n, seed := range seeds {
		use(dir, heatwalk.Options{}, func(db *heatwalk.DB) {
			r.fresh = append(r.fresh, walk(db, seed))
			r.warm = append(r.warm, walk(db, seed), walk(db, seed))
			withCores(1, func() { r.alone = append(r.alone, walk(db, seed)) })
		})
		g.Walk(number(seed), r.walks, walkSteps)
		r.flat = append(r.flat, timed(func() { g.Walk(number(seed), r.walks, walkSteps) }))
		if n < 5 {
			r.byGet = append(r.byGet, l.timeWalksByGet(dir, seed, r.walks))
		}
	}
	return r
}

// timeWalksByGet walks the same store with one Pebble Get a step, and a block cache that holds it all.
func (l *lab) timeWalksByGet(dir, seed string, walks int) time.Duration {
	db := try(pebble.Open(try(filepath.Glob(dir + "/graph-*"))[0], &pebble.Options{ReadOnly: true, CacheSize: 256 << 20, Logger: quiet{}}))
	defer func() { check(db.Close()) }()
	r := try(adjacency.Open(l.ctx, pointReader{db: db}, 0)).NewReader()
	start, at, v := try(r.Numbers(l.ctx, []string{seed})), []float64{0}, []uint32{0}
	once, next, ended := []uint32{1}, []uint32{0}, map[uint32]int{}
	return timed(func() {
		for range walks {
			v[0] = start[0]
			for range walkSteps {
				at[0] = rand.Float64()
				check(r.Pick(l.ctx, v, once, at, next))
				v[0] = next[0]
			}
			ended[v[0]]++
		}
	})
}

// pointReader serves the point reads of kv.Reader, which are all that a walk makes.
type pointReader struct {
	kv.Reader
	db *pebble.DB
}

func (p pointReader) Get(_ context.Context, keys [][]byte, visit func(int, []byte) error) error {
	for i, key := range keys {
		value, closer, err := p.db.Get(key)
		if err == nil {
			err = visit(i, value)
			err = errors.Join(err, closer.Close())
		}
		if err != nil && !errors.Is(err, pebble.ErrNotFound) {
			return err
		}
	}
	return nil
}

type quiet struct{}

func (quiet) Infof(string, ...any)              {}
func (quiet) Errorf(format string, args ...any) { slog.Error(fmt.Sprintf(format, args...)) }
func (quiet) Fatalf(format string, args ...any) { check(fmt.Errorf(format, args...)) }
