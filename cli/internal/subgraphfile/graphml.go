package subgraphfile

import (
	"bufio"
	"cmp"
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
`

// writeGraphML uses the names as ids, so that NetworkX knows each vertex by its name.
func (g *Graph) writeGraphML(out *bufio.Writer) error {
	names := spell(g.Vertices, withinXML)
	_, _ = out.WriteString(graphMLHead) // out keeps its first error
	headings := make([]string, len(g.columns))
	for i, c := range g.columns {
		headings[i] = c.heading
	}
	for i, heading := range spell(headings, withinXML) {
		_, _ = fmt.Fprintf(out, `  <key id="a%d" for="node" attr.name="%s" attr.type="%s"/>`+"\n", i, escapeXML(heading), g.typeOf(g.columns[i].key))
	}
	_, _ = out.WriteString(`  <graph edgedefault="undirected">` + "\n")
	for i, m := range g.members {
		_, _ = fmt.Fprintf(out, `    <node id="%s"><data key="label">%s</data><data key="score">%s</data><data key="degree">%s</data><data key="seed">%t</data>`,
			escapeXML(names[i]), escapeXML(cmp.Or(withinXML(m.Label), names[i])), number(m.Score), number(m.Degree), m.seed)
		for j, c := range g.columns {
			if value := m.Attributes.Get(c.key); !value.IsZero() {
				_, _ = fmt.Fprintf(out, `<data key="a%d">%s</data>`, j, escapeXML(withinXML(value.String())))
			}
		}
		_, _ = out.WriteString("</node>\n")
	}
	for _, link := range g.Links {
		_, _ = fmt.Fprintf(out, `    <edge source="%s" target="%s"><data key="weight">%s</data></edge>`+"\n",
			escapeXML(names[link.A]), escapeXML(names[link.B]), number(link.Weight))
	}
	_, err := out.WriteString("  </graph>\n</graphml>\n")
	return err
}

// typeOf returns the type in GraphML that holds all the members' values of an attribute.
func (g *Graph) typeOf(key string) string {
	numbers, booleans := true, true
	for _, m := range g.members {
		if value := m.Attributes.Get(key); !value.IsZero() {
			_, isNumber := value.Number()
			_, isBool := value.Bool()
			numbers, booleans = numbers && isNumber, booleans && isBool
		}
	}
	switch {
	case numbers:
		return "double"
	case booleans:
		return "boolean"
	}
	return "string"
}

// withinXML spells out the characters that XML forbids even as references.
func withinXML(name string) string {
	return jsonout.Escape(name, `\u%04x`, func(r rune) bool {
		return r < ' ' && r != '\t' && r != '\n' && r != '\r' || r == 0xfffe || r == 0xffff
	})
}

// escapeXML also covers what a terminal would obey, which encoding/xml lets through.
func escapeXML(name string) string {
	return jsonout.Escape(name, "&#%d;", func(r rune) bool { return strings.ContainsRune(`<>&"`, r) || jsonout.Steers(r) })
}
