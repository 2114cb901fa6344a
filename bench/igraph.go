package main

import (
	"fmt"
	"os"
	"path/filepath"
)

// Debian's packages install for the system's Python, which may not be first on the PATH.
const python = "/usr/bin/python3"

func (l *lab) findIgraph() error {
	cmd := l.command(python, "-c", "import igraph")
	cmd.Stderr = nil
	if err := cmd.Run(); err != nil {
		return fmt.Errorf("they need igraph for %s, such as Debian's python3-igraph (%w)", python, err)
	}
	return nil
}

// leidenBlocks returns each seed's block in a partition of the whole graph. The partition stays in the work folder.
func (l *lab) leidenBlocks(g graph, seeds []string) [][]string {
	// By way of an export, igraph gets exactly the graph that heatwalk loaded.
	name := filepath.Base(g.edges)
	edges := l.captured(name+".csv", l.program("heatwalk"), "export", l.storeBy("heatwalk", g), "--format", "csv")
	partition := l.captured(name+".leiden.json", python, "partition.py", edges)
	blockOf := map[string][]string{}
	for _, block := range decode[[][]string](try(os.ReadFile(partition))) {
		for _, vertex := range block {
			blockOf[vertex] = block
		}
	}
	return column(seeds, func(seed string) []string { return blockOf[seed] })
}
