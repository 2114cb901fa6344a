package input

import (
	"bytes"
	"context"
	"io"
	"iter"

	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/export"
)

// SampleSize is how much of a file detection looks at, unless comments or
// long records fill it.
const SampleSize = 128 << 10

// A Converter turns a file that holds rows in some other form, such as a workbook,
// into CSV. Headers, columns and matrices are then found in one way for all of
// them. It looks at the start of f, and returns the function that writes the rows.
type Converter func(ctx context.Context, f *File) (write func(*Rows) error, err error)

// ConvertWorkbook is set when the package edgefile/xlsx is imported.
var ConvertWorkbook Converter

// Rows writes cells as CSV.
type Rows struct {
	text  []byte
	cells int // in the row so far
	yield func([]byte) bool
}

// Cell adds a cell to the row. One that is too long for a name or an attribute is cut, and stays too long.
func (r *Rows) Cell(text []byte) {
	if r.cells > 0 {
		r.text = append(r.text, ',')
	}
	r.cells++
	text = text[:min(len(text), attr.MostBytes+1)]
	if len(text) == 0 || text[0] > ' ' && text[0] < '{' && text[len(text)-1] > ' ' && !bytes.ContainsAny(text, ",\"\r\n") {
		r.text = append(r.text, text...)
		return
	}
	r.text = export.AppendQuoted(r.text, text)
}

// End ends the row. A row of no cells keeps the lines' numbers in step with the file's.
func (r *Rows) End() error {
	r.text, r.cells = append(r.text, '\n'), 0
	if len(r.text) < SampleSize/4 {
		return nil
	}
	if !r.yield(r.text) {
		return io.ErrClosedPipe
	}
	r.text = r.text[:0]
	return nil
}

// Convert replaces f.Text by the rows that convert makes of it. The caller must
// call stop, also after an error.
func (f *File) Convert(ctx context.Context, convert Converter) (stop func(), err error) {
	write, err := convert(ctx, f)
	if err != nil {
		return func() {}, err
	}
	source := &convertedText{}
	source.next, stop = iter.Pull(func(yield func([]byte) bool) {
		rows := Rows{yield: yield}
		source.err = write(&rows)
		if source.err == nil {
			source.err = io.EOF
			yield(rows.text)
		}
	})
	f.Text, f.Converted, f.Delimiter, f.Comments, f.Escape = NewWindow(source), true, ",", "", ""
	return stop, f.Text.Fill(SampleSize)
}

type convertedText struct {
	next    func() ([]byte, bool)
	pending []byte
	err     error
}

func (c *convertedText) Read(p []byte) (int, error) {
	if len(c.pending) == 0 {
		var more bool
		c.pending, more = c.next()
		if !more {
			return 0, c.err
		}
	}
	n := copy(p, c.pending)
	c.pending = c.pending[n:]
	return n, nil
}
