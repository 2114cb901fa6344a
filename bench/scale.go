package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/internal/generate"
	"github.com/heatwalk/heatwalk/internal/testkit/oracle"
)

// processes runs one query a process on each store in turn, and returns their times and peaks.
func (l *lab) processes(dirs [2]string, seeds []string, flags ...string) (times [2][]time.Duration, peaks [2][]int64) {
	for _, seed := range seeds {
		for i, dir := range dirs {
			o := l.measure(append([]string{l.program("heatwalk"), "cluster", dir, seed}, flags...)...)
			times[i], peaks[i] = append(times[i], o.time), append(peaks[i], o.peak)
		}
	}
	return times, peaks
}

func growthSuite(l *lab) {
	dirs := [2]string{l.store(l.planted(million, "")), l.store(l.planted(10*million, ""))}
	seeds := randomSeeds(200, million, nil)
	var warm, fresh [2][]time.Duration
	for range rounds {
		for i, dir := range dirs {
			preload(dir)
			fresh[i] = append(fresh[i], l.timeOnNewHandles(dir, seeds)...)
			use(dir, heatwalk.Options{}, func(db *heatwalk.DB) {
				l.timePush(db, seeds)
				warm[i] = append(warm[i], l.timePush(db, seeds)...)
			})
		}
	}
	times, peaks := l.processes(dirs, seeds[:50], pushFlags...)
	row := table("A graph ten times as large", "", "10M lines", "100M lines")
	row("lists cached", showTime(median(warm[0])), against(median(warm[1]), median(warm[0])))
	row("on a store just opened", showTime(median(fresh[0])), against(median(fresh[1]), median(fresh[0])))
	row("a whole process", showTime(median(times[0])), against(median(times[1]), median(times[0])))
	row("its peak memory", showBytes(median(peaks[0])), showBytes(median(peaks[1]))+", "+ratio(median(peaks[1]), median(peaks[0])))
}

// largeSuite is the main job at the least budget: text names, and a store many times the memory.
func largeSuite(l *lab) {
	const prefix = "customer-"
	model := generate.Planted{Vertices: 10 * million, CommunitySize: 100, Shuffle: true, RandSeed: 1}
	edges := l.generated("large.txt", int(model.Vertices), "--prefix", prefix)
	dir := l.path("large.db")
	defer func() { check(os.RemoveAll(dir)) }()
	load := l.measure(l.program("heatwalk"), "ingest", dir, edges, "--replace", "--memory", "64MiB", "--json", "--quiet")
	report := decode[heatwalk.IngestReport](load.output)

	var truths [][]string
	for community := range uint32(1000) {
		truths = append(truths, column(model.Members(community*97), func(v uint32) string { return fmt.Sprint(prefix, v) }))
	}
	answers, batch := l.cluster("heatwalk", dir, column(truths, func(truth []string) string { return truth[0] }), "--memory", "64MiB")
	var scores []float64
	for i, c := range answers {
		scores = append(scores, oracle.F1(c.Members, truths[i]))
	}

	small := l.store(l.generated("hundredth.txt", int(model.Vertices/100), "--prefix", prefix))
	preload(dir)
	preload(small)
	shared := column(randomSeeds(50, int(model.Vertices/100), nil), func(v string) string { return prefix + v })
	times, _ := l.processes([2]string{small, dir}, shared, strings.Fields("--memory 64MiB --no-cache --json")...)

	row := table(fmt.Sprintf("At 64 MiB: %s of text, %s vertices, %s edges", humanize.Bytes(uint64(sizeOnDisk(edges))), humanize.Comma(report.Vertices), humanize.Comma(report.Edges)),
		"", "time", "peak memory", "")
	row("load", showTime(load.time), showBytes(load.peak), fmt.Sprintf("store %s, scratch %s", showBytes(report.Bytes), showBytes(report.ScratchBytes)))
	row(fmt.Sprintf("%d queries, no flags", len(scores)), showTime(batch.time), showBytes(batch.peak), fmt.Sprintf("F1 %.3f on average, %.3f at worst", mean(scores), slices.Min(scores)))
	row("open and answer one", showTime(median(times[1])), "", ratio(median(times[1]), median(times[0]))+" that on a hundredth of the graph")
}
