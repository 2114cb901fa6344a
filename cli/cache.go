package cli

import (
	"context"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/heatwalk/heatwalk"
)

func (a *app) cacheCommand() *cobra.Command {
	return group("cache", "Inspect or empty a store's result cache",
		&cobra.Command{
			Use: "stats DB", Short: "Show the size of the result cache", Args: takes(1, 1),
			RunE: func(cmd *cobra.Command, args []string) error {
				return a.read(args[0], func(db *heatwalk.DB) error { return a.printCacheStats(cmd.Context(), db) })
			},
		},
		&cobra.Command{
			Use: "clear DB", Short: "Empty the result cache", Args: takes(1, 1),
			RunE: func(cmd *cobra.Command, args []string) error {
				return a.read(args[0], func(db *heatwalk.DB) error {
					if err := db.ClearCache(cmd.Context()); err != nil {
						return err
					}
					return a.printCacheStats(cmd.Context(), db)
				})
			},
		})
}

func (a *app) printCacheStats(ctx context.Context, db *heatwalk.DB) error {
	stats, err := db.CacheStats(ctx)
	if err != nil {
		return err
	}
	return a.print(stats, func() {
		a.printf("%s in the cache, %s", count(stats.Entries, "result", "results"), humanize.IBytes(uint64(stats.Bytes)))
		if stats.Limit > 0 {
			a.printf(" of %s", humanize.IBytes(uint64(stats.Limit)))
		}
		a.printf("\n")
	})
}
