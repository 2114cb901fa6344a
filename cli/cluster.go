package cli

import (
	"cmp"
	"context"
	"iter"

	"github.com/spf13/cobra"

	"github.com/heatwalk/heatwalk"
)

type clusterOptions struct {
	queryFlags
	files clusterFiles
	// details says that they are to be printed. The query also asks for them to fill a table.
	details  bool
	top      int
	topGiven bool
}

func (a *app) clusterCommand() *cobra.Command {
	o := &clusterOptions{queryFlags: queryFlags{app: a}}
	cmd := &cobra.Command{
		Use:   "cluster DB SEED...",
		Short: "Find the community around one vertex or several",
		Long: `Find the community around one vertex or several. No flag is needed.

The exit status is 3 if no cut is found. Put -- before a seed that starts with a dash.`,
		Example: `  heatwalk cluster friends.db ada
  heatwalk cluster --from friends.csv ada bo
  heatwalk cluster friends.db ada --levels
  heatwalk cluster friends.db ada --details --where city=Oslo --table ada.csv
  heatwalk cluster friends.db ada --plot ada.svg --output ada.graphml
  heatwalk cluster friends.db --seeds-file seeds.txt --json
  heatwalk cluster friends.db ada --phi 0.05 --size 100`,
		RunE: o.run,
	}
	flags := cmd.Flags()
	addCutFlags(flags, &o.query)
	flags.IntVar(&o.top, "top", 0, "how many members to list in text, the nearest first; 0 lists all (default: all, or a screenful on a terminal)")
	o.files.addTo(cmd)
	o.table.addTo(cmd, "table", "the members, with their details and attributes,")
	o.addRawFlag(cmd)
	o.addTo(cmd)
	// In a ranking these two only feed the paper's formula. Here they steer the cut.
	everydayHeading.take(flags.Lookup("size"))
	cutHeading.take(flags.Lookup("volume"))
	offer(cmd, "effort", "5", "max")
	offer(cmd, "select", "auto", "min", "target")
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("color-by", a.completeKeys))
	return cmd
}

func (o *clusterOptions) run(cmd *cobra.Command, args []string) error {
	dir, err := o.parse(cmd, args)
	if err != nil {
		return err
	}
	o.details = o.query.Details
	o.topGiven = cmd.Flags().Changed("top")
	if err := o.checkOutputs(); err != nil {
		return err
	}
	o.query.Details, o.query.Describe = o.details || o.table != "", !o.json
	if o.seedsFile != "" {
		return o.runBatch(cmd.Context(), dir, o.clusterAll)
	}
	return o.open(cmd.Context(), dir, func(db *heatwalk.DB) error { return o.runOne(cmd.Context(), db) })
}

func (o *clusterOptions) checkOutputs() error {
	switch table := string(o.table); {
	case o.top < 0:
		return usageErrorf("--top is %d, and must not be negative", o.top)
	case table == "-" && (o.files.takeStandardOutput() || o.query.Profile || o.details):
		return usageErrorf("with --table - standard output has no room for --plot -, --output -, --profile or --details")
	case table != "" && table == o.files.output:
		return usageErrorf("--table and --output name the same file")
	case o.details && o.files.takeStandardOutput():
		return usageErrorf("with --plot - or --output - standard output has no room for --details")
	}
	return o.checkFiles()
}

func (o *clusterOptions) runOne(ctx context.Context, db *heatwalk.DB) (err error) {
	var c *heatwalk.Cluster
	if o.files.wanted() {
		c, err = o.clusterToFiles(ctx, db)
	} else {
		c, err = db.Cluster(ctx, o.query)
	}
	if err != nil {
		return err
	}
	o.notice(c.Notices...)
	err = o.withMemberTable(ctx, db, func(add addMembers) error { return add(c.Seeds, c) })
	if err == nil && !o.files.takeStandardOutput() && o.table != "-" {
		err = o.printCluster(ctx, db, c, clusterText.showAlone)
	}
	if err != nil || c.Found {
		return err
	}
	return exitStatus(statusNoCut)
}

func (o *clusterOptions) clusterAll(ctx context.Context, db *heatwalk.DB, queries iter.Seq[heatwalk.Query], b *batch) error {
	return o.withMemberTable(ctx, db, func(add addMembers) error {
		for result := range db.ClusterBatch(ctx, queries, o.jobs) {
			c := result.Cluster
			err := b.take(ctx, result.Query, result.Err, func() ([]string, error) {
				if !c.Found {
					b.status = cmp.Or(b.status, statusNoCut)
				}
				if err := add(result.Query.Seeds, c); err != nil || o.table == "-" {
					return c.Notices, err
				}
				return c.Notices, o.printCluster(ctx, db, c, clusterText.showInBatch)
			})
			if err != nil {
				return err
			}
		}
		return b.end(ctx)
	})
}
