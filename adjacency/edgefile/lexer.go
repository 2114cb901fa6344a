package edgefile

import "bytes"

// maxWord is the most bytes kept of a word or string. The longest name fits
// even if it is written as entities.
const maxWord = 8 * MaxNameLen

// byteClass is a set of bytes.
type byteClass [256]bool

func bytesIn(members string) *byteClass {
	var class byteClass
	for i := range len(members) {
		class[members[i]] = true
	}
	return &class
}

func bytesNotIn(others string) *byteClass {
	class := bytesIn(others)
	for c := range class {
		class[c] = !class[c]
	}
	return class
}

const spaces = " \t\f\v\x1a" // DOS ends a file with Ctrl-Z

var (
	spaceBytes  = bytesIn(spaces)
	wordBytes   = bytesNotIn(spaces + "\r\n")
	lineBytes   = bytesNotIn("\r\n")
	quotedBytes = bytesNotIn("\"\r\n")
)

// lexer splits text into lines and words. It holds one block at a time, so a
// line may be of any length. What it returns is valid until the next call.
type lexer struct {
	*output
	block     []byte // the start of the window, which reaches a little further
	next      int    // in block
	line      int64
	lineStart int    // in block, or -1 if the line began in an earlier one
	shown     []byte // then, its first bytes
	spill     []byte // a word that crosses blocks
	quotation []byte
}

func newLexer(o *output) *lexer { return &lexer{output: o} }

// more reports whether there is a byte at next.
func (x *lexer) more() bool { return x.next < len(x.block) || x.refill() }

func (x *lexer) refill() bool {
	switch {
	case x.lineStart >= x.next:
		x.lineStart = 0
	case x.lineStart >= 0:
		x.shown, x.lineStart = append(x.shown[:0], x.lineText()...), -1
	}
	x.text.skip(x.next)
	if x.failed == nil {
		x.fail(x.text.fill(x.blockSize + maxBreak + maxShownText))
	}
	x.block, x.next = x.text.data[:min(len(x.text.data), x.blockSize)], 0
	if x.failed != nil {
		x.block = nil
	}
	return len(x.block) > 0
}

// lineText returns the start of the current line, and perhaps more.
func (x *lexer) lineText() []byte {
	if x.lineStart < 0 {
		return x.shown
	}
	text := x.text.data[x.lineStart:]
	return text[:min(len(text), maxShownText+1)]
}

func (x *lexer) bad(format string, args ...any) error {
	return x.badLine(x.line, x.lineText(), format, args...)
}

// take returns a run of bytes in class, cut to maxWord.
func (x *lexer) take(class *byteClass) []byte {
	x.spill = x.spill[:0]
	for x.more() {
		block, end := x.block, x.next
		for end < len(block) && class[block[end]] {
			end++
		}
		run := block[x.next:min(end, x.next+maxWord-len(x.spill))]
		x.next = end
		if end < len(block) && len(x.spill) == 0 {
			return run
		}
		x.spill = append(x.spill, run...)
		if end < len(block) {
			break
		}
	}
	return x.spill
}

// nextLine passes what is left of the line, and reports whether another follows.
func (x *lexer) nextLine() bool {
	if x.line > 0 {
		x.take(lineBytes)
		if !x.more() {
			return false
		}
		x.next = pastBreak(x.text.data, x.next)
	}
	x.line++
	x.lineStart = x.next
	return x.more()
}

// nextContent moves to a line that is not blank and does not start with comment.
func (x *lexer) nextContent(comment byte) bool {
	for x.nextLine() {
		if c := x.peek(); c != '\n' && c != comment {
			return true
		}
	}
	return false
}

// peek passes spaces and returns the next byte, or LF at any end of a line.
func (x *lexer) peek() byte {
	for x.more() {
		switch c := x.block[x.next]; {
		case spaceBytes[c]:
			x.next++
		case c == '\r':
			return '\n'
		default:
			return c
		}
	}
	return '\n'
}

func (x *lexer) atLineEnd() bool { return x.peek() == '\n' }

// word is empty at the end of a line.
func (x *lexer) word() []byte {
	x.peek()
	return x.take(wordBytes)
}

func (x *lexer) lowerWord() string { return string(bytes.ToLower(x.word())) }

func (x *lexer) count() (uint64, bool) { return parseCount(x.word()) }

// vertex reads a number from 1 to most.
func (x *lexer) vertex(most uint64) (uint64, error) { return x.parseVertex(x.word(), most) }

func (x *lexer) parseVertex(word []byte, most uint64) (uint64, error) {
	v, ok := parseCount(word)
	switch {
	case len(word) == 0:
		return 0, x.bad("a vertex is missing")
	case !ok || v < 1 || v > most:
		return 0, x.bad("%q is not a vertex number from 1 to %d", excerpt(word), most)
	}
	return v, nil
}

// ends reads the two vertices of an edge.
func (x *lexer) ends(rows, columns uint64) (source, target uint64, err error) {
	source, err = x.vertex(rows)
	if err == nil {
		target, err = x.vertex(columns)
	}
	return source, target, err
}

// edgeWeight returns the weight in word, or 1 if weights are not used.
func (x *lexer) edgeWeight(word []byte) (float64, error) {
	if !x.weighted {
		return 1, nil
	}
	if weight, ok := parseWeight(word); ok {
		return weight, nil
	}
	return 0, x.bad(badWeight)
}

// quoted reads the string whose quote peek has just returned, cut to maxWord.
func (x *lexer) quoted(spansLines bool) (text []byte, closed bool) {
	x.next++
	x.quotation = x.quotation[:0]
	keep := func(text []byte) {
		x.quotation = append(x.quotation, text[:min(len(text), maxWord-len(x.quotation))]...)
	}
	for {
		keep(x.take(quotedBytes))
		if x.more() && x.block[x.next] == '"' {
			x.next++
			return x.quotation, true
		}
		if !spansLines || !x.nextLine() {
			return nil, false
		}
		keep([]byte{'\n'})
	}
}

// appendName appends a name or label as written, once it is decoded and checked.
func (x *lexer) appendName(text, written []byte) ([]byte, error) {
	start := len(text)
	text, found, fault := x.charset.decodeName(append(text, written...), start, false)
	if fault == noFault || fault == faultLongName && len(written) < maxWord {
		text, fault = append(text[:start], replaceEntities(text[start:])...), noFault
		if len(text)-start > MaxNameLen {
			fault = faultLongName
		}
	}
	if fault != noFault {
		return text[:start], x.bad("%s", x.charset.describe(fault))
	}
	x.encodings.note(found, x.line, x.lineText())
	return text, nil
}
