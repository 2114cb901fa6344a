package edgefile

import (
	"cmp"
	"io"
	"strconv"
	"strings"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/column"
	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/format/delimited"
	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/input"
	"github.com/heatwalk/heatwalk/internal/errs"
)

// Options overrides detection. The zero value detects everything.
type Options struct {
	// Format is one of Formats. "edgelist" reads delimited text whatever it
	// resembles, and "csv" and "tsv" fix the delimiter as well.
	Format string
	// Delimiter is one character, "tab", `\t`, or "space" for any run of
	// spaces and tabs.
	Delimiter string
	// Header is "yes" or "no".
	Header string
	// Encoding is a WHATWG or IANA name. A byte-order mark overrides it.
	Encoding string
	// Source and Target are each a column's name, or its number from 1.
	Source, Target string
	// Weight is a column's name, its number from 1, or "auto" for the weight that
	// the format declares. Without it, batches have no weights.
	Weight string
	// Memory is the most bytes that reading may use. 0 means 40 MiB.
	Memory int64
	// Scratch creates an empty file that disappears when it is closed. Formats
	// that cannot be read in one pass need it. Nil uses the system's temporary folder.
	Scratch func() (ScratchFile, error)
	// SkipBad counts bad lines instead of stopping at the first.
	SkipBad bool
	// Progress, if not nil, is called on Read's goroutine with the raw bytes
	// read so far from all inputs.
	Progress func(rawBytesRead int64)
}

// ScratchFile is written from the start and read anywhere.
type ScratchFile = interface {
	io.Writer
	io.ReaderAt
	io.Closer
}

const defaultMemory = 40 << 20

func (o Options) validate() (input.Settings, error) {
	s := input.Settings{
		Format: strings.ToLower(o.Format), Header: strings.ToLower(o.Header), SkipBad: o.SkipBad,
		Memory: cmp.Or(o.Memory, defaultMemory), Scratch: o.Scratch,
	}
	if s.Scratch == nil {
		s.Scratch = createTemporary
	}
	if s.Memory < 0 {
		return s, errs.Newf(errs.ErrBadParameter, "the memory for reading is negative")
	}
	var err error
	s.Delimiter, err = delimited.ParseDelimiter(o.Delimiter)
	if err != nil {
		return s, err
	}
	chosen, known := findFormat(s.Format)
	if s.Format != "" && !known {
		return s, errs.Newf(errs.ErrBadParameter, "--format %q: use one of %s", o.Format, strings.Join(Formats(), ", "))
	}
	s.IsDelimited = known && chosen.parse == nil
	// CSV with semicolons is common, so an explicit delimiter wins.
	s.Delimiter = cmp.Or(s.Delimiter, chosen.delimiter)
	if s.Header != "" && s.Header != "yes" && s.Header != "no" {
		return s, errs.Newf(errs.ErrBadParameter, "--header %q: use yes or no", o.Header)
	}
	s.Encoding, err = input.ParseCharset(o.Encoding)
	if err != nil {
		return s, err
	}
	s.Source, err = parseColumn("--source", o.Source)
	if err != nil {
		return s, err
	}
	s.Target, err = parseColumn("--target", o.Target)
	if err != nil {
		return s, err
	}
	s.Weight, err = parseColumn("--weight", o.Weight)
	if err != nil {
		return s, err
	}
	if strings.EqualFold(o.Weight, "auto") {
		s.Weight = column.Choice{Auto: true}
	}
	if s.Source.Given() && s.Source == s.Target {
		return s, errs.Newf(errs.ErrBadParameter, "--source and --target are both %q", o.Source)
	}
	if s.Header == "no" && s.Source.Name+s.Target.Name != "" {
		return s, errs.Newf(errs.ErrBadParameter, "with --header no, give --source and --target as numbers")
	}
	return s, nil
}

func parseColumn(flag, text string) (column.Choice, error) {
	if !input.IsInteger(text) {
		return column.Choice{Name: text}, nil
	}
	number, err := strconv.Atoi(text)
	if err != nil || number < 1 || number > column.Max {
		return column.Choice{}, errs.Newf(errs.ErrBadParameter, "%s %s: columns are numbered from 1 to %d", flag, text, column.Max)
	}
	return column.Choice{Number: number}, nil
}
