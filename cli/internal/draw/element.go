package draw

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"math"
	"strconv"
)

// Element is a node of an SVG document. The page receives it as JSON and builds
// the same nodes, so that it never parses markup.
type Element struct {
	Tag string `json:"tag"`
	// Attributes alternates names and values.
	Attributes []string   `json:"attributes,omitempty"`
	Text       string     `json:"text,omitempty"`
	Children   []*Element `json:"children,omitempty"`
}

func element(tag string, attributes ...string) *Element {
	return &Element{Tag: tag, Attributes: attributes}
}

func (e *Element) with(attributes ...string) *Element {
	e.Attributes = append(e.Attributes, attributes...)
	return e
}

func (e *Element) add(children ...*Element) *Element {
	e.Children = append(e.Children, children...)
	return e
}

func (e *Element) writeXML(out *bytes.Buffer) {
	escape := func(s string) { _ = xml.EscapeText(out, []byte(s)) } // a Buffer takes every write
	out.WriteString("<" + e.Tag)
	for i := 0; i < len(e.Attributes); i += 2 {
		out.WriteString(" " + e.Attributes[i] + `="`)
		escape(e.Attributes[i+1])
		out.WriteByte('"')
	}
	if e.Text == "" && len(e.Children) == 0 {
		out.WriteString("/>\n")
		return
	}
	out.WriteByte('>')
	escape(e.Text)
	for _, child := range e.Children {
		child.writeXML(out)
	}
	out.WriteString("</" + e.Tag + ">\n")
}

// point is in pixels, with y downwards.
type point struct{ x, y float64 }

func (p point) plus(q point) point    { return point{p.x + q.x, p.y + q.y} }
func (p point) minus(q point) point   { return point{p.x - q.x, p.y - q.y} }
func (p point) times(k float64) point { return point{k * p.x, k * p.y} }
func (p point) length() float64       { return math.Sqrt(p.x*p.x + p.y*p.y) }
func (p point) String() string        { return pixels(p.x) + " " + pixels(p.y) }

func pixels(x float64) string { return strconv.FormatFloat(math.Round(10*x)/10, 'f', -1, 64) }

func canvas(size point) *Element {
	return element("svg", "width", pixels(size.x), "height", pixels(size.y), "viewBox", "0 0 "+size.String(), "font-family", fonts)
}

func title(content string) *Element { return &Element{Tag: "title", Text: content} }

func circle(centre point, radius float64, fill, stroke string) *Element {
	return element("circle", "cx", pixels(centre.x), "cy", pixels(centre.y), "r", pixels(radius), "fill", fill, "stroke", stroke)
}

func path(steps, stroke string, width float64) *Element {
	return element("path", "d", steps, "fill", "none", "stroke", stroke, "stroke-width", pixels(width))
}

func segment(from, to point) string { return fmt.Sprintf("M%vL%v", from, to) }

func rectangle(corner, size point, fill string) *Element {
	return element("rect", "x", pixels(corner.x), "y", pixels(corner.y), "width", pixels(size.x), "height", pixels(size.y), "fill", fill)
}
