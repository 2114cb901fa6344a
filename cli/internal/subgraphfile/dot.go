package subgraphfile

import (
	"bufio"
	"fmt"
	"slices"
	"strings"

	"github.com/heatwalk/heatwalk/cli/internal/jsonout"
)

// The layered layout of dot takes minutes on a dense cluster, and suggests a direction that is not there.
const dotHead = `graph cluster {
  graph [layout=neato, overlap=false, outputorder=edgesfirst];
  node [shape=box, style="rounded,filled", fillcolor="#fee896", fontname=Helvetica];
  edge [color="#7d6f78"];
`

// In a label, Graphviz reads backslash escapes and HTML entities.
var dotEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, `&`, `&amp;`)

// writeDOT numbers the vertices, since not every name can be an id in DOT.
func (g *Graph) writeDOT(out *bufio.Writer) error {
	_, _ = out.WriteString(dotHead) // out keeps its first error
	for i, name := range g.Vertices {
		outline := ""
		if g.seeds[i] {
			outline = ", penwidth=3"
		}
		_, _ = fmt.Fprintf(out, "  n%d [label=%s, score=%q, degree=%q, seed=%t%s];\n", i, dotLabel(name), number(g.Scores[i]), number(g.Degrees[i]), g.seeds[i], outline)
	}
	for _, link := range g.Links {
		weight := ""
		if g.Weighted {
			weight = fmt.Sprintf(" [weight=%q]", number(link.Weight))
		}
		_, _ = fmt.Fprintf(out, "  n%d -- n%d%s;\n", link.A, link.B, weight)
	}
	_, err := out.WriteString("}\n")
	return err
}

// dotLabel quotes a name in pieces, since Graphviz refuses a string over 16 KiB.
func dotLabel(name string) string {
	var pieces []string
	for piece := range slices.Chunk([]rune(withinXML(jsonout.EscapeControls(name))), 2000) {
		pieces = append(pieces, `"`+dotEscapes.Replace(string(piece))+`"`)
	}
	return strings.Join(pieces, " + ")
}
