package edgefile

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

var gmlWordBytes = bytesNotIn(spaces + "\r\n[]\"")

// gmlReader reads GML: lists in brackets of keys, each followed by a number, a
// string or a list.
type gmlReader struct {
	*lexer
	names  *labeller
	graphs int
	key    []byte

	// The node or edge being read.
	id, label, source, target []byte
	weight                    float64 // 0 if it has none
	fault                     error

	candidates map[string]bool // whether a key is the weight, for the first few
}

func parseGML(o *output) error {
	g := &gmlReader{lexer: newLexer(o), names: newLabeller(o), candidates: map[string]bool{}}
	defer g.names.close()
	if err := o.checkAttributeWeight(); err != nil {
		return err
	}
	g.nextLine()
	if err := g.readList(0, nil, g.openTop); err != nil {
		return err
	}
	if g.graphs == 0 {
		return badFile(g.name, `the file has no "graph [ … ]"`)
	}
	return g.names.release()
}

// token passes spaces, lines and comments, and returns the next byte.
func (g *gmlReader) token() (c byte, ok bool) {
	for {
		c = g.peek()
		if c != '\n' && c != '#' {
			return c, true
		}
		if !g.nextLine() {
			return 0, false
		}
	}
}

// readList reads to the end of a list. With g.key set it calls value for each
// number or string, and open for each list. Either may be nil.
func (g *gmlReader) readList(depth int, value func(text []byte, quoted bool), open func() error) error {
	if depth > maxDepth {
		return g.bad("lists nest deeper than the limit of %d", maxDepth)
	}
	for {
		c, ok := g.token()
		switch {
		case !ok && depth == 0:
			return nil
		case !ok:
			return badFile(g.name, "the file ends inside a list; it may be cut short")
		case c == ']' && depth > 0:
			g.next++
			return nil
		case !isLetter(c) && c != '_':
			return g.bad("expected a key")
		}
		g.key = append(g.key[:0], g.take(gmlWordBytes)...)
		if err := g.readValue(depth, value, open); err != nil {
			return err
		}
	}
}

func (g *gmlReader) readValue(depth int, value func(text []byte, quoted bool), open func() error) error {
	var text []byte
	c, ok := g.token()
	switch {
	case !ok || c == ']':
		return g.bad("the key %q has no value", excerpt(g.key))
	case c == '[':
		g.next++
		if open != nil {
			return open()
		}
		return g.readList(depth+1, nil, nil)
	case c == '"':
		line := g.line
		text, ok = g.quoted(true)
		if !ok {
			return badFile(g.name, "the quote on line %d is not closed", line)
		}
	default:
		text = g.take(gmlWordBytes)
	}
	if value != nil {
		value(text, c == '"')
	}
	return nil
}

func (g *gmlReader) openTop() error {
	if string(g.key) != "graph" {
		return g.readList(1, nil, nil)
	}
	g.graphs++
	if g.graphs > 1 {
		return g.bad("the file holds a second graph; save each to a file of its own")
	}
	return g.readList(1, nil, g.openInGraph)
}

func (g *gmlReader) openInGraph() error {
	g.id, g.label, g.source, g.target = g.id[:0], g.label[:0], g.source[:0], g.target[:0]
	g.weight, g.fault = 0, nil
	switch line := g.line; string(g.key) {
	case "node":
		if err := g.readList(2, g.nodeValue, nil); err != nil {
			return err
		}
		return g.forgive(g.addNode(line))
	case "edge":
		if err := g.readList(2, g.edgeValue, nil); err != nil {
			return err
		}
		return g.forgive(g.addEdge(line))
	}
	return g.readList(2, nil, nil)
}

func (g *gmlReader) nodeValue(text []byte, quoted bool) {
	switch string(g.key) {
	case "id":
		g.setName(&g.id, text, !quoted)
	case "label":
		g.setName(&g.label, text, false)
	}
}

func (g *gmlReader) edgeValue(text []byte, quoted bool) {
	switch string(g.key) {
	case "source":
		g.setName(&g.source, text, !quoted)
	case "target":
		g.setName(&g.target, text, !quoted)
	default:
		if g.keyIsWeight() {
			var err error
			g.weight, err = g.edgeWeight(text)
			g.fault = cmp.Or(g.fault, err)
		}
	}
}

// setName takes a numeric id by its value, so that +7 and 007 are node 7.
func (g *gmlReader) setName(name *[]byte, text []byte, numeric bool) {
	if len(*name) > 0 {
		g.fault = cmp.Or(g.fault, g.bad("%s is given twice", g.key))
		return
	}
	if numeric && len(text) > 1 && (text[0] == '+' || text[0] == '0') {
		if n, err := strconv.ParseInt(string(text), 10, 64); err == nil {
			*name = strconv.AppendInt(*name, n, 10)
			return
		}
	}
	var err error
	*name, err = g.appendName(*name, text)
	g.fault = cmp.Or(g.fault, err)
}

// keyIsWeight notes a key of an edge, and reports whether it holds the weight.
func (g *gmlReader) keyIsWeight() bool {
	if is, known := g.candidates[string(g.key)]; known {
		return is
	}
	key := string(g.key)
	is := g.offerWeight(key)
	if len(g.candidates) < 256 && len(key) < 256 {
		g.candidates[key] = is
	}
	return is
}

func (g *gmlReader) addNode(line int64) error {
	if g.fault == nil && len(g.id) == 0 {
		return g.badLine(line, []byte("node ["), "the node has no id")
	}
	if g.fault == nil {
		g.names.addVertex(g.id, g.label)
	}
	return g.fault
}

func (g *gmlReader) addEdge(line int64) error {
	switch {
	case g.fault != nil:
		return g.fault
	case len(g.source) == 0 || len(g.target) == 0:
		return g.badLine(line, []byte("edge ["), "the edge has no source or no target")
	case g.weight == 0:
		g.unweighted++
	}
	g.names.addEdge(g.source, g.target, cmp.Or(g.weight, 1), line)
	return nil
}

// offerWeight reports whether an attribute is the one that --weight asks for.
// An edge may have both "value" and "weight", and the first cannot be taken
// back, so for auto that is an error unless the better comes first.
func (g *gmlReader) offerWeight(key string) bool {
	choice := g.output.weight
	switch {
	case key == g.weights:
		return true
	case !g.weighted:
	case !choice.auto && g.weights == "" && strings.EqualFold(key, choice.name),
		choice.auto && g.weights == "" && weightRank(key) < len(weightWords):
		g.weights = key
		return true
	case choice.auto && g.weights != "" && weightRank(key) < weightRank(g.weights):
		g.fault = badFile(g.name, "both %s and %s could be the weight (give --weight one of them)", printable(g.weights), printable(key))
	}
	if !slices.Contains([]string{"id", "key"}, key) {
		g.unused.add(key)
	}
	return false
}
