package structured

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/input"
)

// MaxTag bounds a tag, whose attributes take many times their length in memory.
const MaxTag = 64 << 10

var errLongToken = errors.New("long token")

// XML walks a document, an element at a time.
type XML struct {
	*Output
	source  xmlInput
	decoder *xml.Decoder
	depth   int
}

// NewXML returns a walker that stands before the root element.
func NewXML(o *Output) *XML {
	x := &XML{Output: o, source: xmlInput{Window: o.Text, blockSize: o.BlockSize}}
	x.decoder = xml.NewDecoder(&x.source)
	// The stream has already undone the declared encoding.
	x.decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	return x
}

// Line returns the number of the line that has been reached.
func (x *XML) Line() int64 {
	line, _ := x.decoder.InputPos()
	return int64(line)
}

// BadElement reports a fault of e, which starts on the given line.
func (x *XML) BadElement(line int64, e xml.StartElement, cause string) error {
	tag := []byte("<" + e.Name.Local)
	for _, a := range e.Attr[:min(len(e.Attr), 4)] {
		tag = fmt.Appendf(tag, ` %s="%s"`, a.Name.Local, a.Value)
	}
	return x.BadLine(line, append(tag, '>'), "%s", cause)
}

// Content reads to the end of an element and returns the start of its text.
// child must read each child to its end. If it is nil, children are passed over.
func (x *XML) Content(child func(xml.StartElement) error) (text []byte, err error) {
	err = x.walk(child, func(piece []byte) {
		piece = bytes.TrimSpace(piece)
		text = append(text, piece[:min(len(piece), input.MaxWord-len(text))]...)
	})
	return text, err
}

// AppendText reads to the end of an element, and appends its text, spaces included, up to MaxRecord bytes in all.
func (x *XML) AppendText(text []byte) ([]byte, error) {
	err := x.walk(nil, func(piece []byte) { text = append(text, piece[:min(len(piece), x.MaxRecord-len(text))]...) })
	return text, err
}

func (x *XML) walk(child func(xml.StartElement) error, text func(piece []byte)) error {
	if x.depth > MaxDepth {
		return x.BadFile("elements nest deeper than the limit of %d on line %d", MaxDepth, x.Line())
	}
	for x.Failed == nil {
		x.source.startToken(x.MaxRecord)
		token, err := x.decoder.Token()
		if err != nil {
			return x.explain(err)
		}
		switch t := token.(type) {
		case xml.EndElement:
			x.depth--
			return nil
		case xml.CharData:
			text(t)
		case xml.StartElement:
			x.depth++
			if child != nil {
				err = child(t)
			} else {
				err = x.Skip()
			}
			if err != nil {
				return err
			}
		}
	}
	return x.Failed
}

// Children is Content without the text.
func (x *XML) Children(child func(xml.StartElement) error) error {
	_, err := x.Content(child)
	return err
}

// Skip reads to the end of an element.
func (x *XML) Skip() error { return x.Children(nil) }

func (x *XML) explain(err error) error {
	x.Fail(x.source.failed)
	syntax, isSyntax := errors.AsType[*xml.SyntaxError](err)
	switch {
	case x.Failed != nil:
		return x.Failed
	case errors.Is(err, io.EOF): // the decoder allows it only outside all elements
		return nil
	case errors.Is(err, errLongToken):
		return x.BadFile("a tag over the limit of %d KiB, or a text over the limit of %d MiB, reaches line %d",
			MaxTag>>10, x.MaxRecord>>20, x.Line())
	case isSyntax && strings.Contains(syntax.Msg, "unexpected EOF"):
		return x.BadFile("the file ends inside an element; it may be cut short")
	case isSyntax && strings.Contains(syntax.Msg, "UTF-8"):
		return x.BadFile("line %d is not UTF-8 (choose with --encoding)", syntax.Line)
	}
	return x.BadFile("%s", input.Printable(input.Excerpt([]byte(err.Error()))))
}

// Attribute returns the value of an attribute of e, or "".
func Attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name && a.Name.Space == "" {
			return a.Value
		}
	}
	return ""
}

// ReadGraph reads a document whose root holds one <graph>. It calls graph for that, and
// other for the root's other children.
func (x *XML) ReadGraph(root, format string, other func(xml.StartElement) error, graph func() error) error {
	found := false
	err := x.Children(func(e xml.StartElement) error {
		if e.Name.Local != root {
			return x.BadElement(x.Line(), e, "the document is not "+format)
		}
		return x.Children(func(e xml.StartElement) error {
			switch {
			case e.Name.Local != "graph":
				return other(e)
			case found:
				return x.BadElement(x.Line(), e, "the file holds a second graph; save each to a file of its own")
			}
			found, x.MayBeEmpty = true, true
			return graph()
		})
	})
	if err == nil && !found {
		return x.BadFile("the document has no <graph>")
	}
	return err
}

// checkName returns what is wrong with the vertex that an attribute names, or "".
func (x *XML) checkName(attribute, name string) string {
	switch {
	case name == "":
		return "no " + attribute
	case len(name) > input.MaxNameLen:
		return x.Charset.Describe(input.NameTooLong)
	case x.Charset.Decoder != nil && strings.Contains(name, "\ufffd"):
		return x.Charset.Describe(input.NameMisencoded)
	}
	return ""
}

// AddNode declares the vertex that e names by its id, and returns that. It is "" if the node is skipped.
func (x *XML) AddNode(e xml.StartElement) (string, error) {
	id := Attribute(e, "id")
	if cause := x.checkName("id", id); cause != "" {
		return "", x.SkipIfBad(x.BadElement(x.Line(), e, cause))
	}
	x.Add([]byte(id), nil, 1)
	return id, nil
}

// ReadDefault reads to the end of a declaration, and returns the text of its <default>.
func (x *XML) ReadDefault() (fallback string, err error) {
	err = x.Children(func(child xml.StartElement) error {
		text, err := x.Content(nil)
		if child.Name.Local == "default" {
			fallback = string(text)
		}
		return err
	})
	return fallback, err
}

// AddEdge adds the edge between the source and the target of e. Its weight may be empty.
func (x *XML) AddEdge(line int64, e xml.StartElement, written []byte) error {
	source, target := Attribute(e, "source"), Attribute(e, "target")
	cause := cmp.Or(x.checkName("source", source), x.checkName("target", target))
	weight, ok := x.ParseWeight(written)
	if len(written) == 0 {
		weight = 1
		x.Unweighted++
	} else if !ok {
		cause = cmp.Or(cause, input.BadWeight)
	}
	if cause != "" {
		return x.SkipIfBad(x.BadElement(line, e, cause))
	}
	x.Add([]byte(source), []byte(target), weight)
	return nil
}
