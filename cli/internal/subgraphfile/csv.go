package subgraphfile

import (
	"bufio"
	"encoding/csv"
	"strconv"

	"github.com/heatwalk/heatwalk/internal/export"
)

// The writers below leave errors to the csv.Writer, which keeps its first.

// writeEdges has the scores of an edge's ends beside it, as Cytoscape imports them.
// A member with no edge to another gets a row with no target.
func (g *Graph) writeEdges(out *bufio.Writer) error {
	names, rows := spell(g.Vertices, export.SpreadsheetText), csv.NewWriter(out)
	_ = rows.Write([]string{"source", "target", "weight", "source_score", "target_score"})
	linked := make([]bool, len(names))
	for _, link := range g.Links {
		linked[link.A], linked[link.B] = true, true
		_ = rows.Write([]string{names[link.A], names[link.B], number(link.Weight), number(g.Scores[link.A]), number(g.Scores[link.B])})
	}
	for i, name := range names {
		if !linked[i] {
			_ = rows.Write([]string{name, "", "", number(g.Scores[i]), ""})
		}
	}
	return rows.Error()
}

func (g *Graph) writeMembers(out *bufio.Writer) error {
	rows := csv.NewWriter(out)
	_ = rows.Write([]string{"vertex", "score", "degree", "seed"})
	for i, name := range spell(g.Vertices, export.SpreadsheetText) {
		_ = rows.Write([]string{name, number(g.Scores[i]), number(g.Degrees[i]), strconv.FormatBool(g.seeds[i])})
	}
	return rows.Error()
}
