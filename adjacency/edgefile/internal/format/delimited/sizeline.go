package delimited

import (
	"slices"
	"strconv"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/input"
)

// METIS, and Matrix Market without its banner, are rows of numbers under a line
// of sizes, so they can pass for an edge list. Sometimes the sample shows which
// it is. Otherwise the only sign comes at the end, when the file has just as many
// rows as that line declares.

// sizeLine is a first row that may declare sizes. Each count is how many rows
// would follow it, or 0 if the sample rules that reading out.
type sizeLine struct {
	matrixEntries int64 // "rows columns entries"
	metisVertices int64 // "vertices edges", above neighbour lists
	listEdges     int64 // "vertices edges", above edges
	line          int64
}

// findSizeLine reads the first row as sizes. If the sample already shows that the
// file is "mtx" or "metis", it returns that name instead.
func findSizeLine(f *input.File, s sample) (line sizeLine, format string) {
	if s.delimiter != " " && s.delimiter != "\t" || len(s.rows) == 0 {
		return sizeLine{}, ""
	}
	first, body := s.rows[0], s.rows[1:]
	var sizes []int64
	for _, cell := range first.cells {
		size, err := strconv.ParseInt(cell, 10, 64)
		if err != nil || size < 0 {
			return sizeLine{}, ""
		}
		sizes = append(sizes, size)
	}
	if len(sizes) < 2 || len(sizes) > 4 {
		return sizeLine{}, ""
	}
	within := func(i int, least, most int64) bool {
		return !slices.ContainsFunc(body, func(r row) bool {
			n, err := strconv.ParseInt(r.cell(i), 10, 64)
			return err != nil || n < least || n > most
		})
	}
	width := usualWidth(body)
	uneven := countRows(body, func(r row) bool { return r.filled != width })
	ext := f.Extension
	isMatrix := len(sizes) == 3 && within(0, 1, sizes[0]) && within(1, 1, sizes[1])
	isMETIS := within(0, 1, sizes[0])

	switch {
	case f.Source.Given() || f.Target.Given():
		return sizeLine{}, ""
	case (ext == ".mtx" || ext == ".mm") && (len(sizes) == 3 || len(body) > 0 && body[0].count == 1):
		return sizeLine{}, "mtx"
	case ext == ".metis", ext == ".graph" && (isMETIS || uneven > 0 || width != len(sizes)):
		return sizeLine{}, "metis"
	case len(body) == 0:
		return sizeLine{}, ""
	case isMatrix && width == 2 && uneven == 0 && sizes[2] >= int64(len(body)):
		return sizeLine{}, "mtx"
	case isMETIS && len(body) >= 4 && 3*uneven > len(body):
		return sizeLine{}, "metis"
	}

	// In a tiny file the counts can agree by chance.
	const leastRows = 4
	result := sizeLine{line: first.line}
	if isMatrix && (sizes[0] == sizes[1] && sizes[2] > 1 || sizes[2] >= leastRows) {
		result.matrixEntries = sizes[2]
	}
	if isMETIS && within(1, 1, sizes[0]) && sizes[0] >= leastRows && 2*sizes[1] == sizes[0]*int64(width) {
		result.metisVertices = sizes[0]
	}
	if len(sizes) == 2 && within(0, 0, sizes[0]) && within(1, 0, sizes[0]) && sizes[1] > 1 {
		result.listEdges = sizes[1]
	}
	return result, ""
}

// check compares the line with the number of rows that followed it.
func (s sizeLine) check(f *input.File, rows int64) error {
	switch rows {
	case 0:
	case s.matrixEntries:
		return f.BadFile("this could be Matrix Market without its banner (choose with --format mtx or --format edgelist)")
	case s.metisVertices:
		return f.BadFile("this could be METIS (choose with --format metis or --format edgelist)")
	case s.listEdges:
		f.Notice("line %d was read as an edge but could count the vertices and edges; if it does, pass --header yes", s.line)
	}
	return nil
}
