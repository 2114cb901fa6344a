package cli

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/cli/internal/table"
)

type communityOptions struct {
	*app
	options heatwalk.CommunityOptions
	top     int
	table   tablePath
}

func (a *app) communityCommand() *cobra.Command {
	o := &communityOptions{app: a}
	cmd := &cobra.Command{
		Use:   "community DB ATTR N",
		Short: "Show one saved community: its leaders, traits, parts and neighbours",
		Example: `  heatwalk community friends.db community 3
  heatwalk community friends.db community 120 --level 1 --table members.csv`,
		Args: takes(3, 3),
		RunE: o.run,
	}
	flags := cmd.Flags()
	flags.Var(positiveFlag(&o.options.Level), "level", "the level that N belongs to, from 1 for the tightest (default: the widest)")
	flags.IntVar(&o.top, "top", 20, "how many members to list, the leaders first; 0 lists all")
	flags.StringArrayVar(&o.options.Where, "where", nil, "list only the vertices that pass this `TEST`; may be repeated")
	flags.Var(positiveFlag(&o.options.SkipParts), "skip-parts", "leave out so many of the largest parts, to see the next")
	o.table.addTo(cmd, "table", "all the members that pass, with their attributes,")
	o.addRawFlag(cmd)
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("where", a.completeKeys))
	return cmd
}

func (o *communityOptions) run(cmd *cobra.Command, args []string) error {
	number, err := strconv.ParseUint(args[2], 10, 32)
	switch {
	case err != nil:
		return usageErrorf("%s is not the number of a community", showName(args[2]))
	case o.top < 0:
		return usageErrorf("--top is %d, and must not be negative", o.top)
	}
	if err := o.checkTable(o.table); err != nil {
		return err
	}
	o.top = cmp.Or(o.top, math.MaxInt)
	if o.options.Top = o.top; o.table != "" {
		o.options.Top = math.MaxInt
	}
	return o.read(args[0], func(db *heatwalk.DB) error {
		c, err := db.Community(cmd.Context(), args[1], int64(number), &o.options)
		if err != nil {
			return err
		}
		if c.Outdated {
			o.notice("the graph has changed since " + showName(c.Attribute) + " was saved")
		}
		if o.table != "" {
			err = o.writeMembers(cmd.Context(), db, c.Leaders)
		}
		if err != nil || o.table == "-" {
			return err
		}
		c.Leaders = c.Leaders[:min(len(c.Leaders), o.top)]
		return o.print(c, func() { o.show(c) })
	})
}

func (o *communityOptions) writeMembers(ctx context.Context, db *heatwalk.DB, members []heatwalk.Vertex) error {
	schema, err := db.Schema(ctx)
	if err != nil {
		return err
	}
	const score = 2 // which a member has not
	columns := slices.Delete(slices.Clone(scoreColumns), score, score+1)
	return o.writeTable(ctx, o.table, table.Table{Columns: columns, Keys: keysBesideLabel(schema)}, func(add table.AddRow) error {
		for _, m := range members {
			if err := add(slices.Delete(scoreCells(m.Name, m.Label, 0, m.Degree), score, score+1), m.Attributes); err != nil {
				return err
			}
		}
		return nil
	})
}

func (o *communityOptions) show(c *heatwalk.SavedCommunity) {
	o.printf("Community %d of %s, at level %d of %d: %s\n", c.Number, showName(c.Attribute), c.Level, c.Levels, showMeasure(c.Measure))
	for i, number := range c.Within {
		o.printf("Within community %d, at level %d\n", number, c.Level+1+i)
	}
	o.showTraits(c.Traits)
	rows := [][]string{{"degree", "leading member"}}
	for _, leader := range c.Leaders {
		rows = append(rows, []string{showAmount(leader.Degree), showName(cmp.Or(leader.Label, leader.Name))})
	}
	o.printf("\n")
	o.printColumns(rows)

	shown := c.Parts[:min(len(c.Parts), mostShown)]
	o.printCommunities("part", shown)
	if len(shown) > 0 && len(shown) < c.PartCount {
		o.printf("These are %d of its %s. ", len(shown), count(int64(c.PartCount), "part", "parts"))
	}
	if len(shown) > 0 {
		o.printf("To see a part, give its number with --level %d.\n", c.Level-1)
	}
	rows = [][]string{{"neighbour", "vertices", "weight to it", "leading members"}}
	for _, neighbor := range c.Neighbors {
		cells := communityCells(neighbor.Community)
		cells[2] = showAmount(neighbor.Weight)
		rows = append(rows, cells)
	}
	if len(c.Neighbors) > 0 {
		o.printf("\n")
		o.printColumns(rows)
	}
}
