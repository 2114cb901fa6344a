package export

import (
	"bytes"
	"io"
	"regexp"
	"strings"
)

const formulaStarts = "=+-@\t\r"

var negativeNumber = regexp.MustCompile(`^-\d+(\.\d+)?$`)

// Formulas says what to do with text that a spreadsheet would run, and records what was done.
// The files of one command may share it.
type Formulas struct {
	// Raw leaves such text as it is. Otherwise it gets a leading apostrophe.
	Raw bool
	// Escaped is set once an apostrophe has been added.
	Escaped bool
}

// Destination is a writer that brings its own Formulas to [Write], through callers that pass on only a writer.
type Destination struct {
	io.Writer
	Formulas *Formulas
}

// EscapeFormula puts an apostrophe before a name that a spreadsheet would run as a formula.
// So that this can be undone, a name that looks escaped already gets one too.
func EscapeFormula(name string) string {
	if startsFormula([]byte(name)) || IsEscapedFormula([]byte(name)) {
		return "'" + name
	}
	return name
}

// IsEscapedFormula reports whether the first byte of name was added by EscapeFormula.
func IsEscapedFormula(name []byte) bool {
	rest := bytes.TrimLeft(name, "'")
	return len(rest) < len(name) && len(rest) > 0 && strings.IndexByte(formulaStarts, rest[0]) >= 0
}

func startsFormula(name []byte) bool {
	return len(name) > 0 && strings.IndexByte(formulaStarts, name[0]) >= 0 && !negativeNumber.Match(name)
}
