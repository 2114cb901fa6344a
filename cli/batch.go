package cli

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"os"
	"slices"
	"time"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/cli/internal/jsonout"
)

// failedQuery is the line of a batch for a query that failed.
type failedQuery struct {
	Seeds []string `json:"seeds"`
	Error string   `json:"error"`
}

func (o *clusterOptions) runBatch(ctx context.Context, dir string) error {
	if len(o.query.Seeds) > 0 {
		return usageErrorf("give seeds as arguments or in --seeds-file, not both")
	}
	if o.seedsFile == "-" && slices.Contains(slices.Concat(o.from, o.reading.vertices), "-") {
		return usageErrorf("standard input cannot hold both the graph and the seeds")
	}
	lines, err := openLines(ctx, o.seedsFile)
	if err != nil {
		return err
	}
	defer lines.close()
	return o.open(ctx, dir, func(db *heatwalk.DB) error {
		// A query that fails does not keep the others out of the table.
		var status exitStatus
		err := o.withMemberTable(ctx, db, func(add addMembers) (err error) {
			status, err = o.answerAll(ctx, db, lines, add)
			return err
		})
		if err != nil || status == 0 {
			return err
		}
		return status
	})
}

func (o *clusterOptions) queriesIn(lines *lineFile) iter.Seq[heatwalk.Query] {
	return func(yield func(heatwalk.Query) bool) {
		for line := range lines.all {
			q := o.query
			q.Seeds = namesIn(line)
			if !yield(q) {
				return
			}
		}
	}
}

func (o *clusterOptions) answerAll(ctx context.Context, db *heatwalk.DB, lines *lineFile, add addMembers) (status exitStatus, _ error) {
	// A notice that many queries share is given once.
	noticed := map[string]bool{}
	var flushed time.Time
	for result := range db.ClusterBatch(ctx, o.queriesIn(lines), o.jobs) {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		err := o.printResult(ctx, db, result, add)
		// A program that feeds a pipe may be waiting for this answer before it asks again.
		if err == nil && (lines.streaming || time.Since(flushed) > 100*time.Millisecond) {
			err, flushed = o.out.Flush(), time.Now()
		}
		if err != nil {
			return 0, err
		}
		if result.Err != nil {
			status = statusFailed
			continue
		}
		if !result.Cluster.Found {
			status = cmp.Or(status, statusNoCut)
		}
		for _, notice := range result.Cluster.Notices {
			const mostRemembered = 1000
			if !noticed[notice] {
				o.notice(notice)
			}
			if len(noticed) < mostRemembered {
				noticed[notice] = true
			}
		}
	}
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	return status, lines.err()
}

func (o *clusterOptions) printResult(ctx context.Context, db *heatwalk.DB, result heatwalk.BatchResult, add addMembers) error {
	if result.Err != nil {
		return o.printFailure(failedQuery{result.Query.Seeds, result.Err.Error() + advice(result.Err)})
	}
	if err := add(result.Query.Seeds, result.Cluster); err != nil || o.table == "-" {
		return err
	}
	return o.printCluster(ctx, db, result.Cluster, clusterText.showInBatch)
}

func (o *clusterOptions) printFailure(f failedQuery) error {
	line := showNames(f.Seeds) + ": error: " + jsonout.EscapeControls(f.Error)
	if o.table == "-" {
		fmt.Fprintf(os.Stderr, "heatwalk: %s\n", printable(line))
		return nil
	}
	return o.print(f, func() { o.printf("%s\n", line) })
}
