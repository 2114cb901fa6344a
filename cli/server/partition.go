package server

import (
	"bufio"
	"context"
	"iter"

	"github.com/spf13/pflag"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/cli/internal/table"
	"github.com/heatwalk/heatwalk/internal/export"
)

var tableTypes = map[table.Format]string{
	table.CSV: "text/csv; charset=utf-8", table.TSV: "text/tab-separated-values; charset=utf-8", table.JSONLines: jsonLinesType,
}

func (c *call) partition() error {
	o, flags := new(heatwalk.PartitionOptions), newParameters()
	flags.Float64Var(&o.Resolution, "resolution", 0, "")
	flags.Int64Var(&o.MaxSize, "max-size", 0, "")
	flags.Uint64Var(&o.RandSeed, "rand-seed", 0, "")
	return c.divide(flags, o, func(ctx context.Context) (any, error) { return c.db.Partition(ctx, o) })
}

func (c *call) components() error {
	o, flags := new(heatwalk.ComponentsOptions), newParameters()
	flags.Float64Var(&o.MinWeight, "min-weight", 0, "")
	flags.Int64Var(&o.MaxDegree, "max-degree", 0, "")
	var common heatwalk.PartitionOptions
	return c.divide(flags, &common, func(ctx context.Context) (any, error) {
		o.Start, o.Save, o.Where = common.Start, common.Save, common.Where
		o.Table, o.Moves, o.NoCache = common.Table, common.Moves, common.NoCache
		return c.db.Components(ctx, o)
	})
}

// A summary's leaders, or the rows of a table that are on their way, take about this much at most.
const divisionBytes = 2 << 20

// divide replies with a summary or a table. It has no time limit, since it reads the whole graph, so only one runs at a time.
// Before it calls run, it sets the options that both kinds have.
func (c *call) divide(flags *pflag.FlagSet, o *heatwalk.PartitionOptions, run func(context.Context) (any, error)) error {
	format := flags.String("table", "", "")
	raw := flags.Bool("raw", false, "")
	changes := flags.Bool("changes", false, "")
	flags.StringVar(&o.Start, "start", "", "")
	flags.StringArrayVar(&o.Where, "where", nil, "")
	flags.StringVar(&o.Save, "save", "", "")
	flags.BoolVar(&o.NoCache, "no-cache", false, "")
	if err := c.parse(flags); err != nil {
		return err
	}
	contentType, wantsTable := tableTypes[table.Format(*format)]
	switch {
	case c.request.ContentLength != 0:
		return badRequest("%s takes its parameters in the address, and no body", c.request.URL.Path)
	case flags.Changed("table") && !wantsTable:
		return badRequest("table is %.100q; use csv, tsv or jsonl", *format)
	case flags.Changed("save") && o.Save == "", flags.Changed("start") && o.Start == "":
		return badRequest("save and start each need the name of an attribute")
	case *changes && !wantsTable:
		return badRequest("changes chooses the rows of a table, and needs table")
	case o.Save != "" && !c.Writable:
		return errReadOnly
	}
	ctx := c.request.Context()
	write := func(t table.Table, fill func(table.AddRow) error) error {
		t.Format = table.Format(*format)
		t.Formulas = &export.Formulas{Raw: *raw}
		out := bufio.NewWriter(c.as(contentType))
		if err := t.Write(ctx, out, fill); err != nil {
			return err
		}
		return out.Flush()
	}
	if *changes {
		o.Moves = func(moves iter.Seq2[heatwalk.Move, error]) error { return write(table.OfMoves(moves)) }
	} else if wantsTable {
		o.Table = func(m heatwalk.Memberships) error { return write(table.OfMemberships(m)) }
	}
	if err := await(ctx, c.wholeGraph, c.waits.slot); err != nil {
		return err
	}
	defer c.wholeGraph.Release(1)
	if err := c.hold(divisionBytes); err != nil {
		return err
	}
	summary, err := run(ctx)
	if err != nil || wantsTable {
		return err
	}
	return writeLine(c.as(jsonType), summary)
}
