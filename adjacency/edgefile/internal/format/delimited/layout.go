package delimited

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/column"
	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/input"
	"github.com/heatwalk/heatwalk/internal/export"
)

// Layout is how one file of delimited text is arranged. It does not change
// once parsing starts.
type Layout struct {
	delimiter       string
	source, target  int    // columns, from 0
	weight          int    // a column, from 1, or 0 for none
	weightKey       string // or a key of NetworkX's dictionaries
	width           int    // the usual number of fields
	headerSetsWidth bool   // width is the header's, and most rows have another
	ragged          bool   // any number of fields will do
	charset         input.Charset
	skipBad         bool
	exported        bool // heatwalk wrote the file, so a NUL in a name is no damage
	apostrophes     bool // an apostrophe at the start of a name is an export's escape, and is dropped

	// The bytes and lines above the first record to parse.
	bodyOffset int
	bodyLine   int64
	// The header's names for the two columns, if it might come again.
	sourceName, targetName string
	// What keeps the two sides of a bipartite graph apart.
	sourcePrefix, targetPrefix string

	sizeLine sizeLine
}

// fits reports whether a record may have this many fields, not counting empty ones
// at its end. A short record is allowed, except between spaces: there it suggests
// that the longer ones are names that hold a space.
func (l *Layout) fits(fields int) bool {
	return fields == l.width || l.ragged || fields < l.width && l.delimiter != " "
}

func (l *Layout) repeatsHeader(source, target []byte) bool {
	return string(source) == l.sourceName && string(target) == l.targetName
}

var (
	konectBipartite = regexp.MustCompile(`^%\s*bip\s`)
	date            = regexp.MustCompile(`^(\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{4})\b`)
)

// Detect works out the layout from the options and the start of the file.
// exported says that heatwalk wrote it. If the first row shows that the file is
// Matrix Market or METIS after all, the result is that format's name instead.
func Detect(f *input.File, exported bool) (l *Layout, otherFormat string, err error) {
	s, err := chooseDelimiter(f)
	if err != nil {
		return nil, "", err
	}
	if len(s.rows) == 0 && !f.Text.EOF {
		return nil, "", f.BadFile("no record ends within the limit of %d MiB (is a quote left open?)", f.MaxRecord>>20)
	}
	l = &Layout{delimiter: s.delimiter, charset: f.Charset, skipBad: f.SkipBad, exported: exported}
	if separatorLine.Match(f.Text.Data) && len(s.rows) > 0 {
		l.bodyOffset, l.bodyLine = s.rows[0].endOffset, s.rows[0].endLine
		s.rows = s.rows[1:]
	}
	l.chooseWeightKey(f, s.rows)
	var h header
	if exported {
		h = exportHeader(s)
	} else {
		h, err = findHeader(f, s)
		if err != nil {
			return nil, "", err
		}
	}
	if !f.IsDelimited && (!h.found || h.commented) {
		l.sizeLine, otherFormat = findSizeLine(f, s)
		if otherFormat != "" {
			return nil, otherFormat, nil
		}
	}
	if err := refuseLookalike(f, h); err != nil {
		return nil, "", err
	}
	if h.found {
		l.bodyOffset, l.bodyLine = h.endOffset, h.endLine
	}
	names := l.alignHeader(h)
	if err := l.chooseColumns(f, h, names); err != nil {
		return nil, "", err
	}
	if err := l.chooseWeightColumn(f, s, h, names); err != nil {
		return nil, "", err
	}
	l.apostrophes = names.cell(l.width-1) == export.EscapeColumn
	if h.found && (!exported || !h.commented) && (f.Header == "" || namesHeader(f.Settings, h.row)) {
		l.sourceName, l.targetName = names.cell(l.source), names.cell(l.target)
	}
	if !f.IsDelimited && len(s.comments) > 0 && konectBipartite.Match(s.comments[0].text) {
		l.sourcePrefix, l.targetPrefix = "r", "c"
		f.Notice("%s; --format edgelist keeps the numbers as they are", input.BipartiteNotice)
	}
	l.describe(f, h, names)
	return l, "", nil
}

// alignHeader sets the width and returns the header with a cell above each
// column.
func (l *Layout) alignHeader(h header) row {
	usual := usualWidth(h.body)
	l.width = usual
	names := h.row
	_, _, known := column.FindEnds(names.cells)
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

func (l *Layout) chooseColumns(f *input.File, h header, names row) error {
	source, target, known := column.FindEnds(names.cells)
	if !known && len(names.cells) > 2 && names.cell(0) == "" {
		source, target = 1, 2 // the first column is an index with no heading
	}
	if !f.Source.Given() && !f.Target.Given() {
		const advice = "(choose the columns with --source and --target)"
		switch {
		case !known && l.width > 2 && column.NumbersRows(names.cell(0)):
			return f.BadLine(h.line, h.text, "the first column could number the edges or name vertices %s", advice)
		case known && source > 1 && len(h.body) > 0 && date.MatchString(h.body[0].cell(source)):
			return f.BadLine(h.line, h.text, "columns %q and %q hold dates %s", names.cell(source), names.cell(target), advice)
		case known && max(source, target) >= l.width:
			return f.BadLine(h.line, h.text, "the header has more fields than the rows %s", advice)
		}
	}

	l.source, l.target = source, target
	for _, choice := range []struct {
		flag   string
		column column.Choice
		index  *int
	}{{"--source", f.Source, &l.source}, {"--target", f.Target, &l.target}} {
		if !choice.column.Given() {
			continue
		}
		*choice.index = choice.column.Find(names.cells)
		if *choice.index < 0 {
			return f.BadLine(max(h.line, 1), h.text, "the header has no column %q for %s", choice.column.Name, choice.flag)
		}
		if *choice.index >= l.width && len(h.body) > 0 {
			return f.BadLine(h.body[0].line, h.body[0].text, "%s is column %d, but the rows have %s (check --delimiter)",
				choice.flag, *choice.index+1, spell(l.width))
		}
	}
	// If the one flag that was given took the other end's column, swap the ends.
	switch {
	case l.source != l.target:
	case !f.Target.Given():
		l.target = source
	case !f.Source.Given():
		l.source = target
	default:
		return f.BadFile("--source and --target are both column %d", l.source+1)
	}
	// --source 1 --target 2 is the default, so giving it can only mean "ignore any other fields".
	l.ragged = f.Source.Number == 1 && f.Target.Number == 2
	return nil
}

// floatAmongIntegers returns a name such as 7.0 if others are like 7, as when
// pandas has turned one column into floats.
func floatAmongIntegers(rows []row, source, target int) (float string) {
	integers := false
	for _, r := range rows {
		for _, name := range []string{r.cell(source), r.cell(target)} {
			integers = integers || input.IsInteger(name)
			if whole, ok := strings.CutSuffix(name, ".0"); ok && input.IsInteger(whole) {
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
func (l *Layout) describe(f *input.File, h header, names row) {
	label := func(i int) string {
		if name := names.cell(i); name != "" {
			return input.Printable(name)
		}
		return fmt.Sprintf("column %d", i+1)
	}
	d := &f.Detected
	d.Format, d.Delimiter, d.Header = "edgelist", delimiterName(l.delimiter), h.found
	d.Source, d.Target, d.Weight = label(l.source), label(l.target), input.Printable(l.weightKey)
	if l.weight > 0 {
		d.Weight = label(l.weight - 1)
	}

	if len(h.titles) > 0 {
		f.Notice("the text above the header on line %d was read as a title: %q", h.line, input.Excerpt(h.titles[0].text))
	}
	if h.unsure {
		f.Notice("line %d was read as a header: %q; if it is an edge, pass --header no", h.line, input.Excerpt(h.text))
	}
	if !h.found && f.Header == "" && firstRowIsAlone(h.body, l.source, l.target) {
		first := h.body[0]
		f.Notice("line %d was read as an edge: %q; if it is a header, pass --header yes", first.line, input.Excerpt(first.text))
	}
	if name := floatAmongIntegers(h.body, l.source, l.target); name != "" && !l.exported {
		f.Notice("names are kept as written, so %s and %s are different vertices", name, strings.TrimSuffix(name, ".0"))
	}
	if a, b := idSpace(names.cell(l.source)), idSpace(names.cell(l.target)); a != b {
		f.Notice("the ID spaces %q and %q are merged, so an ID that is in both is one vertex", a, b)
	}
	var unused input.NameList
	for i := range min(l.width, column.Max) {
		holdsData := func(r row) bool { return r.cell(i) != "" }
		used := i == l.source || i == l.target || i == l.weight-1 || l.apostrophes && i == l.width-1
		if !used && (names.cell(i) != "" || slices.ContainsFunc(h.body, holdsData)) {
			unused.Add(label(i))
		}
	}
	if len(unused) > 0 {
		f.Notice("edges are read from %s and %s; not used: %s%s", d.Source, d.Target, unused, f.WeightAdvice())
	}
}

// idSpace returns "Person" for Neo4j's ":START_ID(Person)".
func idSpace(name string) string {
	_, space, _ := strings.Cut(name, "_ID(")
	return strings.TrimSuffix(space, ")")
}
