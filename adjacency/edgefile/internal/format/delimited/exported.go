package delimited

import (
	"regexp"
	"strings"

	"github.com/heatwalk/heatwalk/internal/export"
)

var (
	exportedEdgeList = regexp.MustCompile(`^` + regexp.QuoteMeta(export.EdgeListMark) + `(, weight)?[\r\n]`)
	exportedCSV      = regexp.MustCompile(`^source,target(,weight)?,` + export.EscapeColumn + `[\r\n]`)
)

// ExportDelimiter returns the delimiter of a file whose first line says that
// heatwalk wrote it, or "". Nothing is guessed about such a file.
func ExportDelimiter(head []byte) string {
	head = head[:min(len(head), 128)]
	switch {
	case exportedEdgeList.Match(head):
		return "\t"
	case exportedCSV.Match(head):
		return ","
	}
	return ""
}

// exportHeader returns the header of a file that heatwalk wrote: its first row, or
// the names in the comment on its first line.
func exportHeader(s sample) header {
	if len(s.comments) == 0 || s.comments[0].line > 1 {
		if len(s.rows) == 0 {
			return header{}
		}
		return header{row: s.rows[0], found: true, body: s.rows[1:]}
	}
	first := s.comments[0]
	_, names, _ := strings.Cut(string(first.text), ":")
	return header{row: first.resplit([]byte(names), ","), found: true, commented: true, body: s.rows}
}
