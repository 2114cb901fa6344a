// Package snapshot is one version of a graph, with all that a call needs to work on it. A
// back end hands snapshots out, so nothing above it knows whether it is a folder or a server.
package snapshot

import (
	"context"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/adjacency/bulk"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/budget"
	"github.com/heatwalk/heatwalk/internal/disk"
	"github.com/heatwalk/heatwalk/internal/progress"
	"github.com/heatwalk/heatwalk/kv"
)

// Snapshot is one version of a graph. It stays readable until Release is called.
type Snapshot struct {
	Graph *adjacency.Graph
	// Bytes is its size in the back end, and Format the version of its layout there.
	Bytes  int64
	Format int
	// Results is its cache. Uncommitted keeps results out of that.
	Results     Results
	Uncommitted bool
	*Resources
	Release func()
}

// Resources is the memory and the disk that the calls on one back end share.
type Resources struct {
	// Shares is how the budget is divided, and Queries is the share that running calls draw on.
	Shares  budget.Shares
	Queries *budget.Pool
	// Borrow runs work with Lendable bytes more, which the back end does without meanwhile. If those are 0 it is nil.
	Lendable int64
	Borrow   func(ctx context.Context, work func(bytes int64) error) error
	// Scratch creates a file that is gone once it is closed.
	Scratch func() (disk.File, error)
	// Caching is false if results are neither to be kept nor looked for.
	Caching bool
}

// Facts describes a version.
type Facts struct {
	adjacency.Info
	// MaxLen is the most neighbours that a vertex has.
	MaxLen int64
	Bytes  int64
	Format int
	Tuning attr.Tuning
}

// Facts describes the snapshot.
func (s Snapshot) Facts(ctx context.Context) (Facts, error) {
	maxLen, err := s.Graph.NewReader().MaxLen(ctx)
	tuning := s.Graph.Schema().Settings.Tuning
	return Facts{Info: s.Graph.Info(), MaxLen: maxLen, Bytes: s.Bytes, Format: s.Format, Tuning: tuning}, err
}

// CopyTo writes the graph to out, with any pending changes built in.
func (s Snapshot) CopyTo(ctx context.Context, out kv.Loader, report progress.Func) error {
	if s.Graph.Info().Pending == 0 {
		return bulk.Copy(ctx, s.Graph, out, report)
	}
	config := bulk.Config{Memory: s.Shares.Queries / 4, Scratch: s.Scratch, Progress: report}
	return s.Queries.Run(ctx, func(account *budget.Account) error {
		if err := account.Reserve(config.Memory); err != nil {
			return err
		}
		return bulk.Rebuild(ctx, s.Graph, out, config)
	})
}
