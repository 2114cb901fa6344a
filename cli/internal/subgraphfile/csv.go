package subgraphfile

import (
	"bufio"
	"strconv"

	"github.com/heatwalk/heatwalk/internal/export"
)

// The writers below leave errors to out, which keeps its first.

// writeEdges has the scores of an edge's ends beside it, as Cytoscape imports them.
// A member with no edge to another gets a row with no target.
func (g *Graph) writeEdges(out *bufio.Writer) error {
	rows := export.NewRows(out, ',', g.Formulas)
	rows.Plain(export.ClusterHeader)
	_ = rows.End()
	linked := make([]bool, len(g.Vertices))
	for _, link := range g.Links {
		a, b := link.A, link.B
		if g.Vertices[a] == "source" && g.Vertices[b] == "target" {
			a, b = b, a // or it would pass for the header of a joined file
		}
		linked[a] = true
		linked[b] = true
		rows.Text(g.Vertices[a], g.Vertices[b])
		rows.Plain(number(link.Weight), number(g.members[a].Score), number(g.members[b].Score))
		_ = rows.End()
	}
	for i, name := range g.Vertices {
		if !linked[i] {
			rows.Text(name)
			rows.Plain("", "", number(g.members[i].Score), "")
			_ = rows.End()
		}
	}
	return nil
}

func (g *Graph) writeMembers(out *bufio.Writer) error {
	rows := export.NewRows(out, ',', g.Formulas)
	rows.Plain("vertex", "score", "degree", "seed")
	if g.labelled {
		rows.Plain("label")
	}
	for _, c := range g.columns {
		rows.Text(c.heading)
	}
	_ = rows.End()
	for _, m := range g.members {
		rows.Text(m.Vertex)
		rows.Plain(number(m.Score), number(m.Degree), strconv.FormatBool(m.seed))
		if g.labelled {
			rows.Text(m.Label)
		}
		for _, c := range g.columns {
			rows.Text(m.Attributes.Get(c.key).String())
		}
		_ = rows.End()
	}
	return nil
}
