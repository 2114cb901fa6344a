package delimited

import (
	"fmt"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/input"
)

// block is a run of whole records and what parsing made of it.
type block struct {
	text   []byte
	edges  input.Batch
	parsed chan struct{}
	tally
}

// tally is what a parser saw besides edges. Its line numbers count from 1 at
// the start of the block, and 0 means none.
type tally struct {
	lines        int64
	skipped      int64
	badLines     []*input.LineError // the first few
	headers      int64              // repeats of the header
	edgeComments int64              // comments shaped like edges
	dicts        bool
	weighted     int64 // edges with a weight in their dictionary
	encodings    input.Encodings
	decimals     decimals
}

// fault is why a record is not an edge. Its words are put together only for
// the few lines that are shown.
type fault int

const (
	noFault fault = iota
	faultQuote
	faultWidth
	faultNoSource
	faultNoTarget
	faultName // parser.nameFault says more
	faultNoWeight
	faultWeight
)

// parser turns blocks into edges. Each goroutine has its own.
type parser struct {
	*Layout
	scanner scanner
	fast    bool // appendPlainLines can be tried
	// nameFault is what was wrong with the last name that gave faultName.
	nameFault input.NameFault
}

func newParser(l *Layout) *parser {
	return &parser{
		Layout:  l,
		scanner: scanner{delimiter: l.delimiter, keep: max(l.source+1, l.target+1, l.weight)},
		fast:    l.allowsPlainLines(),
	}
}

// parse fills in b from text. Unless bad lines are skipped it stops at one.
func (p *parser) parse(text []byte, b *block) {
	b.edges.Reset()
	b.tally = tally{}
	// In a file of quoted or accented names the fast path always fails. So after
	// n misses in succession it is not tried for the next n records.
	misses, rest := 0, 0
	for len(text) > 0 {
		rest--
		if p.fast && rest < 0 {
			length, lines := p.appendPlainLines(b, text)
			text, b.lines = text[length:], b.lines+lines
			misses++
			if lines > 0 {
				misses = 0
			}
			rest = misses
			if len(text) == 0 {
				break
			}
		}
		p.scanner.scan(text, true)
		if fault := p.addRecord(text[:p.scanner.size], b); fault != noFault {
			b.skipped++
			if b.skipped <= input.MaxBadLines {
				b.badLines = append(b.badLines, &input.LineError{Line: b.lines + 1, Text: input.Excerpt(text), Cause: p.describe(fault)})
			}
			if !p.skipBad {
				return
			}
		}
		text, b.lines = text[p.scanner.length:], b.lines+p.scanner.lines
	}
}

// addRecord adds the record just scanned, whose text is given, to b.
func (p *parser) addRecord(text []byte, b *block) fault {
	s := &p.scanner
	switch {
	case s.comment:
		if p.resemblesEdge(text) {
			b.edgeComments++
		}
		return noFault
	case s.badQuote:
		return faultQuote
	case s.filled == 0 || string(text) == "\x1a": // DOS ends a file with Ctrl-Z
		return noFault
	case s.filled > 1 && !p.fits(s.filled):
		return faultWidth
	case p.source >= s.count || len(s.fields[p.source].text) == 0:
		return faultNoSource
	case p.target >= s.count || len(s.fields[p.target].text) == 0:
		return faultNoTarget
	}
	source, target := s.fields[p.source], s.fields[p.target]
	if p.repeatsHeader(source.text, target.text) {
		b.headers++
		return noFault
	}
	b.dicts = b.dicts || s.dict
	weight, fault := p.recordWeight(b, text)
	if fault != noFault {
		return fault
	}
	start := len(b.edges.Text)
	fault = p.appendName(b, p.sourcePrefix, source, text)
	middle := len(b.edges.Text)
	if fault == noFault {
		fault = p.appendName(b, p.targetPrefix, target, text)
	}
	if fault != noFault {
		b.edges.Text = b.edges.Text[:start]
		return fault
	}
	b.edges.Ends = append(b.edges.Ends, uint32(middle), uint32(len(b.edges.Text)))
	if p.weight > 0 || p.weightKey != "" {
		b.edges.Weights = append(b.edges.Weights, weight)
	}
	return noFault
}

// recordWeight returns the weight of the record just scanned.
func (p *parser) recordWeight(b *block, record []byte) (float64, fault) {
	s := &p.scanner
	var text []byte
	switch {
	case p.weightKey != "" && s.dict:
		text = dictValue(record[s.dictStart:], p.weightKey)
		if text == nil {
			return 1, noFault // as NetworkX has it
		}
		b.weighted++
	case p.weight == 0 && p.weightKey == "":
		return 1, noFault
	case p.weight == 0 || p.weight > s.count || len(s.fields[p.weight-1].text) == 0:
		return 0, faultNoWeight
	default:
		text = s.fields[p.weight-1].text
	}
	if weight, ok := b.decimals.parse(text, b.lines+1, record); ok {
		return weight, noFault
	}
	return 0, faultWeight
}

// appendName appends a field of record to the block's text, as UTF-8.
func (p *parser) appendName(b *block, prefix string, f field, record []byte) fault {
	if p.apostrophes && p.scanner.filled == p.width && len(f.text) > 1 && f.text[0] == '\'' {
		f.text = f.text[1:]
	}
	if len(f.text) > 2*input.MaxNameLen { // too long even if it is all doubled quotes
		p.nameFault = input.NameTooLong
		return faultName
	}
	start := len(b.edges.Text)
	text, found, fault := p.charset.DecodeName(f.appendTo(append(b.edges.Text, prefix...)), start, p.exported)
	b.edges.Text = text
	if fault != input.NameOK {
		p.nameFault = fault
		return faultName
	}
	if found != input.ASCIIName {
		b.encodings.Note(found, b.lines+1, record)
	}
	return noFault
}

// resemblesEdge reports whether a comment could be an edge from a name such as
// #golang.
func (p *parser) resemblesEdge(comment []byte) bool {
	if len(comment) < 2 || comment[0] != '#' && comment[0] != '%' || comment[1] <= ' ' || comment[1] == comment[0] {
		return false
	}
	s := scanner{delimiter: p.delimiter}
	s.scan(comment[1:], true)
	return s.filled > 1 && s.count == p.width
}

func (p *parser) describe(fault fault) string {
	switch fault {
	case faultQuote:
		return `a quoted field is not closed, or text follows its closing quote (write a quote inside quotes as "")`
	case faultWidth:
		advice := "quote names that hold the delimiter, or check --delimiter"
		if p.source == 0 && p.target == 1 {
			advice += "; --source 1 --target 2 ignores the other fields"
		}
		others := "the others have"
		if p.headerSetsWidth {
			others = "the header has"
		}
		return fmt.Sprintf("%s fields where %s %s (%s)", spell(p.scanner.filled), others, spell(p.width), advice)
	case faultNoSource:
		return "no source"
	case faultNoTarget:
		if p.scanner.count == 1 {
			return fmt.Sprintf("no target (the line has no %s; check --delimiter)", delimiterName(p.delimiter))
		}
		return "no target"
	case faultNoWeight:
		return "no weight"
	case faultWeight:
		return input.BadWeight + " without units or thousands separators"
	}
	return p.charset.Describe(p.nameFault)
}
