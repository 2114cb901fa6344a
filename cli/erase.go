package cli

import (
	"github.com/spf13/cobra"

	"github.com/heatwalk/heatwalk"
)

func (a *app) eraseCommand() *cobra.Command {
	var tempDir string
	cmd := &cobra.Command{
		Use:   "erase DB VERTEX...",
		Short: "Remove vertices, and every trace of them from the store's files",
		Long: `Remove vertices with their edges, and every trace of them from the store's files.

This rewrites the graph, so name all the vertices at once. Earlier backups and
published copies are not changed. If it is interrupted, run it again.

A VERTEX is a name, or "label [name]". A label alone will do if it is not a whole
number and looks like no name in the graph, so that a repeat erases nothing more.`,
		Example:           "  heatwalk erase friends.db ada",
		Args:              takes(2, -1),
		ValidArgsFunction: a.completeVertices,
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.write(args[0], tempDir, func(db *heatwalk.DB) error {
				meter := a.newMeter()
				report, err := db.Erase(cmd.Context(), args[1:], meter.update)
				meter.clear()
				if err != nil {
					return err
				}
				if len(report.Absent) > 0 {
					a.notice("not in the graph: " + showNames(report.Absent))
				}
				a.notice(report.Notices...)
				return a.print(report, func() {
					a.printf("Erased %s. The graph has %s.\n", count(report.Erased, "vertex", "vertices"), showSize(report.Info))
				})
			})
		},
	}
	cmd.Flags().StringVar(&tempDir, "tmp", "", "folder for scratch files")
	return cmd
}
