package heatwalk

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"math"

	"github.com/heatwalk/heatwalk/internal/partition"
)

// PartitionOptions configures [DB.Partition]. Nil, or a zero field, means the default.
type PartitionOptions struct {
	// Resolution is 1 by default. A higher one gives more and smaller communities.
	Resolution float64
	// MaxSize splits each community that has more vertices.
	MaxSize int64
	// RandSeed selects the order in which vertices move. The default is fixed.
	RandSeed uint64

	// Table, if it is set, is called once with the community of every vertex. Its error ends the call.
	Table func(Memberships) error
	// Save is an attribute that is to hold the number of each vertex's community. It must be a new
	// one, or one that was saved in this way. Saving rewrites the store, as a large update does.
	Save string
	// NoCache neither looks for the result in the store nor keeps it there.
	NoCache bool
	// Progress is called often, on the caller's goroutine. It must not wait for a compaction.
	Progress func(Progress)
}

// ComponentsOptions configures [DB.Components]. Nil, or a zero field, means the default.
type ComponentsOptions struct {
	// MinWeight ignores the edges that weigh less.
	MinWeight float64
	// MaxDegree ignores the edges of any vertex with more neighbours, which is then a component of its own.
	MaxDegree int64

	// These are as in [PartitionOptions].
	Table    func(Memberships) error
	Save     string
	NoCache  bool
	Progress func(Progress)
}

// Memberships is the table of a partition or of components. It is valid only during the call that it is passed to.
type Memberships struct {
	// Finer is how many finer levels each row has.
	Finer int
	// Labelled says that the graph has labels.
	Labelled bool
	// Rows yields every vertex, in the order of [DB.Vertices]. An error ends the sequence.
	Rows iter.Seq2[Membership, error]
}

// Membership says where a vertex belongs. At each level, communities are numbered from 0 by falling size.
type Membership struct {
	Vertex, Label string
	Community     int64
	// Finer has its community at each finer level, the tightest first.
	Finer []int64
}

// Partition describes the communities of a whole graph.
type Partition struct {
	Communities int64 `json:"communities"`
	// Modularity is at the Resolution. It is 0 for a graph without edges.
	Modularity float64 `json:"modularity"`
	Resolution float64 `json:"resolution"`
	// Levels is the hierarchy, the tightest first. Each lies within the next, and the last is the partition itself.
	Levels []PartitionLevel `json:"levels"`
	Division
}

// PartitionLevel is one level of a partition's hierarchy.
type PartitionLevel struct {
	Communities int64   `json:"communities"`
	Modularity  float64 `json:"modularity"`
}

// Components describes the connected components of a graph.
type Components struct {
	Components int64 `json:"components"`
	Division
}

// Partition divides the whole graph into communities, by the Leiden method. Each is connected. The
// answer depends only on the stored graph and the options, and is kept in the store for the next call.
//
// It reads one snapshot, beside any updates, and works on all cores. Memory holds about 12 bytes for each
// vertex, and scratch files hold the edges. If the budget is too small, it returns ErrOverBudget at once.
func (db *DB) Partition(ctx context.Context, options *PartitionOptions) (*Partition, error) {
	o := *cmp.Or(options, &PartitionOptions{})
	const mostResolution = 1e12
	if !(o.Resolution >= 0 && o.Resolution <= mostResolution) {
		return nil, badParameter("the resolution is %v, and must be above 0 and at most %v", o.Resolution, mostResolution)
	}
	if o.MaxSize < 0 {
		return nil, badParameter("max-size is %d, and must not be negative", o.MaxSize)
	}
	parameters := partition.Parameters{Resolution: cmp.Or(o.Resolution, 1), MaxSize: o.MaxSize, RandSeed: o.RandSeed}
	p := &Partition{Resolution: parameters.Resolution}
	err := db.divide(ctx, dividing{
		question: fmt.Sprint("partition", parameters), table: o.Table, save: o.Save, noCache: o.NoCache, progress: o.Progress,
		compute: func(ctx context.Context, graph partition.Source, config partition.Config) (*partition.Result, error) {
			return partition.Leiden(ctx, graph, parameters, config)
		},
		answer: func(levels []partition.Level, d Division) *Partition {
			for _, level := range levels {
				p.Levels = append(p.Levels, PartitionLevel(level))
				p.Communities, p.Modularity, p.Division = level.Communities, level.Modularity, d
			}
			return p
		},
	})
	if err != nil {
		return nil, err
	}
	return p, nil
}

// Components finds the connected components, in one pass over the graph. In all else it is like
// [DB.Partition]. Volumes, cuts and conductances count the edges that it ignores too.
func (db *DB) Components(ctx context.Context, options *ComponentsOptions) (*Components, error) {
	o := *cmp.Or(options, &ComponentsOptions{})
	if !(o.MinWeight >= 0) || math.IsInf(o.MinWeight, 0) {
		return nil, badParameter("min-weight is %v, and must be finite and not negative", o.MinWeight)
	}
	if o.MaxDegree < 0 {
		return nil, badParameter("max-degree is %d, and must not be negative", o.MaxDegree)
	}
	thresholds := partition.Thresholds{MinWeight: o.MinWeight, MaxDegree: o.MaxDegree}
	var c *Components
	err := db.divide(ctx, dividing{
		question: fmt.Sprint("components", thresholds), table: o.Table, save: o.Save, noCache: o.NoCache, progress: o.Progress,
		compute: func(ctx context.Context, graph partition.Source, config partition.Config) (*partition.Result, error) {
			return partition.Components(ctx, graph, thresholds, config)
		},
		answer: func(levels []partition.Level, d Division) *Partition {
			c = &Components{levels[0].Communities, d}
			return nil
		},
	})
	if err != nil {
		return nil, err
	}
	return c, nil
}
