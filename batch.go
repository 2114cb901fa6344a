package heatwalk

import (
	"context"
	"iter"

	"github.com/heatwalk/heatwalk/internal/ordered"
)

// BatchResult is one query of a batch, with its cluster or its error.
type BatchResult struct {
	Query   Query
	Cluster *Cluster
	Err     error
}

// ClusterBatch runs the queries, jobs at a time, and yields their results in the
// same order. A failed query does not stop the others. If jobs is not positive
// there is one for each core. If ctx ends before the batch does, the last result
// has its error, and may have no Query.
//
// queries is read on another goroutine. The batch does not wait for a sequence
// that is blocked when it ends, but tells that to stop when it next yields.
func (db *DB) ClusterBatch(ctx context.Context, queries iter.Seq[Query], jobs int) iter.Seq[BatchResult] {
	batch := ordered.Batch[Query, *Cluster]{Work: db.Cluster, Jobs: jobs}
	return func(yield func(BatchResult) bool) {
		for result := range batch.Run(ctx, queries) {
			if !yield(BatchResult{Query: result.In, Cluster: result.Out, Err: result.Err}) {
				return
			}
		}
	}
}

// RankResult is one query of a batch, with its ranking or its error.
type RankResult struct {
	Query   Query
	Ranking *Ranking
	Err     error
}

// RankBatch is to [DB.Rank] as [DB.ClusterBatch] is to Cluster.
func (db *DB) RankBatch(ctx context.Context, queries iter.Seq[Query], top, jobs int) iter.Seq[RankResult] {
	rank := func(ctx context.Context, q Query) (*Ranking, error) { return db.Rank(ctx, q, top) }
	batch := ordered.Batch[Query, *Ranking]{Work: rank, Jobs: jobs}
	return func(yield func(RankResult) bool) {
		for result := range batch.Run(ctx, queries) {
			if !yield(RankResult{Query: result.In, Ranking: result.Out, Err: result.Err}) {
				return
			}
		}
	}
}
