package cli

import (
	"bytes"
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/cli/internal/draw"
	"github.com/heatwalk/heatwalk/cli/internal/subgraphfile"
)

// clusterFiles is the files to write of one cluster.
type clusterFiles struct{ plot, colourBy, output string }

func (f *clusterFiles) addTo(cmd *cobra.Command) {
	outputHeading.add(cmd.Flags(), func(flags *pflag.FlagSet) {
		flags.StringVar(&f.plot, "plot", "", "draw the cluster and its sweep curve in this SVG `FILE`")
		flags.StringVar(&f.colourBy, "color-by", "", "colour the plot's members by this `ATTR`, in place of their heat")
		flags.StringVarP(&f.output, "output", "o", "",
			"write the cluster's subgraph, scores and attributes to this .csv, .graphml or .dot `FILE`")
	})
	// These fail only for a flag that does not exist.
	cobra.CheckErr(cmd.MarkFlagFilename("plot", "svg"))
	cobra.CheckErr(cmd.MarkFlagFilename("output", "csv", "graphml", "dot", "gv"))
}

func (f clusterFiles) wanted() bool { return f != clusterFiles{} }

func (f clusterFiles) takeStandardOutput() bool { return f.plot == "-" || f.output == "-" }

func (f clusterFiles) format() subgraphfile.Format {
	if f.output == "-" {
		return subgraphfile.CSV
	}
	return subgraphfile.FormatOf(f.output)
}

func (o *clusterOptions) checkFiles() error {
	switch f := o.files; {
	case f.colourBy != "" && f.plot == "":
		return usageErrorf("--color-by colours a plot, and needs --plot")
	case f.wanted() && o.seedsFile != "":
		return usageErrorf("--plot and --output are for one cluster, and not for --seeds-file")
	case f.plot != "" && f.plot != "-" && !strings.EqualFold(filepath.Ext(f.plot), ".svg"):
		return usageErrorf("a plot is SVG, so the name %s must end in .svg", showName(f.plot))
	case f.output != "" && !f.format().Known():
		return usageErrorf("the name %s does not say which format to write; end it in .csv, .graphml or .dot", showName(f.output))
	case f.takeStandardOutput() && (f.plot == f.output || o.json || o.query.Profile):
		return usageErrorf("standard output has room for one of --plot -, --output -, and --json or --profile")
	}
	return nil
}

// clusterToFiles answers the query, and writes its files from the same snapshot.
func (o *clusterOptions) clusterToFiles(ctx context.Context, db *heatwalk.DB) (c *heatwalk.Cluster, err error) {
	q := o.query
	if o.files.plot != "" {
		q.Profile, q.Describe = true, true
	}
	q.Details = q.Details || o.files.output != ""
	err = db.View(ctx, func(tx *heatwalk.Tx) error {
		c, err = tx.Cluster(q)
		if err == nil && o.files.plot != "" {
			err = o.writePlot(tx, draw.Subject{Query: q, Cluster: c, ColourBy: o.files.colourBy})
		}
		if err == nil && o.files.output != "" {
			err = o.writeSubgraph(tx, c)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	// The answer is what was asked for, whatever the files needed.
	if !o.query.Profile {
		c.Profile = nil
	}
	if !o.query.Details {
		c.Details = nil
	}
	if !o.query.Details && !o.query.Describe {
		c.Traits, c.Labels = nil, nil
	}
	return c, nil
}

func (o *clusterOptions) writePlot(tx *heatwalk.Tx, s draw.Subject) error {
	svg, err := draw.Plot(tx, s)
	if err != nil {
		return err
	}
	return o.writeFile(o.files.plot, func(w io.Writer) error {
		_, err := w.Write(svg)
		return err
	})
}

func (o *clusterOptions) writeSubgraph(tx *heatwalk.Tx, c *heatwalk.Cluster) error {
	graph, err := subgraphfile.Read(tx, c, o.files.format())
	if err != nil {
		return err
	}
	graph.Formulas = &o.formulas
	if o.files.output == "-" && isTerminal(os.Stdout) {
		// CSV keeps control characters, which a terminal would obey.
		var rows bytes.Buffer
		err := graph.Write(&rows)
		o.printf("%s", escapeLines(rows.String()))
		return err
	}
	return o.writeFile(o.files.output, graph.Write)
}
