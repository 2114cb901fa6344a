package edgefile

import (
	"context"
	"fmt"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/format/columnar"
	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/format/dimacs"
	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/format/gml"
	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/format/graphml"
	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/format/matrixmarket"
	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/format/metis"
	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/format/pajek"
	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/input"
	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/structured"
)

// format is one value of Options.Format.
type format struct {
	name string
	// parse reads a file. It is nil for delimited text, which package delimited
	// reads on several goroutines.
	parse func(*structured.Output) error
	// delimiter is the one that the name of a delimited format implies, if any.
	delimiter string
	// hasColumns means that parse heeds --source and --target.
	hasColumns bool
}

// formats lists every format that can be read. To add one, write its package
// under internal/format, add a row here, and say in recognise.go how to tell it.
var formats = []format{
	{name: "edgelist"},
	{name: "csv", delimiter: ","},
	{name: "tsv", delimiter: "\t"},
	{name: "mtx", parse: matrixmarket.Parse},
	{name: "metis", parse: metis.Parse},
	{name: "dimacs", parse: dimacs.Parse},
	{name: "pajek", parse: pajek.Parse},
	{name: "gml", parse: gml.Parse},
	{name: "graphml", parse: graphml.Parse},
	{name: "parquet", parse: columnar.Parse, hasColumns: true},
}

// Formats returns the values of Options.Format.
func Formats() []string {
	names := make([]string, len(formats))
	for i, row := range formats {
		names[i] = row.name
	}
	return names
}

func findFormat(name string) (format, bool) {
	for _, row := range formats {
		if row.name == name {
			return row, true
		}
	}
	return format{}, false
}

// reader emits the edges of a file and adds its findings to the file's report.
type reader func(context.Context, *input.File) error

// structuredReader returns the reader for a row of formats that has a parse
// function. guessed says that the file could also be an edge list.
func structuredReader(name string, guessed bool) reader {
	row, _ := findFormat(name)
	return func(ctx context.Context, f *input.File) error {
		f.Detected.Format = name
		if !row.hasColumns && (f.Source.Given() || f.Target.Given() || f.Header != "" || f.Delimiter != "") {
			f.Notice("--source, --target, --header and --delimiter do not apply to --format %s", name)
		}
		out := structured.NewOutput(ctx, f)
		err := out.Run(row.parse)
		switch {
		case out.Failed != nil:
			return out.Failed
		case err != nil && guessed:
			return fmt.Errorf("%w; the file was read as --format %s, so pass --format edgelist if each line is an edge", err, name)
		}
		return err
	}
}
