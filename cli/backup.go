package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/heatwalk/heatwalk"
)

func (a *app) backupCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "backup DB DEST",
		Short: "Copy a store into a new folder, checking what is copied",
		Long:  "Copy a store into a new or empty folder, checking what is copied.\nThe copy is a store like any other.",
		Args:  takes(2, 2),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.read(args[0], func(db *heatwalk.DB) error {
				err := a.metered(cmd.Context(), func(ctx context.Context, progress func(heatwalk.Progress)) error {
					return db.Backup(ctx, args[1], progress)
				})
				if errors.Is(err, heatwalk.ErrExists) {
					return fmt.Errorf("%v", err) // without the advice that ingest gets
				} else if err != nil {
					return err
				}
				return a.printDone(cmd.Context(), db, "Copied %s to %s.\n", showName(args[1]))
			})
		},
	}
}
