package cli

import (
	"bytes"
	"context"
	"regexp"

	"github.com/spf13/cobra"

	"github.com/heatwalk/heatwalk"
)

type tuneOptions struct {
	*app
	options heatwalk.TuneOptions
	clear   bool
}

func (a *app) tuneCommand() *cobra.Command {
	o := &tuneOptions{app: a}
	cmd := &cobra.Command{
		Use:   "tune DB [FILE]",
		Short: "Learn from a few example communities what cluster should look for",
		Long: `Learn from a few example communities what cluster should look for, and store that if it helps.

FILE has a community on each line, with tabs between its members, or is a table with the
columns vertex and community. A member is a name or a label. - is standard input.`,
		Example: `  heatwalk tune friends.db teams.txt
  heatwalk tune friends.db --by team --dry-run
  heatwalk tune friends.db --clear`,
		Args: takes(1, 2),
		RunE: o.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&o.options.By, "by", "", "take the vertices that share a value of the attribute `ATTR` as an example")
	flags.BoolVar(&o.options.DryRun, "dry-run", false, "say how well the examples are found, and store nothing")
	flags.BoolVar(&o.clear, "clear", false, "forget what was learnt")
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("by", a.completeKeys))
	return cmd
}

func (o *tuneOptions) run(cmd *cobra.Command, args []string) error {
	ctx, dir, hasFile := cmd.Context(), args[0], len(args) == 2
	switch {
	case o.clear && (hasFile || o.options.By != "" || o.options.DryRun):
		return usageErrorf("--clear takes no examples and no --dry-run")
	case o.clear:
		return o.write(dir, "", func(db *heatwalk.DB) error { return o.clearTuning(ctx, db) })
	case hasFile == (o.options.By != ""):
		return usageErrorf("give either a file of examples or --by")
	case !hasFile:
		return o.tune(ctx, dir, nil)
	}
	file, err := openLines(ctx, args[1])
	if err != nil {
		return err
	}
	defer file.close()
	if isTable(file) {
		columns := &heatwalk.ReadOptions{Source: "vertex", Target: "community", Missing: "\n"}
		o.options.Table = heatwalk.Reader(file.name, file.text, columns)
		return o.tune(ctx, dir, nil)
	}
	var examples [][]string
	err = file.keepAll(o.memory/4, func(line string) error {
		examples = append(examples, namesIn(line))
		return nil
	})
	if err != nil {
		return err
	}
	return o.tune(ctx, dir, examples)
}

var tableHeader = regexp.MustCompile(`(?i)\A\s*.*(\bvertex\b.*\bcommunity\b|\bcommunity\b.*\bvertex\b)`)

// isTable reports whether a file names both columns in its first line, or is no text, as Parquet is not.
func isTable(file *lineFile) bool {
	start, _ := file.text.Peek(file.text.Size()) // an error comes again when the file is read
	return tableHeader.Match(start) || bytes.IndexByte(start, 0) >= 0
}

func (o *tuneOptions) tune(ctx context.Context, dir string, examples [][]string) error {
	return o.open(dir, heatwalk.Options{ReadOnly: o.options.DryRun}, func(db *heatwalk.DB) error {
		meter := o.newMeter()
		o.options.Progress = meter.update
		report, err := db.Tune(ctx, examples, &o.options)
		meter.clear()
		if err != nil {
			return err
		}
		o.notice(report.Notices...)
		return o.print(report, func() { o.showTuning(report) })
	})
}

func (o *tuneOptions) showTuning(r *heatwalk.TuneReport) {
	o.printf("Learnt from %s: %s.\n", count(int64(r.Examples), "example", "examples"), r.Prefers)
	how := "Each example was found with what the others taught."
	if r.Examples == 1 {
		how = "That is on the example itself."
	}
	o.printf("F1 is %.3f untuned and %.3f tuned, where 1 is a perfect match. %s\n", r.F1Before, r.F1After, how)
	switch {
	case r.Stored:
		o.printf("Stored. cluster now uses it, unless you give --untuned.\n")
	case o.options.DryRun:
		o.printf("This was a dry run, so nothing was stored.\n")
	default:
		o.printf("That is no gain, so nothing was stored, and any earlier tuning stays.\n")
	}
}

func (o *tuneOptions) clearTuning(ctx context.Context, db *heatwalk.DB) error {
	if err := db.ClearTuning(ctx); err != nil {
		return err
	}
	return o.printDone(ctx, db, "The graph of %s is %s.\n", "untuned")
}
