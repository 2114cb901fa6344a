package cli

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/heatwalk/heatwalk"
)

type rankOptions struct {
	queryFlags
	top int
}

func (a *app) rankCommand() *cobra.Command {
	o := &rankOptions{queryFlags: queryFlags{app: a}}
	cmd := &cobra.Command{
		Use:   "rank DB SEED...",
		Short: "List the vertices that the seeds' heat reaches, highest score first",
		Example: `  heatwalk rank friends.db ada --top 10
  heatwalk rank friends.db ada --where 'age>=30' --max-degree 500 --top 0 --table ada.csv`,
		RunE: o.run,
	}
	cmd.Flags().IntVar(&o.top, "top", 20, "how many vertices to list; 0 lists all")
	o.table.addTo(cmd, "table", "the listed vertices, with their scores and attributes,")
	o.addRawFlag(cmd)
	o.addTo(cmd)
	// The shared wording speaks of selections, and a ranking has none.
	for name, usage := range map[string]string{
		"t":      "temperature: the mean length of a walk (default 5)",
		"eps":    "error allowed (default 1e-4; 0.1 for walk, 0.5 for hybrid)",
		"phi":    "conductance from which the paper's formula sets -t; implies --method walk",
		"size":   "with --phi: the number of members in that formula",
		"volume": "with --phi: the volume (sum of degrees) in that formula",
	} {
		cmd.Flags().Lookup(name).Usage = usage
	}
	return cmd
}

func (o *rankOptions) run(cmd *cobra.Command, args []string) error {
	dir, err := o.parse(cmd, args)
	if err != nil {
		return err
	}
	if len(o.query.Seeds) == 0 {
		return usageErrorf("name at least one seed")
	}
	return o.open(cmd.Context(), dir, func(db *heatwalk.DB) error {
		ranking, err := db.Rank(cmd.Context(), o.query, o.top)
		if err != nil {
			return err
		}
		return db.View(cmd.Context(), func(tx *heatwalk.Tx) error { return o.printRanking(cmd.Context(), tx, ranking) })
	})
}

func (o *rankOptions) printRanking(ctx context.Context, tx *heatwalk.Tx, ranking *heatwalk.Ranking) (err error) {
	if o.table != "" {
		err = o.writeScores(ctx, tx, ranking.Scores)
	}
	if err != nil || o.table == "-" {
		return err
	}
	captions := newCaptioner(tx)
	err = o.print(ranking, func() {
		o.printf("%-12s %8s  %s\n", "score", "degree", "vertex")
		for _, s := range ranking.Scores {
			o.printf("%-12.6g %8s  %s\n", s.Score, showAmount(s.Degree), showName(captions.caption(s.Vertex, s.Label)))
		}
		o.printf("%s\n", showWork(ranking.Params, ranking.Stats, ranking.Cached))
	})
	return errors.Join(err, captions.err)
}
