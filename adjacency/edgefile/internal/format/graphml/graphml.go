// Package graphml reads GraphML. Nested graphs are flattened, and ports ignored.
package graphml

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/column"
	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/input"
	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/structured"
)

// MaxTag bounds a tag, whose attributes take many times their length in memory.
const MaxTag = 64 << 10

// maxKeyText is about the most bytes kept of a <key>'s id, name or default.
const maxKeyText = 256

var errLongToken = errors.New("long token")

// parser is the state of reading one file.
type parser struct {
	*structured.Output
	source  xmlInput
	decoder *xml.Decoder
	graphs  int

	// The keys of edges, until the graph starts and one is chosen as the weight.
	keys          []edgeKey
	weightIDs     []string
	defaultWeight string
	hasLabels     bool
}

// edgeKey is a <key>, which declares an attribute. fallback is its <default>.
type edgeKey struct{ id, name, fallback string }

// Parse adds the vertices and edges of the file to o.
func Parse(o *structured.Output) error {
	p := &parser{Output: o, source: xmlInput{text: o.Text, blockSize: o.BlockSize}}
	p.decoder = xml.NewDecoder(&p.source)
	// The stream has already undone the declared encoding.
	p.decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	if err := o.CheckAttributeWeight(); err != nil {
		return err
	}
	_, err := p.readContent(0, func(root xml.StartElement) error {
		if root.Name.Local != "graphml" {
			return p.bad(root, "the document is not GraphML")
		}
		_, err := p.readContent(1, p.readTop)
		return err
	})
	if err == nil && p.graphs == 0 {
		return p.BadFile("the document has no <graph>")
	}
	return err
}

func (p *parser) line() int64 {
	line, _ := p.decoder.InputPos()
	return int64(line)
}

func (p *parser) bad(e xml.StartElement, format string, args ...any) error {
	return p.badElement(p.line(), e, format, args...)
}

func (p *parser) badElement(line int64, e xml.StartElement, format string, args ...any) error {
	tag := []byte("<" + e.Name.Local)
	for _, a := range e.Attr[:min(len(e.Attr), 4)] {
		tag = fmt.Appendf(tag, ` %s="%s"`, a.Name.Local, a.Value)
	}
	return p.BadLine(line, append(tag, '>'), format, args...)
}

// readContent reads to the end of an element and returns the start of its text.
// child must read each child to its end. If it is nil, children are passed over.
func (p *parser) readContent(depth int, child func(xml.StartElement) error) (text []byte, err error) {
	if depth > structured.MaxDepth {
		return nil, p.BadFile("elements nest deeper than the limit of %d on line %d", structured.MaxDepth, p.line())
	}
	for p.Failed == nil {
		p.source.startToken(p.MaxRecord)
		token, err := p.decoder.Token()
		if err != nil {
			return nil, p.explain(err)
		}
		switch t := token.(type) {
		case xml.EndElement:
			return text, nil
		case xml.CharData:
			t = bytes.TrimSpace(t)
			text = append(text, t[:min(len(t), input.MaxWord-len(text))]...)
		case xml.StartElement:
			if child != nil {
				err = child(t)
			} else {
				_, err = p.readContent(depth+1, nil)
			}
			if err != nil {
				return nil, err
			}
		}
	}
	return nil, p.Failed
}

func (p *parser) explain(err error) error {
	p.Fail(p.source.failed)
	syntax, isSyntax := errors.AsType[*xml.SyntaxError](err)
	switch {
	case errors.Is(err, io.EOF): // the decoder allows it only outside all elements
		return nil
	case errors.Is(err, errLongToken):
		return p.BadFile("a tag over the limit of %d KiB, or a text over the limit of %d MiB, reaches line %d",
			MaxTag>>10, p.MaxRecord>>20, p.line())
	case isSyntax && strings.Contains(syntax.Msg, "unexpected EOF"):
		return p.BadFile("the file ends inside an element; it may be cut short")
	case isSyntax && strings.Contains(syntax.Msg, "UTF-8"):
		return p.BadFile("line %d is not UTF-8 (choose with --encoding)", syntax.Line)
	}
	return p.BadFile("%s", input.Printable(input.Excerpt([]byte(err.Error()))))
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name && a.Name.Space == "" {
			return a.Value
		}
	}
	return ""
}

func (p *parser) skip(depth int) error {
	_, err := p.readContent(depth, nil)
	return err
}

func (p *parser) readTop(e xml.StartElement) error {
	switch e.Name.Local {
	case "key":
		return p.readKey(e)
	case "graph":
		p.graphs++
		if p.graphs > 1 {
			return p.bad(e, "the file holds a second graph; save each to a file of its own")
		}
		if err := p.chooseWeight(); err != nil {
			return err
		}
		return p.readGraph(2)
	}
	return p.skip(2)
}

func (p *parser) readKey(e xml.StartElement) error {
	key := edgeKey{id: attribute(e, "id"), name: attribute(e, "attr.name")}
	if key.name == "" {
		key.name = key.id
	}
	_, err := p.readContent(2, func(child xml.StartElement) error {
		text, err := p.readContent(3, nil)
		if child.Name.Local == "default" {
			key.fallback = string(text[:min(len(text), maxKeyText)])
		}
		return err
	})
	domain := attribute(e, "for")
	if domain == "" {
		domain = "all"
	}
	isData := attribute(e, "yfiles.type") == "" && key.id != "" && len(key.id)+len(key.name) <= 2*maxKeyText
	if (domain == "edge" || domain == "all") && isData && len(p.keys) < column.Max {
		p.keys = append(p.keys, key)
	}
	if domain == "node" && slices.Contains([]string{"label", "name"}, column.Fold(key.name)) && !p.hasLabels {
		p.hasLabels = true
		p.Notice("vertices go by their ids, not by their attribute %q", input.Excerpt([]byte(key.name)))
	}
	return err
}

func (p *parser) chooseWeight() error {
	var names, ids []string
	for _, key := range p.keys {
		names, ids = append(names, key.name), append(ids, key.id)
	}
	chosen := p.Weight.FindWeight(names)
	if chosen < 0 && p.Weight.Name != "" {
		chosen = slices.Index(ids, p.Weight.Name)
	}
	if chosen >= 0 {
		p.defaultWeight, p.WeightOrigin = p.keys[chosen].fallback, names[chosen]
		// NetworkX declares one name twice if it holds both integers and fractions.
		for _, key := range p.keys {
			if key.name == p.WeightOrigin {
				p.weightIDs = append(p.weightIDs, key.id)
			}
		}
	}
	for _, name := range names {
		if name != p.WeightOrigin {
			p.Unused.Add(name)
		}
	}
	return p.CheckWeightsFound()
}

func (p *parser) readGraph(depth int) error {
	_, err := p.readContent(depth, func(e xml.StartElement) error {
		switch e.Name.Local {
		case "node":
			return p.readNode(e, depth+1)
		case "edge":
			return p.readEdge(e, depth+1)
		case "hyperedge":
			if err := p.SkipIfBad(p.bad(e, "hyperedges are not supported")); err != nil {
				return err
			}
		case "locator":
			return p.bad(e, "the graph is kept in another document, which is not followed")
		}
		return p.skip(depth + 1)
	})
	return err
}

// checkName returns what is wrong with the vertex that an attribute names, or "".
func (p *parser) checkName(attribute, name string) string {
	switch {
	case name == "":
		return "no " + attribute
	case len(name) > input.MaxNameLen:
		return p.Charset.Describe(input.NameTooLong)
	case p.Charset.Decoder != nil && strings.Contains(name, "\ufffd"):
		return p.Charset.Describe(input.NameMisencoded)
	}
	return ""
}

func (p *parser) readNode(e xml.StartElement, depth int) error {
	id := attribute(e, "id")
	if cause := p.checkName("id", id); cause == "" {
		p.Add([]byte(id), nil, 1)
	} else if err := p.SkipIfBad(p.bad(e, "%s", cause)); err != nil {
		return err
	}
	_, err := p.readContent(depth, func(child xml.StartElement) error {
		if child.Name.Local == "graph" {
			return p.readGraph(depth + 1)
		}
		return p.skip(depth + 1)
	})
	return err
}

func (p *parser) readEdge(e xml.StartElement, depth int) error {
	line, written := p.line(), []byte(p.defaultWeight)
	_, err := p.readContent(depth, func(child xml.StartElement) error {
		if child.Name.Local == "graph" {
			return p.readGraph(depth + 1)
		}
		text, err := p.readContent(depth+1, nil)
		if child.Name.Local == "data" && slices.Contains(p.weightIDs, attribute(child, "key")) {
			written = text
		}
		return err
	})
	if err != nil {
		return err
	}
	source, target := attribute(e, "source"), attribute(e, "target")
	cause := p.checkName("source", source)
	if cause == "" {
		cause = p.checkName("target", target)
	}
	weight, ok := input.ParseWeight(written)
	if len(written) == 0 {
		weight = 1
		p.Unweighted++
	} else if !ok {
		cause = cmp.Or(cause, input.BadWeight)
	}
	if cause != "" {
		return p.SkipIfBad(p.badElement(line, e, "%s", cause))
	}
	p.Add([]byte(source), []byte(target), weight)
	return nil
}
