package naming

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/errs"
)

// An erase must be safe to repeat, but the store may keep no record of the names that it has erased.
// So the graph alone decides which vertex a text means:
//
//  1. A name means its vertex.
//  2. A label means its vertex only if it cannot be mistaken for a name that has gone: it is not a
//     whole number, and no name in the graph has its shape.
//  3. "label [name]" means that vertex.
//
// Erasing changes the graph, and may take the last name of some shape. So the texts are read once
// more, as if their vertices had gone. If any then means a vertex, the call is refused.

// shape is the set of the classes of character that a text uses, with a bit for each.
type shape uint8

// A character is in the first class that takes it. All the rest are one more class.
var characterClasses = []func(rune) bool{
	unicode.IsDigit, unicode.IsLower, unicode.IsUpper, unicode.IsLetter, unicode.IsSpace,
}

func shapeOf(text string) (s shape) {
	for _, c := range text {
		class := 0
		for class < len(characterClasses) && !characterClasses[class](c) {
			class++
		}
		s |= 1 << class
	}
	return s
}

var wholeNumber = regexp.MustCompile(`^[-+]?\p{Nd}+$`)

// eraseChoice reads the texts of one erase.
type eraseChoice struct {
	ctx    context.Context
	graph  *adjacency.Graph
	reader *adjacency.Reader
	// gone has the names that are taken to be erased already.
	gone map[string]bool
	// namesByShape counts the other names. It is nil until a label needs it, since it takes a scan.
	namesByShape map[shape]int64
}

// meaning is what one text means.
type meaning struct {
	// name is that of its vertex, or "".
	name string
	// sharing is the vertices that have it as their label, if there are several and the label counts.
	sharing []adjacency.Found
	// passedOver is those that have it as their label, if the label does not count.
	passedOver []adjacency.Found
}

// ResolveToErase returns the name that each text means. One that means no vertex stays as it is.
func ResolveToErase(ctx context.Context, graph *adjacency.Graph, texts []string) (names, notices []string, _ error) {
	if graph.Schema().Label == "" {
		return texts, nil, nil
	}
	choice := &eraseChoice{ctx: ctx, graph: graph, reader: graph.NewReader()}
	names = slices.Clone(texts)
	chosen := map[string]bool{}
	noticed := map[string]bool{}
	for i, text := range texts {
		switch m, err := choice.meaningOf(text); {
		case err != nil:
			return nil, nil, err
		case m.name != "":
			names[i] = m.name
			chosen[m.name] = true
		case len(m.sharing) > 0:
			return nil, nil, errSharedLabel(graph, text, m.sharing)
		case len(m.passedOver) > 0 && !noticed[text]:
			noticed[text] = true
			notices = append(notices, choice.noticePassedOver(text, m.passedOver))
		}
	}
	return names, notices, choice.checkRepeat(texts, chosen)
}

// checkRepeat fails if a text would mean a vertex once the chosen ones had gone.
func (c *eraseChoice) checkRepeat(texts []string, chosen map[string]bool) error {
	c.gone = chosen
	if c.namesByShape != nil {
		for name := range chosen {
			c.namesByShape[shapeOf(name)]--
		}
	}
	for _, text := range texts {
		m, err := c.meaningOf(text)
		if err != nil {
			return err
		}
		if m.name != "" || len(m.sharing) > 0 {
			return c.errUnsafe(text)
		}
	}
	return nil
}

func (c *eraseChoice) meaningOf(text string) (m meaning, _ error) {
	_, isName, err := c.reader.Number(c.ctx, text)
	if err != nil || isName && !c.gone[text] {
		return meaning{name: text}, err
	}
	labelled, err := c.reader.Labelled(c.ctx, text, mostListed+1+len(c.gone))
	if err != nil {
		return m, err
	}
	labelled = slices.DeleteFunc(labelled, func(f adjacency.Found) bool { return c.gone[f.Name] })
	if len(labelled) > 0 {
		switch mistakable, err := c.looksLikeAName(text); {
		case err != nil:
			return m, err
		case mistakable:
			m.passedOver = labelled
		case len(labelled) > 1:
			return meaning{sharing: labelled}, nil
		default:
			return meaning{name: labelled[0].Name}, nil
		}
	}
	name, err := nameInBrackets(c.ctx, c.graph, text)
	if name != text && !c.gone[name] {
		m.name = name
	}
	return m, err
}

func (c *eraseChoice) looksLikeAName(text string) (bool, error) {
	if wholeNumber.MatchString(text) {
		return true, nil
	}
	if c.namesByShape == nil {
		c.namesByShape = map[shape]int64{}
		err := c.graph.EachVertex(c.ctx, func(name []byte, _ int) error {
			if !c.gone[string(name)] {
				c.namesByShape[shapeOf(string(name))]++
			}
			return nil
		})
		if err != nil {
			return false, err
		}
	}
	return c.namesByShape[shapeOf(text)] > 0, nil
}

// spelledOut returns "label [name]", or the name alone if it could not be read back from that.
func spelledOut(label, name string) string {
	if strings.Contains(name, " [") {
		return name
	}
	return label + " [" + name + "]"
}

func (c *eraseChoice) noticePassedOver(label string, labelled []adjacency.Found) string {
	advice := `it as "label [name]"`
	if c.graph.Suggests() {
		var texts []string
		for _, f := range labelled[:min(len(labelled), mostListed)] {
			texts = append(texts, fmt.Sprintf("%q", spelledOut(label, f.Name)))
		}
		advice = strings.Join(texts, " or ")
	}
	const notice = "%.200q may be a name that has gone, so it was not taken for a label; " +
		"if you mean a vertex with that label, give %s"
	return fmt.Sprintf(notice, label, advice)
}

func (c *eraseChoice) errUnsafe(text string) error {
	advice := `leave it out, or give the vertex that you mean as "label [name]"`
	if c.gone[text] {
		attributes, err := c.reader.Attributes(c.ctx, []string{text})
		if err != nil {
			return err
		}
		label := c.graph.Schema().LabelOf(attributes[0])
		switch spelled := spelledOut(label, text); {
		case spelled == text:
			advice = "erase that other vertex too, or first change its label"
		case label == "":
			advice = `to erase the vertex of that name, give it a label, and then write "label [name]"`
		default:
			advice = fmt.Sprintf("to erase the vertex of that name, give %q", spelled)
		}
	}
	return errs.BadParameter("nothing was erased, since in a repeat of this call %.200q would mean another vertex; %s",
		text, advice)
}
