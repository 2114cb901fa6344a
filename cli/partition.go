package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/cli/internal/table"
)

// divideOptions is what partition and components share.
type divideOptions struct {
	*app
	output        tablePath
	save, tempDir string
	noCache       bool
}

func (a *app) partitionCommand() *cobra.Command {
	o, options := &divideOptions{app: a}, new(heatwalk.PartitionOptions)
	cmd := &cobra.Command{
		Use:   "partition DB",
		Short: "Divide the whole graph into communities",
		Long: `Divide the whole graph into communities, by the Leiden method.

It prints a summary. --output writes each vertex's community, numbered from 0 by
falling size, and then the finer communities within it, from level_1, the tightest.
The result is kept in the store, so asking again of an unchanged graph is quick.`,
		Example: `  heatwalk partition friends.db --output communities.csv
  heatwalk partition friends.db --max-size 500 --save community`,
		Args: takes(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return o.run(cmd, args[0], func(ctx context.Context, db *heatwalk.DB, progress func(heatwalk.Progress)) (show func() error, _ error) {
				options.Table, options.Save, options.NoCache, options.Progress = o.tableWriter(ctx), o.save, o.noCache, progress
				p, err := db.Partition(ctx, options)
				return func() error { return a.print(p, func() { o.printPartition(p) }) }, err
			})
		},
	}
	cmd.Flags().Var(positiveFlag(&options.Resolution), "resolution", "higher gives more and smaller communities (default 1)")
	cmd.Flags().Var(positiveFlag(&options.MaxSize), "max-size", "split each community that has more vertices")
	cmd.Flags().Uint64Var(&options.RandSeed, "rand-seed", 0, "which order the vertices move in (the default is fixed)")
	o.addTo(cmd, "community")
	return cmd
}

func (a *app) componentsCommand() *cobra.Command {
	o, options := &divideOptions{app: a}, new(heatwalk.ComponentsOptions)
	cmd := &cobra.Command{
		Use:   "components DB",
		Short: "Find the connected components",
		Long: `Find the connected components, in one pass over the graph.

It prints a summary. --output writes each vertex's component in the column
community, numbered from 0 by falling size. A vertex whose edges are all ignored
is a component of its own.`,
		Example: `  heatwalk components friends.db
  heatwalk components matches.db --min-weight 0.9 --max-degree 1000 --output same.csv`,
		Args: takes(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return o.run(cmd, args[0], func(ctx context.Context, db *heatwalk.DB, progress func(heatwalk.Progress)) (show func() error, _ error) {
				options.Table, options.Save, options.NoCache, options.Progress = o.tableWriter(ctx), o.save, o.noCache, progress
				c, err := db.Components(ctx, options)
				return func() error { return a.print(c, func() { o.printComponents(c) }) }, err
			})
		},
	}
	cmd.Flags().Var(positiveFlag(&options.MinWeight), "min-weight", "ignore the edges that weigh less")
	cmd.Flags().Var(positiveFlag(&options.MaxDegree), "max-degree", "ignore the edges of any vertex with more neighbours")
	o.addTo(cmd, "component")
	return cmd
}

func (o *divideOptions) addTo(cmd *cobra.Command, noun string) {
	o.output.addTo(cmd, "output", "each vertex's "+noun)
	o.addRawFlag(cmd)
	cmd.Flags().StringVar(&o.save, "save", "", "store each vertex's "+noun+" as the attribute `ATTR`")
	cmd.Flags().BoolVar(&o.noCache, "no-cache", false, "neither read nor write the result cache")
	cmd.Flags().StringVar(&o.tempDir, "tmp", "", "folder for scratch files")
}

// run has divide do the work, and then shows its summary, unless the table has taken standard output.
func (o *divideOptions) run(cmd *cobra.Command, dir string, divide func(context.Context, *heatwalk.DB, func(heatwalk.Progress)) (show func() error, _ error)) error {
	if cmd.Flags().Changed("save") && o.save == "" {
		return usageErrorf("--save needs the name of an attribute")
	}
	if err := o.checkTable(o.output); err != nil {
		return err
	}
	if err := checkFolderOf(string(o.output)); err != nil {
		return err
	}
	keepHeapSmall()
	return o.open(dir, heatwalk.Options{ReadOnly: o.save == "", TempDir: o.tempDir}, func(db *heatwalk.DB) error {
		var show func() error
		err := o.metered(cmd.Context(), func(ctx context.Context, progress func(heatwalk.Progress)) (err error) {
			show, err = divide(ctx, db, progress)
			return err
		})
		if err != nil || o.output == "-" {
			return err
		}
		return show()
	})
}

// tableWriter is nil without --output.
func (o *divideOptions) tableWriter(ctx context.Context) func(heatwalk.Memberships) error {
	if o.output == "" {
		return nil
	}
	return func(m heatwalk.Memberships) error {
		t, fill := table.OfMemberships(m)
		return o.writeTable(ctx, o.output, t, fill)
	}
}
