package cli

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/heatwalk/heatwalk"
)

// findSeeds checks that the seeds come from one place, and reads any --seed-set.
func (f *queryFlags) findSeeds(ctx context.Context) error {
	hasArguments := len(f.query.Seeds) > 0
	switch {
	case hasArguments && f.seedsFile != "":
		return usageErrorf("give seeds as arguments or in --seeds-file, not both")
	case f.seedSet != "" && (hasArguments || f.seedsFile != "" || len(f.query.SeedWeights) > 0):
		return usageErrorf("--seed-set has all the seeds and their weights, so give no others")
	case f.jobs != 0 && f.seedsFile == "":
		return usageErrorf("--jobs needs --seeds-file")
	case f.seedSet+f.seedsFile == "-" && slices.Contains(slices.Concat(f.from, f.reading.vertices), "-"):
		return usageErrorf("standard input cannot hold both the graph and the seeds")
	case f.seedSet != "":
		return f.readSeedSet(ctx)
	case !hasArguments && f.seedsFile == "":
		return usageErrorf("name at least one seed, or give --seed-set or --seeds-file")
	}
	return nil
}

// readSeedSet reads a seed from each line. Only a tab starts its weight, since a name may hold spaces and commas.
func (f *queryFlags) readSeedSet(ctx context.Context) error {
	lines, err := openLines(ctx, f.seedSet)
	if err != nil {
		return err
	}
	defer lines.close()
	q, weighted := &f.query, false
	err = lines.keepAll(f.memory/4, func(line string) (err error) {
		name, text, _ := strings.Cut(strings.Trim(line, " \t"), "\t")
		weight := 1.0
		if text != "" {
			weighted = true
			weight, err = strconv.ParseFloat(strings.TrimSpace(text), 64)
		}
		if err != nil || !(weight >= 0 && weight <= math.MaxFloat64) {
			const wrong = "%w: in %s the seed %.100q has the weight %.40q; write a number from 0 up after one tab"
			return fmt.Errorf(wrong, heatwalk.ErrBadInput, f.seedSet, name, text)
		}
		q.Seeds = append(q.Seeds, parseName(name))
		q.SeedWeights = append(q.SeedWeights, weight)
		return nil
	})
	if !weighted {
		q.SeedWeights = nil
	}
	return err
}

// showSeeds lists the first few of a query's seeds.
func showSeeds(seeds []string, list func([]string) string) string {
	const most = 10
	if len(seeds) <= most {
		return list(seeds)
	}
	return list(seeds[:most]) + " and " + count(int64(len(seeds)-most), "other", "others")
}
