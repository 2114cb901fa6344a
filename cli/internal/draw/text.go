package draw

import (
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/heatwalk/heatwalk/cli/internal/jsonout"
)

// These fonts share their widths, which textWidth estimates.
const fonts = "Helvetica, Arial, 'Liberation Sans', sans-serif"

const (
	labelSize  = 12
	lineHeight = 18
	boldWidth  = 1.1
)

func text(at point, size float64, fill, content string) *Element {
	e := element("text", "x", pixels(at.x), "y", pixels(at.y), "font-size", pixels(size), "fill", fill)
	e.Text = content
	return e
}

// textWidth errs on the wide side, as the font is not known here.
func textWidth(content string, size float64) (width float64) {
	for _, r := range content {
		switch {
		case unicode.Is(unicode.Mn, r):
		case strings.ContainsRune(" !',./:;I[\\]fijlt|()-r", r):
			width += 0.32
		case r >= 0x1f000:
			width += 1.3
		case strings.ContainsRune("%@MWm", r) || r >= 0x1100:
			width += 1.02
		case unicode.IsUpper(r) || r == 'w' || r == '&' || r > unicode.MaxASCII:
			width += 0.78
		default:
			width += 0.58
		}
	}
	return width * size
}

// visible spells out the characters that XML forbids or that would disturb the text round them.
func visible(name string) string {
	return nonCharacters.Replace(jsonout.EscapeControls(name))
}

var nonCharacters = strings.NewReplacer("\ufffe", `\ufffe`, "\uffff", `\uffff`)

// shorten drops the middle of a text that is too wide, since names often differ only at the end.
func shorten(content string, size, width float64) string {
	const mostRunes = 120
	runes := []rune(content)
	for keep := min(len(runes)-1, mostRunes); keep > 0 && (textWidth(content, size) > width || len(content) > 4*mostRunes); keep-- {
		content = string(runes[:keep-keep/3]) + "…" + string(runes[len(runes)-keep/3:])
	}
	return content
}

// wrap breaks a text into lines at its spaces.
func wrap(content string, size, width float64) (lines []string) {
	for word := range strings.FieldsSeq(content) {
		if last := len(lines) - 1; last >= 0 && textWidth(lines[last]+" "+word, size) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

// box is a rectangle by its top left and bottom right corners.
type box struct{ from, to point }

func around(centre point, radius float64) box {
	return box{centre.minus(point{radius, radius}), centre.plus(point{radius, radius})}
}

func (b box) overlaps(c box) bool {
	return b.from.x < c.to.x && c.from.x < b.to.x && b.from.y < c.to.y && c.from.y < b.to.y
}

func (b box) holds(c box) bool {
	return b.from.x <= c.from.x && c.to.x <= b.to.x && b.from.y <= c.from.y && c.to.y <= b.to.y
}

// labeller puts labels beside marks, first come first served, so that they cover nothing.
type labeller struct {
	frame box
	taken []box
	// lines are dots along the lines that a label should cross as little as it can.
	lines []box
}

func (l *labeller) avoid(from, to point) {
	along := to.minus(from)
	for step, steps := 0.0, math.Ceil(along.length()/4); step < steps; step++ {
		l.lines = append(l.lines, around(from.plus(along.times(step/steps)), 0.5))
	}
}

type label struct {
	content, fill string
	bold          bool
}

// The sides of a mark, in order of preference.
var sides = []point{{0, 1}, {0, -1}, {1, 0}, {-1, 0}, {1, 1}, {-1, 1}, {1, -1}, {-1, -1}}

// place returns nil if no side of the mark has room.
func (l *labeller) place(name label, mark point, radius float64) *Element {
	half := point{textWidth(name.content, labelSize)/2 + 1, labelSize*0.6 + 0.5}
	if name.bold {
		half.x *= boldWidth
	}
	var side, centre point
	fewest := math.MaxInt
	for i, s := range sides {
		gap := radius + 1
		c := mark.plus(point{s.x * (half.x + gap), s.y * (half.y + gap)})
		if s.x != 0 && s.y != 0 {
			c.x -= s.x * gap / 3
		}
		space := box{c.minus(half), c.plus(half)}
		if !l.frame.holds(space) || slices.ContainsFunc(l.taken, space.overlaps) {
			continue
		}
		crossed := i / 2
		for _, dot := range l.lines {
			if space.overlaps(dot) {
				crossed++
			}
		}
		if crossed < fewest {
			side, centre, fewest = s, c, crossed
		}
	}
	if fewest == math.MaxInt {
		return nil
	}
	l.taken = append(l.taken, box{centre.minus(half), centre.plus(half)})
	// Anchored at the end nearest the mark, it stays close however wide it turns out.
	anchor := [...]string{"end", "middle", "start"}[int(side.x)+1]
	e := text(centre.plus(point{-side.x * (half.x - 1), labelSize * 0.35}), labelSize, name.fill, name.content).with("text-anchor", anchor)
	if name.bold {
		e.with("font-weight", "bold")
	}
	return e
}

// labelLayer gives its labels a halo, so that they read well over lines.
func labelLayer() *Element {
	return element("g", "class", "labels", "stroke", paper, "stroke-width", "3", "stroke-opacity", "0.85", "stroke-linejoin", "round", "paint-order", "stroke")
}
