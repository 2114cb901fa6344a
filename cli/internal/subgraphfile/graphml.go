package subgraphfile

import (
	"bufio"
	"fmt"
	"strings"

	"github.com/heatwalk/heatwalk/cli/internal/jsonout"
)

const graphMLHead = `<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="label" for="node" attr.name="label" attr.type="string"/>
  <key id="score" for="node" attr.name="score" attr.type="double"/>
  <key id="degree" for="node" attr.name="degree" attr.type="double"/>
  <key id="seed" for="node" attr.name="seed" attr.type="boolean"/>
  <key id="weight" for="edge" attr.name="weight" attr.type="double"/>
  <graph edgedefault="undirected">
`

// writeGraphML uses the names as ids, so that NetworkX knows each vertex by its name.
func (g *Graph) writeGraphML(out *bufio.Writer) error {
	names := spell(g.Vertices, withinXML)
	_, _ = out.WriteString(graphMLHead) // out keeps its first error
	for i, name := range names {
		_, _ = fmt.Fprintf(out, `    <node id="%[1]s"><data key="label">%[1]s</data><data key="score">%s</data><data key="degree">%s</data><data key="seed">%t</data></node>`+"\n",
			escapeXML(name), number(g.Scores[i]), number(g.Degrees[i]), g.seeds[i])
	}
	for _, link := range g.Links {
		_, _ = fmt.Fprintf(out, `    <edge source="%s" target="%s"><data key="weight">%s</data></edge>`+"\n",
			escapeXML(names[link.A]), escapeXML(names[link.B]), number(link.Weight))
	}
	_, err := out.WriteString("  </graph>\n</graphml>\n")
	return err
}

// withinXML spells out the characters that XML forbids even as references.
func withinXML(name string) string {
	return replaceRunes(name, `\u%04x`, func(r rune) bool {
		return r < ' ' && r != '\t' && r != '\n' && r != '\r' || r == 0xfffe || r == 0xffff
	})
}

// escapeXML also covers what a terminal would obey, which encoding/xml lets through.
func escapeXML(name string) string {
	return replaceRunes(name, "&#%d;", func(r rune) bool { return strings.ContainsRune(`<>&"`, r) || jsonout.Steers(r) })
}

func replaceRunes(text, format string, needs func(rune) bool) string {
	if !strings.ContainsFunc(text, needs) {
		return text
	}
	var replaced strings.Builder
	for _, r := range text {
		if needs(r) {
			fmt.Fprintf(&replaced, format, r)
		} else {
			replaced.WriteRune(r)
		}
	}
	return replaced.String()
}
