package cli

import (
	"cmp"
	"context"
	"os"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/cli/internal/importance"
)

type clusterOptions struct {
	queryFlags
	seedsFile string
	jobs      int
	files     clusterFiles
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
  heatwalk cluster friends.db ada --plot ada.svg --output ada.graphml
  heatwalk cluster friends.db --seeds-file seeds.txt --json
  heatwalk cluster friends.db ada --phi 0.05 --size 100`,
		RunE: o.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&o.seedsFile, "seeds-file", "", "run a query for each line of this `FILE`, with tabs between seeds")
	flags.Var(positiveFlag(&o.jobs), "jobs", "queries of a seeds file to run at once (default: one for each core)")
	addCutFlags(flags, &o.query)
	o.files.addTo(cmd)
	o.addTo(cmd)
	offer(cmd, "select", "auto", "min", "target")
	return cmd
}

func (o *clusterOptions) run(cmd *cobra.Command, args []string) error {
	dir, err := o.parse(cmd, args)
	if err != nil {
		return err
	}
	if err := o.checkFiles(); err != nil {
		return err
	}
	switch {
	case o.seedsFile != "":
		return o.runBatch(cmd.Context(), dir)
	case o.jobs != 0:
		return usageErrorf("--jobs needs --seeds-file")
	case len(o.query.Seeds) == 0:
		return usageErrorf("name at least one seed, or give --seeds-file")
	}
	return o.open(cmd.Context(), dir, func(db *heatwalk.DB) error { return o.runOne(cmd.Context(), db) })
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
	if !o.files.takeStandardOutput() {
		err = o.print(c, func() { o.showCluster(c) })
	}
	if err != nil || c.Found {
		return err
	}
	return exitStatus(statusNoCut)
}

func (o *clusterOptions) showCluster(c *heatwalk.Cluster) {
	if c.Found {
		o.printf("Community of %s: %s\n", showNames(c.Seeds), showMeasure(c.Measure))
		o.showMembers(importance.Order(c.Members, c.InnerDegrees))
		whose := "seed's"
		if len(c.Seeds) > 1 {
			whose = "seeds'"
		}
		o.printf("Attachment: %.0f%% of the %s edge weight stays inside\n", 100*c.Attachment, whose)
		if !c.ContainsSeeds {
			o.printf("This set leaves a seed out; --select auto never does.\n")
		}
	} else {
		o.printf("No cut found around %s. One may still exist: try another size, volume or phi.\n", showNames(c.Seeds))
	}
	if c.Unrefined != nil {
		o.printf("Refined from %s\n", showMeasure(*c.Unrefined))
	}
	if len(c.Levels) > 0 {
		o.showLevels(c)
	} else {
		o.showAlternatives(c)
	}
	o.showProfile(c.Profile)
	o.printf("%s\n", showWork(c.Params, c.Stats, c.Cached))
}

func (o *clusterOptions) showAlternatives(c *heatwalk.Cluster) {
	flag := "--members"
	if c.Params.Level > 0 {
		flag = "--levels --members"
	}
	for _, m := range c.Alternatives {
		kind := "Wider:  "
		if m.Size < cmp.Or(c.Unrefined, &c.Measure).Size {
			kind = "Tighter:"
		}
		o.printf("%s %s %-5d conductance %.4g\n", kind, flag, m.Size, m.Conductance)
	}
}

// showLevels gives each level with the most important of the members that it adds.
func (o *clusterOptions) showLevels(c *heatwalk.Cluster) {
	const mostNamed = 8
	before := 0
	for i, level := range c.Levels {
		note := ""
		if level.Size == cmp.Or(c.Unrefined, &c.Measure).Size {
			note = ", shown above"
		}
		o.printf("Level %d: %s%s\n", i+1, showMeasure(level.Measure), note)
		added := importance.Order(level.Members[before:], level.InnerDegrees[before:])
		names := showNames(added[:min(len(added), mostNamed)])
		if len(added) > mostNamed {
			names += " and " + count(int64(len(added)-mostNamed), "other", "others")
		}
		if i > 0 {
			names = "adds " + names
		}
		o.printf("  %s\n", names)
		before = level.Size
	}
}

func (o *clusterOptions) showProfile(profile []heatwalk.SweepPoint) {
	if len(profile) > 0 {
		o.printf("%7s %10s %10s  %-11s  %-11s  %s\n", "size", "volume", "cut", "conductance", "score", "vertex")
	}
	for _, p := range profile {
		o.printf("%7d %10s %10s  %-11.4g  %-11.4g  %s\n", p.Size, showAmount(p.Volume), showAmount(p.Cut), p.Conductance, p.Score, showName(p.Vertex))
	}
}

// showMembers wraps the names. A terminal gets a screenful at most, and a file or pipe all.
func (o *clusterOptions) showMembers(members []string) {
	const width, screenful = 78, 20
	column, lines, terminal := 0, 1, isTerminal(os.Stdout)
	for i, member := range members {
		name := showInList(member)
		length := utf8.RuneCountInString(name) + 2
		switch {
		case i == 0:
			o.printf("  ")
		case column+length <= width:
			o.printf(", ")
		case terminal && lines == screenful:
			o.printf("\n  and %d more; --json lists them all\n", len(members)-i)
			return
		default:
			o.printf(",\n  ")
			column, lines = 0, lines+1
		}
		o.printf("%s", name)
		column += length
	}
	o.printf("\n")
}
