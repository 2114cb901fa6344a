// Package input is what every file format works with: the open File with its
// settings, the Batch that edges go out in, the rules for lines, names and
// numbers, and the errors and notices that reach the user.
package input

import (
	"io"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/column"
)

// File is one input being read, with all that a format needs.
type File struct {
	Settings
	Limits
	Name string
	// Extension is in lower case and ignores a compressor's: ".csv" for "A.CSV.gz".
	Extension string
	InArchive bool

	// Text is the content, uncompressed. It is UTF-8 unless Charset is Undecided.
	Text    *Window
	Charset Charset
	// Direct is the same content, if it can be read at any offset without a copy.
	Direct *io.SectionReader

	// Detected is filled in by the format, and added to Report by ReportDetected.
	Detected Detected
	Report   *Report
	Emit     func(*Batch) error
	// ReportProgress tells the caller how many raw bytes have been read.
	ReportProgress func()
}

// Settings is edgefile.Options, checked and parsed.
type Settings struct {
	Format string
	// IsDelimited means that the file is delimited text, whatever it resembles.
	IsDelimited    bool
	Delimiter      string
	Header         string
	Encoding       Charset
	Source, Target column.Choice
	Weight         column.Choice
	SkipBad        bool
	Memory         int64
	Scratch        func() (ScratchFile, error)
}

// NamesColumns reports whether the user chose any column by name, which implies a header.
func (s Settings) NamesColumns() bool { return s.Source.Name+s.Target.Name+s.Weight.Name != "" }

// Limits holds the sizes that tests shrink to reach the large-input paths.
type Limits struct {
	BlockSize   int // bytes of text that are parsed, or emitted, at a time
	MaxRecord   int // bytes
	Workers     int
	MaxVertices uint64
}

// ScratchFile is written from the start and read anywhere.
type ScratchFile = interface {
	io.Writer
	io.ReaderAt
	io.Closer
}
