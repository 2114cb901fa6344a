package datasets

import (
	"fmt"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
)

// Community is a graph whose communities are known.
type Community struct {
	Name string
	// Edges is the path of its edge list.
	Edges string
	// Weighted graphs have their weights in column 3.
	Weighted bool
	folder   string
}

// Communities lists the graphs of communities/index.tsv and more-communities/index.tsv, in their order.
func Communities() (graphs []Community, _ error) {
	for _, folder := range []string{"communities", "more-communities"} {
		index := folder + "/index.tsv"
		rows, err := readRows(index)
		if err != nil {
			return nil, err
		}
		if len(rows) < 2 {
			return nil, fmt.Errorf("%s lists no graph under its header", index)
		}
		for i, row := range rows[1:] {
			if len(row) < 3 || row[2] != "yes" && row[2] != "no" {
				return nil, fmt.Errorf("%s, line %d: want a name, a file, and yes or no for weights", index, i+2)
			}
			edges, err := Find(path.Join(folder, row[1]))
			if err != nil {
				return nil, err
			}
			graphs = append(graphs, Community{Name: row[0], Edges: edges, Weighted: row[2] == "yes", folder: folder})
		}
	}
	return graphs, nil
}

// Labelled leaves out of an answer the side of a two-sided graph that has no communities, whose names start with "u:".
func Labelled(members []string) []string {
	return slices.DeleteFunc(slices.Clone(members), func(name string) bool { return strings.HasPrefix(name, "u:") })
}

// Queries reads the graph's seeds, each with its community. Seeds of one community share their Members.
func (c Community) Queries() ([]Query, error) {
	name := path.Join(c.folder, c.Name)
	communities, err := readRows(name + ".cmty")
	if err != nil {
		return nil, err
	}
	seeds, err := readRows(name + ".seeds")
	if err != nil {
		return nil, err
	}
	var queries []Query
	for i, row := range seeds {
		line, err := strconv.Atoi(row[len(row)-1])
		if len(row) != 2 || err != nil || line < 0 || line >= len(communities) {
			return nil, fmt.Errorf("%s.seeds, line %d: want a seed and a number from 0 to %d", name, i+1, len(communities)-1)
		}
		queries = append(queries, Query{Seed: row[0], Members: communities[line]})
	}
	return queries, nil
}

// readRows reads a file of the data folder whose fields are separated by tabs.
func readRows(name string) ([][]string, error) {
	file, err := Find(name)
	if err != nil {
		return nil, err
	}
	content, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	var rows [][]string
	for line := range strings.Lines(string(content)) {
		rows = append(rows, strings.Split(strings.TrimRight(line, "\r\n"), "\t"))
	}
	return rows, nil
}
