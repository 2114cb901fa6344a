package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/heatwalk/heatwalk"
)

func timeOf(o outcome) time.Duration { return o.time }

// freshSuite compares a partition that has no start with the release's.
func freshSuite(l *lab) {
	programs := [2]string{"heatwalk", "released"}
	row := table("A fresh partition", "graph", "modularity", "the release's", "time", "the release's", "times as fast", "peak memory", "the release's")
	for _, g := range append(published("GitHub", "dblp", "Enron"), l.plantedGraph()) {
		var runs [2][]outcome
		var modularities [2][]float64
		for round := range rounds {
			for _, i := range inEitherOrder(round) {
				run := l.divideBy(programs[i], "partition", l.storeBy(programs[i], g), "--rand-seed", fmt.Sprint(round))
				runs[i] = append(runs[i], run)
				modularities[i] = append(modularities[i], decode[heatwalk.Partition](run.output).Modularity)
			}
		}
		own, released := median(column(runs[0], timeOf)), median(column(runs[1], timeOf))
		row(g.name, fmt.Sprintf("%.4f", mean(modularities[0])), fmt.Sprintf("%.4f", mean(modularities[1])),
			showTime(own), showTime(released), ratio(released, own), showBytes(runs[0][0].peak), showBytes(runs[1][0].peak))
	}
}

// reviseSuite loads nine tenths of a graph's edges, and saves a partition. It then adds one of
// the other edges, and the rest in ten updates. After each it starts from the saved communities.
func reviseSuite(l *lab) {
	row := table("Communities through updates", "graph", "keep their number after one edge", "the least after an update", "at the tightest level",
		"modularity at the end", "a fresh run's", "start and save", "its peak memory", "afresh and save", "the release's", "against the release's")
	for _, g := range append(published("GitHub"), l.plantedGraph()) {
		first, updates := l.inInstalments(g)
		dirs := [2]string{l.path("revised.db"), l.path("revised-by-release.db")}
		var saves [2][]outcome
		for i, program := range []string{"heatwalk", "released"} {
			l.measure(l.program(program), "ingest", dirs[i], first, "--replace", "--quiet")
			l.divideBy(program, "partition", dirs[i], "--save", "c")
		}
		var kept, keptAtTightest []float64
		for n, update := range updates {
			before := l.savedNumbers(dirs[0])
			l.measure(l.program("heatwalk"), "update", dirs[0], update, "--quiet")
			saves[0] = append(saves[0], l.divide("partition", dirs[0], "--start", "c", "--save", "c"))
			after := l.savedNumbers(dirs[0])
			kept = append(kept, shareKept(before[len(before)-1], after[len(after)-1]))
			keptAtTightest = append(keptAtTightest, shareKept(before[0], after[0]))
			if n <= rounds {
				l.measure(l.program("released"), "update", dirs[1], update, "--quiet")
				saves[1] = append(saves[1], l.divideBy("released", "partition", dirs[1], "--save", "c"))
			}
		}
		last, fresh := saves[0][len(updates)-1], l.divide("partition", dirs[0], "--save", "d")
		own, released := median(column(saves[0][1:], timeOf)), median(column(saves[1][1:], timeOf))
		row(g.name, fmt.Sprintf("%.4f%%", 100*kept[0]), fmt.Sprintf("%.2f%%", 100*slices.Min(kept)), fmt.Sprintf("%.2f%%", 100*slices.Min(keptAtTightest)),
			fmt.Sprintf("%.4f", decode[heatwalk.Partition](last.output).Modularity), fmt.Sprintf("%.4f", decode[heatwalk.Partition](fresh.output).Modularity),
			showTime(own), showBytes(last.peak), showTime(fresh.time), showTime(released), ratio(own, released))
		for _, dir := range dirs {
			check(os.RemoveAll(dir))
		}
	}
}

// inInstalments deals a graph's edges at random into a first file, one with a single edge, and ten with a hundredth each.
func (l *lab) inInstalments(g graph) (first string, updates []string) {
	name := filepath.Base(g.edges)
	exported := l.captured(name+".raw.csv", l.program("heatwalk"), "export", l.storeBy("heatwalk", g), "--format", "csv", "--raw")
	lines := bytes.Split(bytes.TrimSpace(try(os.ReadFile(exported))), []byte("\n"))
	header, edges := lines[0], lines[1:]
	rand.New(rand.NewPCG(6, 1)).Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
	take := func(count int) string {
		taken := append([][]byte{header}, edges[:count]...)
		edges = edges[count:]
		return l.written(fmt.Sprintf("%s.but-%d.csv", name, len(edges)), len(taken), func(i int) string { return string(taken[i]) })
	}
	hundredth := len(edges) / 100
	first = take(len(edges) - 10*hundredth - 1)
	updates = []string{take(1)}
	for range 10 {
		updates = append(updates, take(hundredth))
	}
	return first, updates
}

// savedNumbers returns each vertex's community at each level of the saved partition.
func (l *lab) savedNumbers(dir string) (levels []map[string]heatwalk.Value) {
	use(dir, heatwalk.Options{}, func(db *heatwalk.DB) {
		keys := try(db.Schema(l.ctx)).Partition
		levels = column(keys, func(string) map[string]heatwalk.Value { return map[string]heatwalk.Value{} })
		var names []string
		for name, err := range db.Vertices(l.ctx) {
			check(err)
			names = append(names, name)
		}
		for some := range slices.Chunk(names, 10_000) {
			for _, v := range try(db.Describe(l.ctx, some)) {
				for i, key := range keys {
					if number := v.Attributes.Get(key); !number.IsZero() {
						levels[i][v.Name] = number
					}
				}
			}
		}
	})
	return levels
}

func shareKept(before, after map[string]heatwalk.Value) float64 {
	kept := 0
	for name, number := range before {
		if after[name] == number {
			kept++
		}
	}
	return float64(kept) / float64(len(before))
}
