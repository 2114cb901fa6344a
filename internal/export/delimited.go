package export

import (
	"bufio"
	"bytes"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

var negativeNumber = regexp.MustCompile(`^-\d+(\.\d+)?$`)

// SpreadsheetText puts an apostrophe before a name that a spreadsheet would run as a formula.
func SpreadsheetText(name string) string {
	if startsFormula([]byte(name)) {
		return "'" + name
	}
	return name
}

func startsFormula(name []byte) bool {
	return len(name) > 0 && strings.IndexByte("=+-@\t\r", name[0]) >= 0 && !negativeNumber.Match(name)
}

func writeEdgeList(out *bufio.Writer, g Graph) error {
	_, _, weighted := g.Counts()
	header := EdgeListMark
	if weighted {
		header += ", weight"
	}
	if err := writeLine(out, []byte(header)); err != nil {
		return err
	}
	return eachRow(g, func(source, target []byte, weight float64) error {
		line := append(appendField(out.AvailableBuffer(), source, false, awkwardBetweenTabs(source)), '\t')
		line = appendField(line, target, false, awkwardBetweenTabs(target))
		if weighted {
			line = appendWeight(append(line, '\t'), weight)
		}
		return writeLine(out, line)
	})
}

func writeCSV(out *bufio.Writer, g Graph) error {
	// Control codes can make a file look like another kind, which the mark rules out too.
	marked := false
	err := g.Vertices(func(name []byte, _ bool) error {
		marked = marked || startsFormula(name) || bytes.ContainsFunc(name, unicode.IsControl)
		return nil
	})
	if err != nil {
		return err
	}
	_, _, weighted := g.Counts()
	header := "source,target"
	if weighted {
		header += ",weight"
	}
	if marked {
		header += "," + EscapeColumn
	}
	if err := writeLine(out, []byte(header)); err != nil {
		return err
	}
	escapes := func(name []byte) bool { return marked && (startsFormula(name) || bytes.HasPrefix(name, []byte("'"))) }
	return eachRow(g, func(source, target []byte, weight float64) error {
		if string(source) == "source" && string(target) == "target" {
			source, target = target, source // or it would pass for the header of a joined file
		}
		line := append(appendField(out.AvailableBuffer(), source, escapes(source), awkwardBetweenCommas(source)), ',')
		line = appendField(line, target, escapes(target), awkwardBetweenCommas(target))
		if weighted {
			line = appendWeight(append(line, ','), weight)
		}
		if marked {
			line = strconv.AppendBool(append(line, ','), escapes(source) || escapes(target))
		}
		return writeLine(out, line)
	})
}

// eachRow visits the edges, and then a loop for each vertex that has none.
func eachRow(g Graph, visit func(source, target []byte, weight float64) error) error {
	if err := g.NamedEdges(visit); err != nil {
		return err
	}
	return g.Vertices(func(name []byte, isolated bool) error {
		if !isolated {
			return nil
		}
		return visit(name, name, 1)
	})
}

func awkwardBetweenTabs(name []byte) bool {
	return bytes.ContainsAny(name, "\t\r\n\"\ufeff") || bytes.HasSuffix(name, []byte(" ")) ||
		bytes.IndexAny(name, " #%") == 0
}

// awkwardBetweenCommas errs towards quoting, as readers of CSV guess at much.
func awkwardBetweenCommas(name []byte) bool {
	return bytes.ContainsFunc(name, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_.-:/", r)
	})
}

func appendField(line, name []byte, escaped, quoted bool) []byte {
	if !escaped && !quoted {
		return append(line, name...)
	}
	line = append(line, '"')
	if escaped {
		line = append(line, '\'')
	}
	for _, c := range name {
		line = append(line, c)
		if c == '"' {
			line = append(line, c)
		}
	}
	return append(line, '"')
}

// appendWeight writes the fewest digits that read back as the same number.
func appendWeight(line []byte, weight float64) []byte {
	if weight < 1e-4 || weight >= 1e15 {
		return strconv.AppendFloat(line, weight, 'e', -1, 64)
	}
	return strconv.AppendFloat(line, weight, 'f', -1, 64)
}
