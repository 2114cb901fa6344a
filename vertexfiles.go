package heatwalk

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/heatwalk/heatwalk/adjacency/edgefile"
	"github.com/heatwalk/heatwalk/internal/errs"
)

// WithVertexFiles returns a source of the same edges, and then of tables that have a vertex and
// its attributes in each row. Paths are as for [Files], and docs/input.md has the rules.
// The zero Source has no edges.
//
// With nil options the tables' layout is detected, and they share with the files of edges only the
// options on how text and names are written: Encoding, Comment, Escape, Missing, NumericIDs and SkipBad.
func (s Source) WithVertexFiles(paths []string, options *ReadOptions) Source {
	if len(paths) == 0 {
		return s
	}
	tables := *Files(paths, options).files
	if options == nil && s.files != nil {
		o := s.files.options
		tables.options = edgefile.Options{
			Encoding: o.Encoding, Comment: o.Comment, Escape: o.Escape, Missing: o.Missing, NumericIDs: o.NumericIDs, SkipBad: o.SkipBad, Borrowed: true,
		}
	}
	tables.options.Vertices = true
	before := s.read
	s.tables = append(slices.Clip(s.tables), tables)
	s.read = func(ctx context.Context, with reading, emit func(*edgefile.Batch) error) (report edgefile.Report, err error) {
		// A wrong path should not show only after the edges have been read.
		if _, err := tables.list(); err != nil {
			return report, err
		}
		if before != nil {
			report, err = before(ctx, with, func(batch *edgefile.Batch) error {
				with.schema = with.schema.WithSides(batch.Sides)
				return emit(batch)
			})
			if err != nil {
				return report, err
			}
		}
		more, err := tables.readTables(ctx, with, emit)
		report.Files, report.Skipped = append(report.Files, more.Files...), report.Skipped+more.Skipped
		report.BadLines, report.Notices = append(report.BadLines, more.BadLines...), append(report.Notices, more.Notices...)
		return report, err
	}
	return s
}

// readTables is read, with a word on any flag that an error advises and that would go to the edges.
func (s fileSource) readTables(ctx context.Context, with reading, emit func(*edgefile.Batch) error) (edgefile.Report, error) {
	report, err := s.read(ctx, with, emit)
	if s.options.Borrowed && slices.Contains([]string{"delimiter", "sheet", "member"}, errs.AdvisedFlag(err)) {
		err = fmt.Errorf("%w; here that flag is for the edges, so load the table afterwards with update --vertices", err)
	}
	return report, err
}

// noticeUnmatched returns a notice if the source's tables seem to describe another graph.
func (s Source) noticeUnmatched(rows RowReport, sides []string) []string {
	if len(s.tables) == 0 || rows.Rows == 0 || rows.IsolatedRows < rows.Rows {
		return nil
	}
	advice := "its column id or name, or else its first, must name them as the edges do"
	if len(sides) > 0 {
		advice = "its key column must be headed " + strings.Join(sides, " or ")
	}
	return []string{"no row of the table of vertices matches a vertex that has edges; " + advice}
}
