package main

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/heatwalk/heatwalk"
)

// cluster has one process of a program answer a query for each seed.
func (l *lab) cluster(program, dir string, seeds []string, flags ...string) (answers []heatwalk.Cluster, process outcome) {
	file := l.path("seeds.txt")
	check(os.WriteFile(file, []byte(strings.Join(seeds, "\n")+"\n"), 0o644))
	process = l.measure(append([]string{l.program(program), "cluster", dir, "--seeds-file", file, "--json", "--quiet"}, flags...)...)
	for line := range bytes.Lines(process.output) {
		answers = append(answers, decode[heatwalk.Cluster](line))
	}
	if len(answers) != len(seeds) {
		check(fmt.Errorf("%s gave %d answers for %d seeds", program, len(answers), len(seeds)))
	}
	return answers, process
}

// inTurn runs queries one at a time and without the result cache, so that each answer's time is that of its own work.
func (l *lab) inTurn(program string, g graph, seeds []string, flags ...string) ([]heatwalk.Cluster, outcome) {
	dir := l.storeBy(program, g)
	preload(dir)
	return l.cluster(program, dir, seeds, append([]string{"--jobs", "1", "--no-cache"}, flags...)...)
}

func queryTime(c heatwalk.Cluster) time.Duration {
	return time.Duration(c.Stats.Micros) * time.Microsecond
}
