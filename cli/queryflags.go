package cli

import (
	"cmp"
	"context"
	"errors"
	"os"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/heatwalk/heatwalk"
)

// queryFlags is what cluster and rank share: where the graph is, and how to score it.
type queryFlags struct {
	*app
	query   heatwalk.Query
	from    []string
	reading readFlags
	table   tablePath
	// seedSet is a file with the seeds of one query, and seedsFile one with a query on each line.
	seedSet, seedsFile string
	jobs               int
}

func (f *queryFlags) addTo(cmd *cobra.Command) {
	flags := cmd.Flags()
	batchHeading.add(flags, func(flags *pflag.FlagSet) {
		flags.StringVar(&f.seedSet, "seed-set", "",
			"take one query's seeds from this `FILE`: a line for each, with any weight after a tab")
		flags.StringVar(&f.seedsFile, "seeds-file", "",
			"run a query for each line of this `FILE`, with tabs between seeds")
		flags.Var(positiveFlag(&f.jobs), "jobs", "queries of a seeds file to run at once (default: one for each core)")
	})
	addScoreFlags(flags, &f.query)
	readHeading.add(flags, func(flags *pflag.FlagSet) {
		flags.StringArrayVar(&f.from, "from", nil,
			"load this `FILE` into a temporary store, in place of DB; may be repeated; the flags below need it")
	})
	f.reading.addTo(cmd)
	offer(cmd, "method", "push", "walk", "hybrid", "exact", "pagerank")
	cmd.ValidArgsFunction = f.completeVertices
	// These fail only for a flag that does not exist.
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("exclude", f.completeVertices))
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("where", f.completeKeys))
}

// addScoreFlags adds the flags that say how to score.
// Like those of addCutFlags, they are also the server's parameters.
func addScoreFlags(flags *pflag.FlagSet, q *heatwalk.Query) {
	filterHeading.add(flags, func(flags *pflag.FlagSet) {
		flags.StringArrayVar(&q.Where, "where", nil, "list only the vertices that pass this `TEST`: "+
			"key=value, key!=value, key~text, key<number, <=, > or >=; may be repeated")
		flags.StringArrayVar(&q.Exclude, "exclude", nil,
			"keep this `VERTEX` out of the search and the answer; may be repeated")
		flags.Var(positiveFlag(&q.MaxDegree), "max-degree",
			"exclude the vertices with more neighbours than this, apart from the seeds")
	})
	batchHeading.add(flags, func(flags *pflag.FlagSet) {
		flags.BoolVar(&q.SkipUnknown, "skip-unknown", false, "count the seeds that are not in the graph, and go on")
	})
	scoreHeading.add(flags, func(flags *pflag.FlagSet) {
		flags.StringVar((*string)(&q.Method), "method", "", "push (the default), walk, hybrid, exact or pagerank")
		flags.VarP(positiveFlag(&q.T), "t", "t",
			"temperature: the mean length of a walk (default 4 for auto with push, and otherwise 5)")
		flags.Var(positiveFlag(&q.Eps), "eps",
			"error allowed (default 1e-4; 0.1 for walk, 0.5 for hybrid; auto with push chooses its own)")
		flags.Float64SliceVar(&q.SeedWeights, "seed-weights", nil, "each seed's share of the heat, as `W,...`")
		flags.Lookup("seed-weights").DefValue = ""
		flags.Var(positiveFlag(&q.Phi), "phi", "conductance to aim for; implies --method walk and --select target")
		flags.Var(positiveFlag(&q.Size), "size", "number of members to aim for")
		flags.Var(positiveFlag(&q.Volume), "volume", "volume (sum of degrees) to aim for")
		flags.Var(positiveFlag(&q.Walks), "walks", "walk: the number of walks")
		flags.Var(maxSteps{positiveFlag(&q.MaxSteps)}, "max-steps", "walk: the cap on a walk's length")
		flags.Uint64Var(&q.RandSeed, "rand-seed", 0,
			"walk and hybrid: which random walks to take (the default is fixed)")
		flags.Var(positiveFlag(&q.Delta), "delta",
			"hybrid: the score per degree down to which errors are relative (default 1e-4)")
		flags.Var(positiveFlag(&q.Alpha), "alpha", "pagerank: the chance of returning to the seeds (default 0.1)")
	})
	runHeading.add(flags, func(flags *pflag.FlagSet) {
		flags.BoolVar(&q.NoCache, "no-cache", false, "neither read nor write the result cache")
		flags.DurationVar(&q.Timeout, "timeout", 0, "give up on a query after this long, such as 500ms")
	})
}

func addCutFlags(flags *pflag.FlagSet, q *heatwalk.Query) {
	flags.BoolVar(&q.Details, "details", false,
		"give each member's score, degree, share of edges inside, strongest links and attributes")
	flags.BoolVar(&q.Levels, "levels", false, "list up to five nested communities of the seeds, from tight to broad")
	flags.Var(positiveFlag(&q.Level), "level", "take one of those levels, from 1 for the tightest")
	flags.Var(positiveFlag(&q.Members), "members", "take this many vertices, as a Tighter or Wider line suggests")
	flags.Var(effort{positiveFlag(&q.Effort)}, "effort",
		"multiply the bound on the search's work, to find wider communities; max goes as far as --memory allows")
	cutHeading.add(flags, func(flags *pflag.FlagSet) {
		flags.StringVar((*string)(&q.Select), "select", "", "how to choose the cut: auto (the default), min or target")
		flags.BoolVar(&q.Untuned, "untuned", false, "answer as if the store had not been tuned")
		flags.BoolVar(&q.Refine, "refine", false,
			"improve the cut by flows; the seeds stay, and conductance never rises")
		flags.BoolVar(&q.Profile, "profile", false, "list the whole sweep: every candidate set, with its conductance")
		flags.Var(positiveFlag(&q.MaxVolume), "max-volume", "greatest volume (sum of degrees) of the cluster")
	})
}

// parse takes the store and the seeds from the arguments, and checks what can be
// checked before a graph is loaded.
func (f *queryFlags) parse(cmd *cobra.Command, args []string) (dir string, err error) {
	if len(f.from) == 0 {
		if len(args) == 0 {
			return "", usageErrorf("name a store, or a file with --from")
		}
		if flag := f.reading.given(); flag != "" {
			return "", usageErrorf("--%s is for reading a file, and needs --from", flag)
		}
		dir, args = args[0], args[1:]
	}
	if err := f.checkTable(f.table); err != nil {
		return "", err
	}
	f.query.Seeds = args
	probe := f.query
	if cmd.Flags().Changed("rand-seed") {
		probe.RandSeed = cmp.Or(probe.RandSeed, 1) // a typed 0 is also ignored by other methods
	}
	if err := probe.Validate(); err != nil {
		return "", err
	}
	return dir, f.findSeeds(cmd.Context())
}

// open runs work on the store in dir or, with --from, on a temporary one.
func (f *queryFlags) open(ctx context.Context, dir string, work func(*heatwalk.DB) error) (err error) {
	if len(f.from) == 0 {
		return f.read(dir, work)
	}
	dir, err = os.MkdirTemp(f.reading.tempDir, "heatwalk-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	if _, err := f.ingest(ctx, dir, f.from, f.reading, false); err != nil {
		return err
	}
	f.query.NoCache = true
	return f.read(dir, work)
}

func formatMicros(micros int64) string {
	d := time.Duration(micros) * time.Microsecond
	if d > 100*time.Millisecond {
		d = d.Round(time.Millisecond)
	}
	return d.String()
}
