package input

import (
	"bytes"
	"iter"
)

// MaxBreak is the length of the longest line break, CR CR LF.
const MaxBreak = 3

// LineEnd returns the offset of the first line break from i on, or len(text).
func LineEnd(text []byte, i int) int {
	for i < len(text) && !IsBreak(text[i]) {
		i++
	}
	return i
}

// IsBreak reports whether c starts a line break.
func IsBreak(c byte) bool { return c == '\n' || c == '\r' }

// PastBreak returns the offset after the line break at i.
func PastBreak(text []byte, i int) int {
	switch rest := text[i:]; {
	case len(rest) == 0:
		return i
	case HasPrefix(rest, "\r\n"):
		return i + 2
	case HasPrefix(rest, "\r\r\n"):
		return i + 3
	}
	return i + 1
}

// HasPrefix is bytes.HasPrefix for a prefix that is a string.
func HasPrefix(text []byte, prefix string) bool {
	return len(text) >= len(prefix) && string(text[:len(prefix)]) == prefix
}

// Lines yields the lines of text without their breaks.
func Lines(text []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for i := 0; i < len(text); {
			end := LineEnd(text, i)
			if !yield(text[i:end]) {
				return
			}
			i = PastBreak(text, end)
		}
	}
}

// EachLine visits the lines of text, numbered from 1. The bad lines that visit
// reports are skipped, if the user asked for that.
func (f *File) EachLine(text *Window, visit func(number int64, line []byte) error) error {
	for number := int64(1); ; number++ {
		end := LineEnd(text.Data, 0)
		for end+MaxBreak > len(text.Data) && !text.EOF {
			if end > f.MaxRecord {
				return f.RecordTooLong(number, text.Data)
			}
			if err := f.ReadMore(text); err != nil {
				return err
			}
			end = LineEnd(text.Data, end)
		}
		if len(text.Data) == 0 {
			return nil
		}
		line := bytes.TrimPrefix(text.Data[:end], []byte(UTF8Mark)) // left by joining files
		if err := f.SkipIfBad(visit(number, bytes.TrimSuffix(line, []byte("\x1a")))); err != nil {
			return err
		}
		text.Skip(PastBreak(text.Data, end))
	}
}

// ReadMore adds to text, which ends inside a record.
func (l Limits) ReadMore(text *Window) error {
	if len(text.Data) < l.BlockSize {
		return text.Fill(l.BlockSize)
	}
	return text.Widen(l.MaxRecord + MaxBreak + 1)
}

// RecordTooLong refuses the record that starts text.
func (f *File) RecordTooLong(line int64, text []byte) error {
	return f.BadLine(line, text, "the record is over the limit of %d MiB%s", f.MaxRecord>>20, QuoteHint(text))
}

// QuoteHint suggests why some text has no end of a record, if a quote could be the cause.
func QuoteHint(text []byte) string {
	if bytes.IndexByte(text, '"') < 0 {
		return ""
	}
	return " (is a quote left open?)"
}
