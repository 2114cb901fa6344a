package delimited

import (
	"slices"
	"strings"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/column"
	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/input"
)

// refuseLookalike stops text that splits into columns but whose first two are
// plainly not the ends of edges.
func refuseLookalike(f *input.File, h header) error {
	if f.IsDelimited || f.Source.Given() || f.Target.Given() || len(h.body) == 0 {
		return nil
	}
	if _, _, known := column.FindEnds(h.cells); known {
		return nil
	}
	every := func(test func(row) bool) bool { return countRows(h.body, test) == len(h.body) }
	first := h.body[0]
	switch {
	case column.Fold(h.cell(0)) == "id" && slices.Contains([]string{"label", "name"}, column.Fold(h.cell(1))):
		return f.BadLine(h.line, h.text, "this looks like a list of vertices (if it has edges, choose them with --source and --target)")
	case every(hasArrow):
		return f.BadLine(first.line, first.text, "the second field is an arrow (pass --source 1 --target 3)")
	case every(isTuple):
		return f.Unsupported("a list of pairs in brackets")
	case every(startsWithLabel):
		return f.Unsupported("an adjacency list")
	case len(h.body) > 2 && every(isBitRow):
		return f.Unsupported("an adjacency matrix")
	}
	return nil
}

// hasArrow matches "a -> b".
func hasArrow(r row) bool {
	return r.filled > 2 && r.cell(1) != "" && strings.Trim(r.cell(1), "-=<>→↔") == ""
}

// isTuple matches "(1, 2)" and "[1, 2]".
func isTuple(r row) bool {
	first := r.cell(0)
	return !r.dict && first != "" && (first[0] == '(' || first[0] == '[') && !strings.ContainsAny(first, ")]")
}

// startsWithLabel matches "1: 2 3".
func startsWithLabel(r row) bool {
	label, _, _ := strings.Cut(r.cell(0), " ")
	number, ok := strings.CutSuffix(label, ":")
	return ok && input.IsInteger(number)
}

// isBitRow matches "0 1 0".
func isBitRow(r row) bool {
	return r.filled > 2 && !slices.ContainsFunc(r.cells, func(cell string) bool {
		return !slices.Contains([]string{"", "0", "1", "0.0", "1.0"}, cell)
	})
}
