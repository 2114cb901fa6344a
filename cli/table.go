package cli

import (
	"cmp"
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/cli/internal/nearest"
	"github.com/heatwalk/heatwalk/cli/internal/table"
)

// tablePath is a file for a table, or "-" for CSV on standard output.
type tablePath string

func (p *tablePath) addTo(cmd *cobra.Command, flag, what string) {
	shorthand := ""
	if flag == "output" {
		shorthand = "o"
	}
	outputHeading.add(cmd.Flags(), func(flags *pflag.FlagSet) {
		flags.StringVarP((*string)(p), flag, shorthand, "",
			"write "+what+" to this .csv, .tsv, .jsonl or .parquet `FILE`")
	})
	// This fails only for a flag that does not exist.
	cobra.CheckErr(cmd.MarkFlagFilename(flag, "csv", "tsv", "jsonl", "ndjson", "parquet"))
}

// addRawFlag is for every command that writes CSV or TSV.
func (a *app) addRawFlag(cmd *cobra.Command) {
	outputHeading.add(cmd.Flags(), func(flags *pflag.FlagSet) {
		flags.BoolVar(&a.formulas.Raw, "raw", false,
			"in CSV and TSV, put no ' before text that a spreadsheet would run")
	})
}

// noticeApostrophes tells of text that was changed, since a join on it would fail in silence.
func (a *app) noticeApostrophes() {
	if a.formulas.Escaped {
		a.notice("text that a spreadsheet would run, such as @ann, was written with a leading '; " +
			"to keep it as it is, pass --raw or write a table as Parquet")
	}
}

func (p tablePath) format() table.Format {
	if p == "-" {
		return table.CSV
	}
	return table.FormatOf(string(p))
}

func (a *app) checkTable(path tablePath) error {
	switch {
	case path != "" && path.format() == "":
		return usageErrorf("the name %s does not say which format to write; end it in .csv, .tsv, .jsonl or .parquet", showName(string(path)))
	case path == "-" && a.json:
		return usageErrorf("standard output has room for the table or for --json; name a file for the table")
	}
	return nil
}

// writeTable writes the rows that fill adds, in the format that path names.
func (a *app) writeTable(ctx context.Context, path tablePath, t table.Table, fill func(table.AddRow) error) error {
	t.Format = path.format()
	t.TempDir = filepath.Dir(string(path))
	t.Formulas = &a.formulas
	return a.writeFile(string(path), func(w io.Writer) error {
		if path == "-" && isTerminal(os.Stdout) {
			w = terminalWriter{w}
		}
		return t.Write(ctx, w, fill)
	})
}

// terminalWriter escapes the control characters that CSV keeps, and a terminal would obey.
type terminalWriter struct{ io.Writer }

func (w terminalWriter) Write(row []byte) (int, error) {
	_, err := io.WriteString(w.Writer, escapeLines(string(row)))
	return len(row), err
}

var (
	scoreColumns = []table.Column{
		{Name: "vertex", Type: table.Text}, {Name: "label", Type: table.Text}, {Name: "score", Type: table.Number}, {Name: "degree", Type: table.Number},
	}
	detailColumns = slices.Concat(scoreColumns, []table.Column{{Name: "inside", Type: table.Number}, {Name: "strongest", Type: table.Text}})
)

func scoreCells(vertex, label string, score, degree float64) []heatwalk.Value {
	cells := []heatwalk.Value{heatwalk.TextValue(vertex), {}, heatwalk.NumberValue(score), heatwalk.NumberValue(degree)}
	if label != "" {
		cells[1] = heatwalk.TextValue(label)
	}
	return cells
}

// keysBesideLabel leaves out an attribute that would repeat the column "label" in both name and values.
func keysBesideLabel(schema heatwalk.Schema) []string {
	return slices.DeleteFunc(schema.Keys, func(key string) bool { return key == "label" && key == schema.Label })
}

// addResult adds a row to the table of --table, for a query with its seeds as they were given.
type addResult func(seeds []string, cells []heatwalk.Value, attributes heatwalk.Attributes) error

// writeResults writes the table of --table. In a batch, each row starts with its query.
func (f *queryFlags) writeResults(ctx context.Context, db *heatwalk.DB, columns []table.Column, fill func(addResult) error) error {
	schema, err := db.Schema(ctx)
	if err != nil {
		return err
	}
	if f.seedsFile != "" {
		columns = slices.Concat([]table.Column{{Name: "query", Type: table.Text}}, columns)
	}
	return f.writeTable(ctx, f.table, table.Table{Columns: columns, Keys: keysBesideLabel(schema)}, func(add table.AddRow) error {
		return fill(func(seeds []string, cells []heatwalk.Value, attributes heatwalk.Attributes) error {
			if f.seedsFile != "" {
				cells = slices.Insert(cells, 0, heatwalk.TextValue(strings.Join(seeds, "; ")))
			}
			return add(cells, attributes)
		})
	})
}

// addScores adds a ranking to the table of --table.
type addScores func(seeds []string, r *heatwalk.Ranking) error

// withScoreTable runs some queries, and writes any --table of the rankings that they add.
func (o *rankOptions) withScoreTable(ctx context.Context, db *heatwalk.DB, queries func(addScores) error) error {
	if o.table == "" {
		return queries(func([]string, *heatwalk.Ranking) error { return nil })
	}
	return o.writeResults(ctx, db, scoreColumns, func(add addResult) error {
		return queries(func(seeds []string, r *heatwalk.Ranking) error {
			for _, s := range r.Scores {
				if err := add(seeds, scoreCells(s.Vertex, s.Label, s.Score, s.Degree), s.Attributes); err != nil {
					return err
				}
			}
			return nil
		})
	})
}

// addMembers adds a cluster's members to the table of --table.
type addMembers func(seeds []string, c *heatwalk.Cluster) error

// withMemberTable runs some queries, and writes any --table of the clusters that they add.
func (o *clusterOptions) withMemberTable(ctx context.Context, db *heatwalk.DB, queries func(addMembers) error) error {
	if o.table == "" {
		return queries(func([]string, *heatwalk.Cluster) error { return nil })
	}
	info, err := db.Info(ctx)
	if err != nil {
		return err
	}
	return o.writeResults(ctx, db, detailColumns, func(add addResult) error {
		return queries(func(seeds []string, c *heatwalk.Cluster) error {
			for _, d := range nearest.Details(c) {
				if err := add(seeds, detailCells(d, info.Weighted), d.Attributes); err != nil {
					return err
				}
			}
			return nil
		})
	})
}

func detailCells(d heatwalk.Detail, weighted bool) []heatwalk.Value {
	ties := make([]string, len(d.Strongest))
	for i, tie := range d.Strongest {
		ties[i] = cmp.Or(tie.Label, tie.Vertex)
		if weighted {
			ties[i] += ": " + heatwalk.NumberValue(tie.Weight).String()
		}
	}
	return append(scoreCells(d.Vertex, d.Label, d.Score, d.Degree), heatwalk.NumberValue(d.Inside), heatwalk.TextValue(strings.Join(ties, "; ")))
}
