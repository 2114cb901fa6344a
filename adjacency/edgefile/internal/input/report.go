package input

import "fmt"

// Report has the fields of edgefile.Report, which documents them.
type Report struct {
	Files    []Detected
	Skipped  int64
	BadLines []*LineError
	Notices  []string
}

// Detected has the fields of edgefile.Detected, which documents them.
type Detected struct {
	File, Format, Compression, Encoding, Delimiter string
	Header                                         bool
	Source, Target, Weight                         string
}

func (f *File) ReportDetected(seen Encodings) {
	if seen.western.Line > 0 {
		f.Detected.Encoding = "Windows-1252"
	}
	f.Report.Files = append(f.Report.Files, f.Detected)
}

func (f *File) Notice(format string, args ...any) {
	f.Report.Notices = append(f.Report.Notices, Printable(f.Name)+": "+fmt.Sprintf(format, args...))
}

// WeightAdvice ends a notice of unused columns or attributes.
func (f *File) WeightAdvice() string {
	if f.Weight.Given() {
		return ""
	}
	return " (--weight reads one as weights)"
}

func (f *File) NoticeUnweighted(edges int64) {
	if edges > 0 {
		f.Notice("edges with no weight were given 1: %d", edges)
	}
}

const BipartiteNotice = "the graph is bipartite and each side has its own numbers, so vertices are named r1, r2, … and c1, c2, …"

// Sighting is the first line on which something was seen, or the zero value.
type Sighting struct {
	Line int64
	Text string
}

func (s *Sighting) Note(line int64, text []byte) {
	if s.Line == 0 {
		*s = Sighting{line, Excerpt(text)}
	}
}

// Merge takes a sighting from a block that has the given number of lines above it.
func (s *Sighting) Merge(other Sighting, above int64) {
	if s.Line == 0 && other.Line > 0 {
		*s = Sighting{above + other.Line, other.Text}
	}
}
