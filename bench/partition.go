package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/internal/testkit/datasets"
)

// divide runs partition or components as a whole process, from a cold disk.
func (l *lab) divide(command, dir string, flags ...string) outcome {
	return l.divideBy("heatwalk", command, dir, flags...)
}

func (l *lab) divideBy(program, command, dir string, flags ...string) outcome {
	evict(dir)
	return l.measure(append([]string{l.program(program), command, dir, "--json", "--quiet", "--no-cache"}, flags...)...)
}

// partitionSuite compares with igraph's Leiden. Its timed runs come before and after igraph's, since the machine's speed drifts.
func partitionSuite(l *lab) {
	if !have("partitions", l.findIgraph()) {
		return
	}
	graphs := l.unweightedGraphs()
	known, err := datasets.Communities()
	if have("the graphs with known communities", err) {
		for _, c := range known {
			if !slices.ContainsFunc(graphs, func(g graph) bool { return g.name == c.Name }) {
				graphs = append(graphs, knownGraph(c))
			}
		}
	}
	// No constant of the method was chosen on these.
	for _, model := range []string{"small-world", "preferential", "powerlaw-cluster"} {
		graphs = append(graphs, graph{name: model, edges: l.captured(model+".tsv", l.program("heatwalk"), "generate", model, "--vertices", "200000")})
	}
	row := table("Partition beside igraph's Leiden", "graph", "modularity", "igraph's", "share of igraph's", "error of the reported value", "time", "igraph's", "times as fast", "peak memory")
	for _, g := range graphs {
		dir, tablePath := l.storeBy("heatwalk", g), l.path("partition.csv")
		edges := l.captured(filepath.Base(g.edges)+".csv", l.program("heatwalk"), "export", dir, "--format", "csv")
		p := decode[heatwalk.Partition](l.divide("partition", dir, "--output", tablePath).output)
		var runs []outcome
		timeSome := func() {
			for range rounds {
				runs = append(runs, l.divide("partition", dir))
			}
		}
		timeSome()
		igraph := decode[struct {
			Modularities, Seconds []float64
			Recomputed            float64
		}](try(l.command(python, "leiden.py", fmt.Sprint(max(rounds, 3)), edges, tablePath).Output()))
		timeSome()
		check(os.Remove(tablePath))
		own, theirs := median(column(runs, func(o outcome) time.Duration { return o.time })), time.Duration(median(igraph.Seconds)*1e9)
		row(g.name, fmt.Sprintf("%.4f", p.Modularity), fmt.Sprintf("%.4f", mean(igraph.Modularities)), fmt.Sprintf("%.1f%%", 100*p.Modularity/mean(igraph.Modularities)),
			fmt.Sprintf("%.0e", math.Abs(p.Modularity-igraph.Recomputed)), showTime(own), showTime(theirs), ratio(theirs, own), showBytes(runs[0].peak))
	}
}

// wholeSuite runs both commands on large graphs, within 20 bytes a vertex beyond the least budget.
func wholeSuite(l *lab) {
	dense := l.generated("dense.tsv", 5*million, "--community-size", "1000", "--degree", "84", "--mixing", "0.2", "--skew", "2.5")
	row := table("Whole graphs", "vertices", "edges", "--memory", "partition", "its peak", "modularity", "components", "its peak", "asking again")
	for _, c := range []struct{ edges, memory string }{
		{l.planted(million, ""), "64MiB"}, {l.planted(10*million, ""), "224MiB"}, {l.planted(million, ""), "64MiB"},
		{l.planted(5*million, ""), "128MiB"}, {dense, "128MiB"},
	} {
		dir, program := l.store(c.edges), l.program("heatwalk")
		info := decode[heatwalk.Info](l.measure(program, "info", dir, "--json").output)
		check(l.command(program, "cache", "clear", dir, "--quiet").Run())
		first := l.divide("partition", dir, "--memory", c.memory, "--no-cache=false")
		again := l.divide("partition", dir, "--memory", c.memory, "--no-cache=false")
		components := l.divide("components", dir, "--memory", c.memory)
		row(humanize.Comma(info.Vertices), humanize.Comma(info.Edges), c.memory, showTime(first.time), showBytes(first.peak),
			fmt.Sprintf("%.4f", decode[heatwalk.Partition](first.output).Modularity), showTime(components.time), showBytes(components.peak), showTime(again.time))
	}
}
