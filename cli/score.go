package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/heatwalk/heatwalk"
)

func (a *app) scoreCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "score DB FILE",
		Short: "Measure the set of vertices listed in FILE, one a line",
		Args:  takes(2, 2),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.read(args[0], func(db *heatwalk.DB) error {
				names, err := a.readSet(cmd.Context(), args[1])
				if err != nil {
					return err
				}
				m, err := db.Score(cmd.Context(), names)
				if err != nil {
					return err
				}
				return a.print(m, func() { a.printf("%s\n", showMeasure(m)) })
			})
		},
	}
}

func (a *app) readSet(ctx context.Context, path string) (names []string, err error) {
	lines, err := openLines(ctx, path)
	if err != nil {
		return nil, err
	}
	defer lines.close()
	err = lines.keepAll(a.memory/4, func(line string) error {
		names = append(names, parseName(line))
		return nil
	})
	return names, err
}
