package export

import (
	"bufio"
	"bytes"
	"strconv"
	"unicode"

	"github.com/heatwalk/heatwalk/internal/errs"
)

func writeEdgeList(out *bufio.Writer, g Graph) error {
	_, _, weighted := g.Counts()
	header := EdgeListMark
	if weighted {
		header += ", weight"
	}
	if err := writeLine(out, []byte(header)); err != nil {
		return err
	}
	return writeEdges(&Rows{w: out, delimiter: '\t', needsQuotes: awkwardBetweenTabs}, g, false)
}

func writeCSV(out *bufio.Writer, g Graph, formulas *Formulas) error {
	vertices, _, weighted := g.Counts()
	marked := false
	if !formulas.Raw {
		// The mark also shows that a file with control codes is no other kind, and that one with no rows is whole.
		marked = vertices == 0
		err := g.Vertices(func(name []byte, _ bool) error {
			marked = marked || startsFormula(name) || bytes.ContainsFunc(name, unicode.IsControl)
			return nil
		})
		if err != nil {
			return err
		}
	}
	rows := &Rows{w: out, delimiter: ',', needsQuotes: awkwardBetweenCommas, formulas: formulas}
	rows.Plain("source", "target")
	if weighted {
		rows.Plain("weight")
	}
	if marked {
		rows.Plain(EscapeColumn)
	}
	if err := rows.End(); err != nil {
		return err
	}
	return writeEdges(rows, g, marked)
}

// writeNCOL writes only names and weights, for programs that allow no header, comment or quote.
func writeNCOL(out *bufio.Writer, g Graph) error {
	err := g.Vertices(func(name []byte, _ bool) error {
		if bytes.ContainsFunc(name, func(r rune) bool { return r <= ' ' || r == 0x7f }) {
			return errs.Newf(errs.ErrBadParameter,
				"ncol cannot hold the name %.40q, which has a space or a control code; use the format csv", name)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return writeEdges(&Rows{w: out, delimiter: ' ', needsQuotes: func([]byte) bool { return false }}, g, false)
}

// writeEdges writes a row for each edge, and then a loop for each vertex that has none.
// If marked, names are escaped, and a last column says in which rows.
func writeEdges(rows *Rows, g Graph, marked bool) error {
	_, _, weighted := g.Counts()
	escapes := func(name []byte) bool {
		return marked && (startsFormula(name) || bytes.HasPrefix(name, []byte("'")))
	}
	write := func(source, target []byte, weight float64) error {
		if rows.delimiter == ',' && string(source) == "source" && string(target) == "target" {
			source, target = target, source // or it would pass for the header of a joined file
		}
		rows.add(source, escapes(source))
		rows.add(target, escapes(target))
		if weighted {
			rows.line = append(appendWeight(rows.line, weight), rows.delimiter)
		}
		if marked {
			rows.Plain(strconv.FormatBool(escapes(source) || escapes(target)))
		}
		return rows.End()
	}
	if err := g.NamedEdges(write); err != nil {
		return err
	}
	return g.Vertices(func(name []byte, isolated bool) error {
		if !isolated {
			return nil
		}
		return write(name, name, 1)
	})
}
