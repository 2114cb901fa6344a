// Package gml reads GML: lists in brackets of keys, each followed by a number, a
// string or a list.
package gml

import (
	"cmp"
	"strconv"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/input"
	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/structured"
	"github.com/heatwalk/heatwalk/internal/attr"
)

// listStart is how NetworkX marks a list of one item.
const listStart = "_networkx_list_start"

var wordBytes = structured.BytesNotIn(structured.Spaces + "\r\n[]\"")

// parser is the state of reading one file.
type parser struct {
	*structured.Lexer
	labeller *structured.Labeller
	graphs   int
	key      []byte

	// The node or edge being read.
	id, label, source, target []byte
	weight                    float64 // 0 if it has none
	fault                     error
	node                      *structured.Node
}

// Parse adds the vertices and edges of the file to o.
func Parse(o *structured.Output) error {
	p := &parser{Lexer: structured.NewLexer(o), labeller: structured.NewLabeller(o)}
	defer p.labeller.Close()
	if err := o.CheckAttributeWeight(); err != nil {
		return err
	}
	p.NextLine()
	if err := p.readList(0, nil, p.openTop); err != nil {
		return err
	}
	if p.graphs == 0 {
		return p.BadFile(`the file has no "graph [ … ]"`)
	}
	return p.labeller.Finish()
}

// token skips spaces, lines and comments, and returns the next byte.
func (p *parser) token() (c byte, ok bool) {
	for {
		c = p.Peek()
		if c != '\n' && c != '#' {
			return c, true
		}
		if !p.NextLine() {
			return 0, false
		}
	}
}

// readList reads to the end of a list. With p.key set it calls value for each
// number or string, and open for each list. Either may be nil.
func (p *parser) readList(depth int, value func(text []byte, quoted bool), open func() error) error {
	if depth > structured.MaxDepth {
		return p.BadHere("lists nest deeper than the limit of %d", structured.MaxDepth)
	}
	for {
		c, ok := p.token()
		switch {
		case !ok && depth == 0:
			return nil
		case !ok:
			return p.BadFile("the file ends inside a list; it may be cut short")
		case c == ']' && depth > 0:
			p.SkipByte()
			return nil
		case !structured.IsLetter(c) && c != '_':
			return p.BadHere("expected a key")
		}
		p.key = append(p.key[:0], p.Take(wordBytes)...)
		if err := p.readValue(depth, value, open); err != nil {
			return err
		}
	}
}

func (p *parser) readValue(depth int, value func(text []byte, quoted bool), open func() error) error {
	var text []byte
	c, ok := p.token()
	switch {
	case !ok || c == ']':
		return p.BadHere("the key %q has no value", input.Excerpt(p.key))
	case c == '[':
		p.SkipByte()
		if open != nil {
			return open()
		}
		return p.readList(depth+1, nil, nil)
	case c == '"':
		line := p.Line
		text, ok = p.Quoted(true)
		if !ok {
			return p.BadFile("the quote on line %d is not closed", line)
		}
	default:
		text = p.Take(wordBytes)
	}
	if value != nil {
		value(text, c == '"')
	}
	return nil
}

func (p *parser) openTop() error {
	if string(p.key) != "graph" {
		return p.readList(1, nil, nil)
	}
	p.graphs++
	if p.graphs > 1 {
		return p.BadHere("the file holds a second graph; save each to a file of its own")
	}
	return p.readList(1, nil, p.openInGraph)
}

func (p *parser) openInGraph() error {
	p.id, p.label, p.source, p.target = p.id[:0], p.label[:0], p.source[:0], p.target[:0]
	p.weight, p.fault = 0, nil
	switch line := p.Line; string(p.key) {
	case "node":
		p.node = p.NewNode()
		if err := p.readList(2, p.nodeValue, p.openInNode); err != nil {
			return err
		}
		return p.SkipIfBad(p.addNode(line))
	case "edge":
		if err := p.readList(2, p.edgeValue, nil); err != nil {
			return err
		}
		return p.SkipIfBad(p.addEdge(line))
	}
	return p.readList(2, nil, nil)
}

func (p *parser) nodeValue(text []byte, quoted bool) {
	switch string(p.key) {
	case "id":
		p.setName(&p.id, text, !quoted)
	case "label":
		p.setName(&p.label, text, false)
		p.node.Set("label", attr.Text(string(p.label)))
	default:
		switch value, ok := p.DecodeText(text); {
		case !ok:
			p.LeaveOut(string(p.key))
		case value == listStart:
		case quoted:
			p.node.Append(string(p.key), attr.Text(value))
		default:
			p.node.Append(string(p.key), structured.NumberOrText(value))
		}
	}
}

func (p *parser) openInNode() error {
	p.LeaveOut(string(p.key))
	return p.readList(3, nil, nil)
}

func (p *parser) edgeValue(text []byte, quoted bool) {
	switch string(p.key) {
	case "source":
		p.setName(&p.source, text, !quoted)
	case "target":
		p.setName(&p.target, text, !quoted)
	default:
		isWeight, err := p.IsWeightKey(p.key)
		if isWeight {
			p.weight, err = p.EdgeWeight(text)
		}
		p.noteFault(err)
	}
}

// noteFault keeps the first fault of the node or edge being read.
func (p *parser) noteFault(err error) { p.fault = cmp.Or(p.fault, err) }

// setName takes a numeric id by its value, so that +7 and 007 are node 7.
func (p *parser) setName(name *[]byte, text []byte, numeric bool) {
	if len(*name) > 0 {
		p.noteFault(p.BadHere("%s is given twice", p.key))
		return
	}
	if numeric && len(text) > 1 && (text[0] == '+' || text[0] == '0') {
		if n, err := strconv.ParseInt(string(text), 10, 64); err == nil {
			*name = strconv.AppendInt(*name, n, 10)
			return
		}
	}
	var err error
	*name, err = p.AppendName(*name, text)
	p.noteFault(err)
}

func (p *parser) addNode(line int64) error {
	if p.fault == nil && len(p.id) == 0 {
		return p.BadLine(line, []byte("node ["), "the node has no id")
	}
	if p.fault == nil {
		p.labeller.AddVertex(p.id, p.label)
		p.labeller.DescribeVertex(p.id, p.label, p.node.Attributes())
	}
	return p.fault
}

func (p *parser) addEdge(line int64) error {
	switch {
	case p.fault != nil:
		return p.fault
	case len(p.source) == 0 || len(p.target) == 0:
		return p.BadLine(line, []byte("edge ["), "the edge has no source or no target")
	case p.weight == 0:
		p.Unweighted++
	}
	p.labeller.AddEdge(p.source, p.target, cmp.Or(p.weight, 1), line)
	return nil
}
