package edgefile

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// maxTag bounds a tag, whose attributes take many times their length in memory.
const maxTag = 64 << 10

var errLongToken = errors.New("long token")

// graphMLReader reads GraphML. Nested graphs are flattened, and ports ignored.
type graphMLReader struct {
	*output
	input   xmlInput
	decoder *xml.Decoder
	graphs  int

	// The keys of edges, until the graph starts and one is chosen as the weight.
	keys          []graphMLKey
	weightIDs     []string
	defaultWeight string
	hasLabels     bool
}

type graphMLKey struct{ id, name, fallback string }

func parseGraphML(o *output) error {
	g := &graphMLReader{output: o, input: xmlInput{text: o.text, blockSize: o.blockSize}}
	g.decoder = xml.NewDecoder(&g.input)
	// The stream has already undone the declared encoding.
	g.decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	if err := o.checkAttributeWeight(); err != nil {
		return err
	}
	_, err := g.readContent(0, func(root xml.StartElement) error {
		if root.Name.Local != "graphml" {
			return g.bad(root, "the document is not GraphML")
		}
		_, err := g.readContent(1, g.readTop)
		return err
	})
	if err == nil && g.graphs == 0 {
		return badFile(g.name, "the document has no <graph>")
	}
	return err
}

func (g *graphMLReader) line() int64 {
	line, _ := g.decoder.InputPos()
	return int64(line)
}

func (g *graphMLReader) bad(e xml.StartElement, format string, args ...any) error {
	return g.badElement(g.line(), e, format, args...)
}

func (g *graphMLReader) badElement(line int64, e xml.StartElement, format string, args ...any) error {
	tag := []byte("<" + e.Name.Local)
	for _, a := range e.Attr[:min(len(e.Attr), 4)] {
		tag = fmt.Appendf(tag, ` %s="%s"`, a.Name.Local, a.Value)
	}
	return g.badLine(line, append(tag, '>'), format, args...)
}

// readContent reads to the end of an element and returns the start of its text.
// child must read each child to its end. If it is nil, children are passed over.
func (g *graphMLReader) readContent(depth int, child func(xml.StartElement) error) (text []byte, err error) {
	if depth > maxDepth {
		return nil, badFile(g.name, "elements nest deeper than the limit of %d on line %d", maxDepth, g.line())
	}
	for g.failed == nil {
		g.input.startToken(g.maxRecord)
		token, err := g.decoder.Token()
		if err != nil {
			return nil, g.explain(err)
		}
		switch t := token.(type) {
		case xml.EndElement:
			return text, nil
		case xml.CharData:
			t = bytes.TrimSpace(t)
			text = append(text, t[:min(len(t), maxWord-len(text))]...)
		case xml.StartElement:
			if child != nil {
				err = child(t)
			} else {
				_, err = g.readContent(depth+1, nil)
			}
			if err != nil {
				return nil, err
			}
		}
	}
	return nil, g.failed
}

func (g *graphMLReader) explain(err error) error {
	g.fail(g.input.failed)
	syntax, isSyntax := errors.AsType[*xml.SyntaxError](err)
	switch {
	case errors.Is(err, io.EOF): // the decoder allows it only outside all elements
		return nil
	case errors.Is(err, errLongToken):
		return badFile(g.name, "a tag over the limit of %d KiB, or a text over the limit of %d MiB, reaches line %d",
			maxTag>>10, g.maxRecord>>20, g.line())
	case isSyntax && strings.Contains(syntax.Msg, "unexpected EOF"):
		return badFile(g.name, "the file ends inside an element; it may be cut short")
	case isSyntax && strings.Contains(syntax.Msg, "UTF-8"):
		return badFile(g.name, "line %d is not UTF-8 (choose with --encoding)", syntax.Line)
	}
	return badFile(g.name, "%s", printable(excerpt([]byte(err.Error()))))
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name && a.Name.Space == "" {
			return a.Value
		}
	}
	return ""
}

func (g *graphMLReader) skip(depth int) error {
	_, err := g.readContent(depth, nil)
	return err
}

func (g *graphMLReader) readTop(e xml.StartElement) error {
	switch e.Name.Local {
	case "key":
		return g.readKey(e)
	case "graph":
		g.graphs++
		if g.graphs > 1 {
			return g.bad(e, "the file holds a second graph; save each to a file of its own")
		}
		if err := g.chooseWeight(); err != nil {
			return err
		}
		return g.readGraph(2)
	}
	return g.skip(2)
}

func (g *graphMLReader) readKey(e xml.StartElement) error {
	key := graphMLKey{id: attribute(e, "id"), name: cmp.Or(attribute(e, "attr.name"), attribute(e, "id"))}
	_, err := g.readContent(2, func(child xml.StartElement) error {
		text, err := g.readContent(3, nil)
		if child.Name.Local == "default" {
			key.fallback = string(text[:min(len(text), maxCell)])
		}
		return err
	})
	domain := cmp.Or(attribute(e, "for"), "all")
	isData := attribute(e, "yfiles.type") == "" && key.id != "" && len(key.id)+len(key.name) <= 2*maxCell
	if (domain == "edge" || domain == "all") && isData && len(g.keys) < maxColumns {
		g.keys = append(g.keys, key)
	}
	if domain == "node" && slices.Contains([]string{"label", "name"}, fold(key.name)) && !g.hasLabels {
		g.hasLabels = true
		g.notice("vertices go by their ids, not by their attribute %q", excerpt([]byte(key.name)))
	}
	return err
}

func (g *graphMLReader) chooseWeight() error {
	var names, ids []string
	for _, key := range g.keys {
		names, ids = append(names, key.name), append(ids, key.id)
	}
	chosen := g.weight.findWeight(names)
	if chosen < 0 && g.weight.name != "" {
		chosen = slices.Index(ids, g.weight.name)
	}
	if chosen >= 0 {
		g.defaultWeight, g.weights = g.keys[chosen].fallback, names[chosen]
		// NetworkX declares one name twice if it holds both integers and fractions.
		for _, key := range g.keys {
			if key.name == g.weights {
				g.weightIDs = append(g.weightIDs, key.id)
			}
		}
	}
	for _, name := range names {
		if name != g.weights {
			g.unused.add(name)
		}
	}
	return g.checkWeightsFound()
}

func (g *graphMLReader) readGraph(depth int) error {
	_, err := g.readContent(depth, func(e xml.StartElement) error {
		switch e.Name.Local {
		case "node":
			return g.readNode(e, depth+1)
		case "edge":
			return g.readEdge(e, depth+1)
		case "hyperedge":
			if err := g.forgive(g.bad(e, "hyperedges are not supported")); err != nil {
				return err
			}
		case "locator":
			return g.bad(e, "the graph is kept in another document, which is not followed")
		}
		return g.skip(depth + 1)
	})
	return err
}

// checkName returns what is wrong with the vertex that an attribute names, or "".
func (g *graphMLReader) checkName(attribute, name string) string {
	switch {
	case name == "":
		return "no " + attribute
	case len(name) > MaxNameLen:
		return g.charset.describe(faultLongName)
	case g.charset.decoder != nil && strings.Contains(name, "\ufffd"):
		return g.charset.describe(faultEncoding)
	}
	return ""
}

func (g *graphMLReader) readNode(e xml.StartElement, depth int) error {
	id := attribute(e, "id")
	if cause := g.checkName("id", id); cause == "" {
		g.add([]byte(id), nil, 1)
	} else if err := g.forgive(g.bad(e, "%s", cause)); err != nil {
		return err
	}
	_, err := g.readContent(depth, func(child xml.StartElement) error {
		if child.Name.Local == "graph" {
			return g.readGraph(depth + 1)
		}
		return g.skip(depth + 1)
	})
	return err
}

func (g *graphMLReader) readEdge(e xml.StartElement, depth int) error {
	line, written := g.line(), []byte(g.defaultWeight)
	_, err := g.readContent(depth, func(child xml.StartElement) error {
		if child.Name.Local == "graph" {
			return g.readGraph(depth + 1)
		}
		text, err := g.readContent(depth+1, nil)
		if child.Name.Local == "data" && slices.Contains(g.weightIDs, attribute(child, "key")) {
			written = text
		}
		return err
	})
	if err != nil {
		return err
	}
	source, target := attribute(e, "source"), attribute(e, "target")
	cause := cmp.Or(g.checkName("source", source), g.checkName("target", target))
	weight, ok := parseWeight(written)
	if len(written) == 0 {
		weight = 1
		g.unweighted++
	} else if !ok {
		cause = cmp.Or(cause, badWeight)
	}
	if cause != "" {
		return g.forgive(g.badElement(line, e, "%s", cause))
	}
	g.add([]byte(source), []byte(target), weight)
	return nil
}
