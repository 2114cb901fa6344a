package input

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/dustin/go-humanize"

	"github.com/heatwalk/heatwalk/internal/errs"
)

const (
	MaxBadLines  = 5   // skipped lines that a Report shows
	MaxShownText = 120 // bytes of a line that a message shows
)

// LineError has the fields of edgefile.LineError, which documents them.
type LineError struct {
	File        string
	Line        int64
	Text, Cause string
}

// Error quotes the text, so that terminal escapes in it stay text.
func (e *LineError) Error() string {
	return fmt.Sprintf("%s:%d: %s: %q", Printable(e.File), e.Line, e.Cause, e.Text)
}

// Unwrap returns errs.ErrBadInput.
func (e *LineError) Unwrap() error { return errs.ErrBadInput }

// BadFile reports a fault of a file as a whole.
func BadFile(name, format string, args ...any) error {
	return errs.Newf(errs.ErrBadInput, "%s: %w", Printable(name), fmt.Errorf(format, args...))
}

// BadFile reports a fault of f as a whole.
func (f *File) BadFile(format string, args ...any) error { return BadFile(f.Name, format, args...) }

// NeedsFlag is BadFile for a fault that a flag settles. The message must name the flag.
func (f *File) NeedsFlag(flag, format string, args ...any) error {
	return errs.Advising(flag, f.BadFile(format, args...))
}

// BadLine reports a fault in the line of that number, which text starts with.
func (f *File) BadLine(line int64, text []byte, format string, args ...any) error {
	return &LineError{File: f.Name, Line: line, Text: Excerpt(text), Cause: fmt.Sprintf(format, args...)}
}

// Excerpt returns the first line of text, shortened.
func Excerpt(text []byte) string {
	text = text[:min(len(text), MaxShownText+1)]
	text = text[:LineEnd(text, 0)]
	if len(text) <= MaxShownText {
		return string(text)
	}
	end := MaxShownText
	for end > MaxShownText-utf8.UTFMax && !utf8.RuneStart(text[end]) {
		end--
	}
	return string(text[:end]) + "…"
}

// Printable quotes s only if a terminal might act on it.
func Printable(s string) string {
	if utf8.ValidString(s) && !strings.ContainsFunc(s, func(r rune) bool { return !strconv.IsPrint(r) }) {
		return s
	}
	return strconv.Quote(s)
}

// NameList is the first few names of a kind, for a message.
type NameList []string

// Add adds name unless it is there already. A full list ends in an ellipsis.
func (l *NameList) Add(name string) {
	const maxListed = 8
	switch {
	case len(*l) > maxListed || slices.Contains(*l, name):
	case len(*l) == maxListed:
		*l = append(*l, "…")
	default:
		*l = append(*l, name)
	}
}

func (l NameList) String() string {
	shown := make([]string, len(l))
	for i, name := range l {
		shown[i] = Printable(Excerpt([]byte(name)))
	}
	return strings.Join(shown, ", ")
}

// OverBudget reports a part of a file that needs more memory than reading has.
func OverBudget(name, what string, memory int64) error {
	return errs.Newf(errs.ErrOverBudget, "%s: %s is over the %s that the budget leaves for it; give it more memory",
		Printable(name), what, humanize.IBytes(uint64(memory)))
}

// NoWeights refuses --weight for a file that has none.
func (f *File) NoWeights() error {
	return f.BadFile("the file has no weights (leave out --weight)")
}

// ErrEmpty matches the error for a file with nothing in it, which is no fault in one file of several.
var ErrEmpty = errors.New("empty")

type emptyError struct{ error }

func (e emptyError) Unwrap() []error { return []error{e.error, ErrEmpty} }

// Empty refuses a file that gave no vertex, for the given cause unless its lines were skipped.
func (f *File) Empty(cause string) error {
	if f.firstBad != nil {
		return f.BadFile("every line is bad, starting with %w", f.firstBad)
	}
	return emptyError{f.BadFile("%s", cause)}
}

// SkipIfBad returns err, unless it is a bad line and those are skipped. Then it
// counts the line and returns nil.
func (f *File) SkipIfBad(err error) error {
	if err == nil || !f.SkipBad {
		return err
	}
	bad, ok := errors.AsType[*LineError](err)
	if !ok {
		return err
	}
	f.firstBad = cmp.Or(f.firstBad, err)
	f.CountSkipped(1)
	if len(f.Report.BadLines) < MaxBadLines {
		f.Report.BadLines = append(f.Report.BadLines, bad)
	}
	return nil
}

// CountSkipped counts bad lines that are not shown.
func (f *File) CountSkipped(lines int64) {
	f.Skipped += lines
	f.Report.Skipped += lines
}

// NoEffect refuses a flag that means nothing in the named format.
func (f *File) NoEffect(flag, format string) error {
	return errs.Newf(errs.ErrBadParameter, "%s: --%s has no effect on the format %s", Printable(f.Name), flag, format)
}

// MissingAdvice follows "no source" and "no target".
const MissingAdvice = ` (if the value is missing, --missing "" keeps the other end as a vertex)`

// NeedsImport refuses a format whose reader, in the named package, is not linked.
func (f *File) NeedsImport(format, reader string) error {
	return f.BadFile("to read %s, the program must import _ %q", format, "github.com/heatwalk/heatwalk/adjacency/edgefile/"+reader)
}
