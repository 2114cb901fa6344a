package cli

import (
	"context"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/cli/internal/jsonout"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/tune"
)

func (a *app) infoCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "info DB",
		Short: "Describe a store's graph",
		Args:  takes(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.read(args[0], func(db *heatwalk.DB) error {
				info, err := jsonout.ReadInfo(cmd.Context(), db)
				if err != nil {
					return err
				}
				a.warn(info.Info)
				return a.print(info, func() { a.showInfo(info) })
			})
		},
	}
}

func (a *app) showInfo(info jsonout.Info) {
	a.printf("vertices    %s\n", humanize.Comma(info.Vertices))
	a.printf("edges       %s\n", humanize.Comma(info.Edges))
	a.printf("neighbours  %.1f on average, %s at most\n", 2*float64(info.Edges)/float64(max(info.Vertices, 1)), humanize.Comma(info.MaxDegree))
	if info.Weighted {
		a.printf("weights     %s in all, %s on average\n", showAmount(info.Volume/2), showAmount(info.Volume/float64(2*max(info.Edges, 1))))
	}
	if len(info.Attributes) > 0 {
		a.printf("attributes  %s\n", showNames(info.Attributes))
	}
	if info.Label != "" {
		a.printf("label       %s\n", showName(info.Label))
	}
	if len(info.Outdated) > 0 {
		a.printf("out of date %s; the graph has changed since --save, and --start brings it up to date\n", showNames(info.Outdated))
	}
	if info.Tuning.Examples > 0 {
		examples := count(int64(info.Tuning.Examples), "example", "examples")
		a.printf("tuned       on %s, for %s\n", examples, tune.Describe(attr.Tuning(info.Tuning)))
	}
	if info.Pending > 0 {
		a.printf("pending     %s, not yet compacted\n", count(info.Pending, "change", "changes"))
	}
	a.printf("stored      %s, format %d\n", humanize.IBytes(uint64(info.Bytes)), info.Format)
}

func (a *app) warn(info heatwalk.Info) {
	if info.Warning != "" {
		a.notice("warning: " + info.Warning)
	}
}

func showSize(info heatwalk.Info) string {
	if info.Weighted {
		return count(info.Vertices, "vertex", "vertices") + " and " + count(info.Edges, "weighted edge", "weighted edges")
	}
	return count(info.Vertices, "vertex", "vertices") + " and " + count(info.Edges, "edge", "edges")
}

// printDone ends a command on a whole graph. Its JSON is that of info, and its
// format takes the graph's size and one detail.
func (a *app) printDone(ctx context.Context, db *heatwalk.DB, format, detail string) error {
	info, err := db.Info(ctx)
	if err != nil {
		return err
	}
	a.warn(info)
	return a.print(info, func() { a.printf(format, showSize(info), detail) })
}
