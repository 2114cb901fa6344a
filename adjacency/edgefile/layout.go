package edgefile

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/heatwalk/heatwalk/internal/export"
)

// layout is how one file of delimited text is arranged. It does not change
// once parsing starts.
type layout struct {
	delimiter       string
	source, target  int    // columns, from 0
	weight          int    // a column, from 1, or 0 for none
	weightKey       string // or a key of NetworkX's dictionaries
	width           int    // the usual number of fields
	headerSetsWidth bool   // and most rows have another
	ragged          bool   // any number of fields will do
	charset         charset
	skipBad         bool
	exported        bool // heatwalk wrote the file, so a NUL in a name is no damage
	apostrophes     bool // one at the start of a name is an escape

	// The bytes and lines above the first record to parse.
	bodyOffset int
	bodyLine   int64
	// The header's names for the two columns, if it might come again.
	sourceName, targetName string
	// What keeps the two sides of a bipartite graph apart.
	sourcePrefix, targetPrefix string

	sizeLine sizeLine
}

// fits reports whether a record may have this many fields, not counting empty
// ones at its end. With spaces, a short row hints at a name with a space in
// the others.
func (l *layout) fits(fields int) bool {
	return fields == l.width || l.ragged || fields < l.width && l.delimiter != " "
}

func (l *layout) repeatsHeader(source, target []byte) bool {
	return string(source) == l.sourceName && string(target) == l.targetName
}

const bipartiteNames = "the graph is bipartite and each side has its own numbers, so vertices are named r1, r2, … and c1, c2, …"

var (
	konectBipartite = regexp.MustCompile(`^%\s*bip\s`)
	date            = regexp.MustCompile(`^(\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{4})\b`)
)

// detectFormat works out the layout from the options and the start of the
// file, unless a line of sizes shows that it is not an edge list after all.
func detectFormat(f *file, exported bool) (format, error) {
	s, err := chooseDelimiter(f)
	if err != nil {
		return nil, err
	}
	if len(s.rows) == 0 && !f.text.eof {
		return nil, badFile(f.name, "no record ends within the limit of %d MiB (is a quote left open?)", f.maxRecord>>20)
	}
	l := &layout{delimiter: s.delimiter, charset: f.charset, skipBad: f.skipBad, exported: exported}
	if separatorLine.Match(f.text.data) && len(s.rows) > 0 {
		l.bodyOffset, l.bodyLine = s.rows[0].endOffset, s.rows[0].endLine
		s.rows = s.rows[1:]
	}
	l.chooseWeightKey(f, s.rows)
	var h header
	if exported {
		h = exportHeader(s)
	} else if h, err = findHeader(f, s); err != nil {
		return nil, err
	}
	if !f.forced && (!h.found || h.commented) {
		var other string
		l.sizeLine, other = findSizeLine(f, s)
		if other != "" {
			return guessed(other), nil
		}
	}
	if err := refuseLookalike(f, h); err != nil {
		return nil, err
	}
	if h.found {
		l.bodyOffset, l.bodyLine = h.endOffset, h.endLine
	}
	names := l.alignHeader(h)
	if err := l.chooseColumns(f, h, names); err != nil {
		return nil, err
	}
	if err := l.chooseWeightColumn(f, s, h, names); err != nil {
		return nil, err
	}
	l.apostrophes = names.cell(l.width-1) == export.EscapeColumn
	if h.found && (!exported || !h.commented) && (f.header == "" || f.namesHeader(h.row)) {
		l.sourceName, l.targetName = names.cell(l.source), names.cell(l.target)
	}
	if !f.forced && len(s.comments) > 0 && konectBipartite.Match(s.comments[0].text) {
		l.sourcePrefix, l.targetPrefix = "r", "c"
		f.notice("%s; --format edgelist keeps the numbers as they are", bipartiteNames)
	}
	l.describe(f, h, names)
	return l, nil
}

// alignHeader sets the width and returns the header with a cell above each
// column.
func (l *layout) alignHeader(h header) row {
	usual := usualWidth(h.body)
	l.width = usual
	names := h.row
	_, _, known := knownColumns(names.cells)
	switch {
	case !h.found:
		if len(h.body) > 0 && h.body[0].dict && l.delimiter == " " {
			l.width = 2 // NetworkX writes nothing else before the dictionary
		}
	case l.width == names.count+1 && hasRowNumbers(h.body):
		// R gives its row names no heading.
		names.cells = append([]string{""}, names.cells...)
	case l.delimiter != " " && names.count > 1:
		l.width = names.count
	case known && names.count > 1 && names.count < l.width:
		l.width = names.count // the extra words belong to names
	case !known && names.count != l.width:
		names.cells = nil // a title, or headings with spaces in them
	}
	l.headerSetsWidth = h.found && l.width != usual
	return names
}

// hasRowNumbers reports whether the first column counts 1, 2, 3 and so on.
func hasRowNumbers(rows []row) bool {
	for i, r := range rows {
		if r.cell(0) != strconv.Itoa(i+1) {
			return false
		}
	}
	return len(rows) > 0 && (len(rows) > 2 || rows[0].text[0] == '"')
}

func (l *layout) chooseColumns(f *file, h header, names row) error {
	source, target, known := knownColumns(names.cells)
	if !known && len(names.cells) > 2 && names.cell(0) == "" {
		source, target = 1, 2 // beside an index
	}
	if !f.source.given() && !f.target.given() {
		const advice = "(choose the columns with --source and --target)"
		switch {
		case !known && l.width > 2 && slices.Contains(rowLabels, fold(names.cell(0))):
			return f.badLine(h.line, h.text, "the first column could number the edges or name vertices %s", advice)
		case known && source > 1 && len(h.body) > 0 && date.MatchString(h.body[0].cell(source)):
			return f.badLine(h.line, h.text, "columns %q and %q hold dates %s", names.cell(source), names.cell(target), advice)
		case known && max(source, target) >= l.width:
			return f.badLine(h.line, h.text, "the header has more fields than the rows %s", advice)
		}
	}

	l.source, l.target = source, target
	for _, choice := range []struct {
		flag   string
		column column
		index  *int
	}{{"--source", f.source, &l.source}, {"--target", f.target, &l.target}} {
		if !choice.column.given() {
			continue
		}
		*choice.index = choice.column.find(names.cells)
		if *choice.index < 0 {
			return f.badLine(max(h.line, 1), h.text, "the header has no column %q for %s", choice.column.name, choice.flag)
		}
		if *choice.index >= l.width && len(h.body) > 0 {
			return f.badLine(h.body[0].line, h.body[0].text, "%s is column %d, but the rows have %s (check --delimiter)",
				choice.flag, *choice.index+1, spell(l.width))
		}
	}
	switch {
	case l.source != l.target:
	case !f.target.given():
		l.target = source
	case !f.source.given():
		l.source = target
	default:
		return badFile(f.name, "--source and --target are both column %d", l.source+1)
	}
	// These flags repeat the default, so they can only mean "whatever follows".
	l.ragged = f.source.number == 1 && f.target.number == 2
	return nil
}

// floatAmongIntegers returns a name such as 7.0 if others are like 7, as when
// pandas has turned one column into floats.
func floatAmongIntegers(rows []row, source, target int) (float string) {
	integers := false
	for _, r := range rows {
		for _, name := range []string{r.cell(source), r.cell(target)} {
			integers = integers || isInteger(name)
			if whole, ok := strings.CutSuffix(name, ".0"); ok && isInteger(whole) {
				float = name
			}
		}
	}
	if !integers {
		return ""
	}
	return float
}

// describe tells the user what was detected and what is left out.
func (l *layout) describe(f *file, h header, names row) {
	label := func(i int) string {
		if name := names.cell(i); name != "" {
			return printable(name)
		}
		return fmt.Sprintf("column %d", i+1)
	}
	d := &f.detected
	d.Format, d.Delimiter, d.Header = "edgelist", delimiterName(l.delimiter), h.found
	d.Source, d.Target, d.Weight = label(l.source), label(l.target), printable(l.weightKey)
	if l.weight > 0 {
		d.Weight = label(l.weight - 1)
	}

	if len(h.titles) > 0 {
		f.notice("the text above the header on line %d was read as a title: %q", h.line, excerpt(h.titles[0].text))
	}
	if h.guessed {
		f.notice("line %d was read as a header: %q; if it is an edge, pass --header no", h.line, excerpt(h.text))
	}
	if !h.found && f.header == "" && firstRowIsAlone(h.body, l.source, l.target) {
		first := h.body[0]
		f.notice("line %d was read as an edge: %q; if it is a header, pass --header yes", first.line, excerpt(first.text))
	}
	if name := floatAmongIntegers(h.body, l.source, l.target); name != "" && !l.exported {
		f.notice("names are kept as written, so %s and %s are different vertices", name, strings.TrimSuffix(name, ".0"))
	}
	if a, b := idSpace(names.cell(l.source)), idSpace(names.cell(l.target)); a != b {
		f.notice("the ID spaces %q and %q are merged, so an ID that is in both is one vertex", a, b)
	}
	var unused nameList
	for i := range min(l.width, maxColumns) {
		holdsData := func(r row) bool { return r.cell(i) != "" }
		used := i == l.source || i == l.target || i == l.weight-1 || l.apostrophes && i == l.width-1
		if !used && (names.cell(i) != "" || slices.ContainsFunc(h.body, holdsData)) {
			unused.add(label(i))
		}
	}
	if len(unused) > 0 {
		f.notice("edges are read from %s and %s; not used: %s%s", d.Source, d.Target, unused, f.weightAdvice())
	}
}
