package cli

import (
	"github.com/spf13/cobra"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/cli/internal/jsonout"
)

func (a *app) neighborsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "neighbors DB VERTEX",
		Short: "List a vertex's neighbours, one a line, with any weights",
		Args:  takes(2, 2),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.read(args[0], func(db *heatwalk.DB) error {
				return db.View(cmd.Context(), func(tx *heatwalk.Tx) error { return a.printNeighbors(tx, args[1]) })
			})
		},
	}
}

func (a *app) printNeighbors(tx *heatwalk.Tx, vertex string) error {
	if a.json {
		return jsonout.WriteNeighbors(a.out, tx, vertex)
	}
	weighted, err := tx.Weighted()
	if err != nil {
		return err
	}
	for edge, err := range tx.Neighbors(vertex) {
		if err != nil {
			return err
		}
		a.printf("%s", showName(edge.Target))
		if weighted {
			a.printf("\t%v", edge.Weight)
		}
		a.printf("\n")
	}
	return nil
}
