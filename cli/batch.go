package cli

import (
	"context"
	"fmt"
	"iter"
	"os"
	"time"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/cli/internal/jsonout"
)

// batch is a run of the queries in --seeds-file. One that fails does not stop the others, or keep them out of a table.
type batch struct {
	*queryFlags
	lines  *lineFile
	status exitStatus
	// noticed has the notices so far, since one that many queries share is given once.
	noticed map[string]bool
	flushed time.Time
}

// answerAll runs a batch's queries, and has the batch take each result and then end.
type answerAll func(context.Context, *heatwalk.DB, iter.Seq[heatwalk.Query], *batch) error

func (f *queryFlags) runBatch(ctx context.Context, dir string, answer answerAll) error {
	lines, err := openLines(ctx, f.seedsFile)
	if err != nil {
		return err
	}
	defer lines.close()
	b := &batch{queryFlags: f, lines: lines, noticed: map[string]bool{}}
	err = f.open(ctx, dir, func(db *heatwalk.DB) error { return answer(ctx, db, b.queries, b) })
	if err != nil || b.status == 0 {
		return err
	}
	return b.status
}

func (b *batch) queries(yield func(heatwalk.Query) bool) {
	for line := range b.lines.all {
		q := b.query
		q.Seeds = namesIn(line)
		if !yield(q) {
			return
		}
	}
}

// take prints a query's failure, or else has show print its result.
func (b *batch) take(ctx context.Context, q heatwalk.Query, failure error, show func() (notices []string, _ error)) (err error) {
	if err := ctx.Err(); err != nil {
		return err
	}
	var notices []string
	if failure != nil {
		b.status = statusFailed
		err = b.printFailure(failedQuery{q.Seeds, failure.Error() + advice(failure)})
	} else {
		notices, err = show()
	}
	// A program that feeds a pipe may be waiting for this answer before it asks again.
	if err == nil && (b.lines.streaming || time.Since(b.flushed) > 100*time.Millisecond) {
		err = b.out.Flush()
		b.flushed = time.Now()
	}
	for _, notice := range notices {
		const mostRemembered = 1000
		if !b.noticed[notice] {
			b.notice(notice)
		}
		if len(b.noticed) < mostRemembered {
			b.noticed[notice] = true
		}
	}
	return err
}

// end returns why the results have ended before the queries did, if they have.
func (b *batch) end(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	return b.lines.err()
}

// failedQuery is the line of a batch for a query that failed.
type failedQuery struct {
	Seeds []string `json:"seeds"`
	Error string   `json:"error"`
}

func (b *batch) printFailure(f failedQuery) error {
	line := showSeeds(f.Seeds, showNames) + ": error: " + jsonout.EscapeControls(f.Error)
	if b.table == "-" {
		fmt.Fprintf(os.Stderr, "heatwalk: %s\n", printable(line))
		return nil
	}
	return b.print(f, func() { b.printf("%s\n", line) })
}
