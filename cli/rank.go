package cli

import (
	"context"
	"iter"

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
  heatwalk rank films.db Alien --specific --where side=film
  heatwalk rank friends.db --seed-set weights.tsv --method pagerank --top 200
  heatwalk rank friends.db --seeds-file everyone.txt --top 5 --table similar.parquet
  heatwalk rank friends.db ada --where 'age>=30' --max-degree 500 --top 0 --table ada.csv`,
		RunE: o.run,
	}
	cmd.Flags().IntVar(&o.top, "top", 20, "how many vertices to list; 0 lists all")
	cmd.Flags().BoolVar(&o.query.Specific, "specific", false,
		"order by how particular a vertex is to the seeds, so that being popular earns nothing")
	o.table.addTo(cmd, "table", "the listed vertices, with their scores and attributes,")
	o.addRawFlag(cmd)
	o.addTo(cmd)
	// The shared wording speaks of selections, and a ranking has none.
	for name, usage := range map[string]string{
		"t":      "temperature: the mean length of a walk (default 5)",
		"eps":    "error allowed (default: what settles the top; 1e-4 with --top 0, 0.1 for walk, 0.5 for hybrid)",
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
	ctx := cmd.Context()
	switch {
	case o.top < 0:
		return usageErrorf("top is %d, and must not be negative", o.top)
	case o.seedsFile != "":
		return o.runBatch(ctx, dir, o.rankAll)
	}
	return o.open(ctx, dir, func(db *heatwalk.DB) error {
		ranking, err := db.Rank(ctx, o.query, o.top)
		if err != nil {
			return err
		}
		o.notice(ranking.Notices...)
		if err := o.withScoreTable(ctx, db, func(add addScores) error { return add(nil, ranking) }); err != nil {
			return err
		}
		return o.printRanking(ctx, db, ranking, o.showAlone)
	})
}

func (o *rankOptions) rankAll(ctx context.Context, db *heatwalk.DB, queries iter.Seq[heatwalk.Query], b *batch) error {
	return o.withScoreTable(ctx, db, func(add addScores) error {
		for result := range db.RankBatch(ctx, queries, o.top, o.jobs) {
			err := b.take(ctx, result.Query, result.Err, func() ([]string, error) {
				if err := add(result.Query.Seeds, result.Ranking); err != nil {
					return nil, err
				}
				return result.Ranking.Notices, o.printRanking(ctx, db, result.Ranking, o.showInBatch)
			})
			if err != nil {
				return err
			}
		}
		return b.end(ctx)
	})
}

// printRanking prints r as JSON, or has show write it as text.
func (o *rankOptions) printRanking(ctx context.Context, db *heatwalk.DB, r *heatwalk.Ranking, show func(*heatwalk.Ranking, *captioner)) error {
	switch {
	case o.table == "-":
		return nil
	case o.json:
		return o.print(r, nil)
	}
	return db.View(ctx, func(tx *heatwalk.Tx) error {
		captions := newCaptioner(tx)
		show(r, captions)
		return captions.err
	})
}

func (o *rankOptions) showAlone(r *heatwalk.Ranking, captions *captioner) {
	o.printf("%-12s %8s  %s\n", "score", "degree", "vertex")
	for _, s := range r.Scores {
		o.printf("%-12.6g %8s  %s\n", s.Score, showAmount(s.Degree), showName(captions.caption(s.Vertex, s.Label)))
	}
	settled := "settled"
	if !r.Settled {
		settled = "not settled"
	}
	o.printf("%s; %s\n", showWork(r.Params, r.Stats, r.Cached), settled)
}

func (o *rankOptions) showInBatch(r *heatwalk.Ranking, captions *captioner) {
	listed := make([]string, len(r.Scores))
	for i, s := range r.Scores {
		listed[i] = captions.caption(s.Vertex, s.Label)
	}
	o.printf("%s: %s\n", showSeeds(r.Seeds, showNames), showNames(listed))
}
