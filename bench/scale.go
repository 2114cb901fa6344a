package main

import (
	"fmt"
	"os"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/internal/generate"
	"github.com/heatwalk/heatwalk/internal/testkit/oracle"
)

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
	seeds := column(truths, func(truth []string) string { return truth[0] })
	flags := []string{"--jobs", "1", "--no-cache", "--memory", "64MiB"}
	preload(dir)
	answers, batch := l.cluster("heatwalk", dir, seeds, flags...)
	var scores []float64
	for i, c := range answers {
		scores = append(scores, oracle.F1(c.Members, truths[i]))
	}
	var whole, evicted []time.Duration
	for _, seed := range seeds[:100] {
		_, process := l.cluster("heatwalk", dir, []string{seed}, flags...)
		whole = append(whole, process.time)
	}
	for _, seed := range seeds[:100] {
		evict(dir)
		cold, _ := l.cluster("heatwalk", dir, []string{seed}, flags...)
		evicted = append(evicted, queryTime(cold[0]))
	}

	row := table(fmt.Sprintf("At 64 MiB: %s of text, %s vertices, %s edges", humanize.Bytes(uint64(sizeOnDisk(edges))), humanize.Comma(report.Vertices), humanize.Comma(report.Edges)),
		"", "mean", "p99", "peak memory", "")
	times := column(answers, queryTime)
	row("the load", showTime(load.time), "", showBytes(load.peak), fmt.Sprintf("store %s, scratch %s", showBytes(report.Bytes), showBytes(report.ScratchBytes)))
	row("a default query", showTime(mean(times)), showTime(p99(times)), showBytes(batch.peak), fmt.Sprintf("F1 %.3f", mean(scores)))
	row("the same with the files evicted", showTime(mean(evicted)), showTime(p99(evicted)), "", "")
	row("a whole process that answers one", showTime(mean(whole)), showTime(p99(whole)), "", "")
}

// billionSuite loads a billion lines from a pipe, which needs about 40 GB of disk.
func billionSuite(l *lab) {
	const vertices = 100 * million
	dir := l.path("billion.db")
	defer func() { check(os.RemoveAll(dir)) }()
	generate := l.command(l.program("heatwalk"), "generate", "planted", "--shuffle", "--skew", "2.5", "--vertices", fmt.Sprint(vertices))
	lines := try(generate.StdoutPipe())
	check(generate.Start())
	load := l.measureFrom(lines, l.program("heatwalk"), "ingest", dir, "-", "--memory", "256MiB", "--json", "--quiet")
	check(generate.Wait())
	report := decode[heatwalk.IngestReport](load.output)
	answers, queries := l.cluster("heatwalk", dir, randomSeeds(500, vertices), "--jobs", "1", "--no-cache", "--memory", "256MiB")
	times := column(answers, queryTime)

	row := table(fmt.Sprintf("A billion lines at 256 MiB: %s edges", humanize.Comma(report.Edges)), "", "measured")
	row("the load", showTime(load.time))
	row("its peak memory", showBytes(load.peak))
	row("its scratch disk", showBytes(report.ScratchBytes))
	row("the store", showBytes(report.Bytes))
	row("a default query", showTime(mean(times)))
	row("its p99", showTime(p99(times)))
	row("its peak memory", showBytes(queries.peak))
}
