package heatwalk

import (
	"context"
	"iter"
	"runtime"
	"sync"
)

// BatchResult is one query of a batch, with its cluster or its error.
type BatchResult struct {
	Query   Query
	Cluster *Cluster
	Err     error
}

// Each job may run this many queries ahead of the one that is due, so that a slow query stalls no core.
// The slowest default queries take about forty times as long as most.
const batchLead = 24

// ClusterBatch runs the queries, jobs at a time, and yields their results in the
// same order. A failed query does not stop the others. If jobs is not positive
// there is one for each core.
//
// queries is read on another goroutine. Once ctx ends, no more are taken from it.
func (db *DB) ClusterBatch(ctx context.Context, queries iter.Seq[Query], jobs int) iter.Seq[BatchResult] {
	if jobs <= 0 {
		jobs = runtime.GOMAXPROCS(0)
	}
	jobs = min(jobs, 1024)
	type task struct {
		BatchResult
		done chan struct{}
	}
	return func(yield func(BatchResult) bool) {
		if queries == nil {
			return
		}
		var running sync.WaitGroup
		defer running.Wait()
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		waiting, due := make(chan *task, batchLead*jobs), make(chan *task, batchLead*jobs)
		running.Go(func() {
			defer close(due)
			defer close(waiting)
			for q := range queries {
				t := &task{BatchResult{Query: q}, make(chan struct{})}
				select {
				case due <- t:
					waiting <- t
				case <-ctx.Done():
				}
				if ctx.Err() != nil {
					return
				}
			}
		})
		for range jobs {
			running.Go(func() {
				for t := range waiting {
					t.Cluster, t.Err = db.Cluster(ctx, t.Query)
					close(t.done)
				}
			})
		}
		for t := range due {
			<-t.done
			if !yield(t.BatchResult) {
				return
			}
		}
	}
}
