package heatwalk

import (
	"cmp"
	"context"
	"encoding/json"
	"iter"
	"math"

	"github.com/heatwalk/heatwalk/internal/errs"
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

	// Start is an attribute whose communities to begin from. They change only where that is a real gain, and keep
	// their numbers. If it was saved, so do those of its finer levels, and its Resolution and MaxSize are the defaults.
	Start string
	// Moves, if it is set, is called once with the vertices whose community differs from Start's. Its error ends the call.
	Moves func(iter.Seq2[Move, error]) error
	// Where chooses the vertices that may be leaders, and that Table and Moves get. Its tests are those of a [Query].
	Where []string

	// Table, if it is set, is called once with the community of every vertex. Its error ends the call.
	Table func(Memberships) error
	// Save is an attribute that is to hold the number of each vertex's community. It must be a new
	// one, or one that was saved in this way. The finer levels go into NAME_level_1 and so on.
	// It writes only the numbers that change, and rewrites the store only if those are many.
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
	Start    string
	Moves    func(iter.Seq2[Move, error]) error
	Where    []string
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

// Membership says where a vertex belongs. At each level, communities are numbered from 0 by falling size, unless they had a Start.
type Membership struct {
	Vertex, Label string
	Community     int64
	// Finer has its community at each finer level, the tightest first.
	Finer []int64
}

// Move is a vertex whose community has changed. From is its value of the Start, which a new vertex lacks.
type Move struct {
	Vertex string
	From   Value
	To     int64
}

// Changes says how communities differ from their Start.
type Changes struct {
	// Moved counts the vertices whose number has changed, and Placed those that had none.
	Moved  int64 `json:"moved"`
	Placed int64 `json:"placed"`
	// Born counts the new numbers, and Ended those that are no longer in use.
	Born  int64 `json:"born"`
	Ended int64 `json:"ended"`
	// Split counts the communities whose members are most of one that was born. Merged counts those that ended by joining another.
	Split  int64 `json:"split"`
	Merged int64 `json:"merged"`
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

// Division is what a [Partition] and [Components] have in common. Here a component counts as a community.
type Division struct {
	Vertices int64 `json:"vertices"`
	// MedianSize is that of the middle community, or the larger of the two in the middle.
	MedianSize int64 `json:"median_size"`
	// Sizes is their spread: the ranges 1, 2 to 9, 10 to 99 and so on, where a community has such a size.
	Sizes []SizeRange `json:"sizes"`
	// Largest has the 40 largest communities.
	Largest []Community `json:"largest"`
	// Saved is the attribute that has their numbers, if they were saved.
	Saved string `json:"saved,omitempty"`
	// Cached says that the result was in the store.
	Cached bool `json:"cached"`
	// Changes is nil without a Start.
	Changes *Changes `json:"changes,omitempty"`
	// Notices are for people.
	Notices []string `json:"notices,omitempty"`
}

// SizeRange counts the communities that have from Least to Most vertices, and the vertices in them.
type SizeRange struct {
	Least       int64 `json:"least"`
	Most        int64 `json:"most"`
	Communities int64 `json:"communities"`
	Vertices    int64 `json:"vertices"`
}

// Community is one of the largest in a [Division], or a part or a neighbour of a [SavedCommunity].
type Community struct {
	Number int64 `json:"community"`
	Measure
	// Leaders are the five members with the most weight of edges to other members, the most first. They have no Attributes.
	Leaders []Vertex `json:"leaders"`
	// Neighbors are up to three others of its kind, to which it has the most weight of edges.
	Neighbors []NeighborCommunity `json:"neighbors"`
}

// NeighborCommunity is another community, with the weight of the edges to it.
type NeighborCommunity struct {
	Number int64   `json:"community"`
	Weight float64 `json:"weight"`
}

// Partition divides the whole graph into communities, by the Leiden method. Each is connected. The
// answer depends only on the stored graph and the options, and is kept in the store for the next call.
//
// It reads one snapshot, beside any updates, and works on all cores. Memory holds about 12 bytes for each
// vertex, or 24 with a Start, and scratch files hold the edges. If the budget is too small, it returns ErrOverBudget at once.
func (db *DB) Partition(ctx context.Context, options *PartitionOptions) (*Partition, error) {
	o := *cmp.Or(options, &PartitionOptions{})
	const mostResolution = 1e12
	if !(o.Resolution >= 0 && o.Resolution <= mostResolution) {
		return nil, errs.BadParameter("the resolution is %v, and must be above 0 and at most %v", o.Resolution, mostResolution)
	}
	if o.MaxSize < 0 {
		return nil, errs.BadParameter("max-size is %d, and must not be negative", o.MaxSize)
	}
	parameters := partition.Parameters{Resolution: o.Resolution, MaxSize: o.MaxSize, RandSeed: o.RandSeed}
	return db.divide(ctx, parameters, o)
}

// Components finds the connected components, in one pass over the graph. In all else it is like
// [DB.Partition]. Volumes, cuts and conductances count the edges that it ignores too.
func (db *DB) Components(ctx context.Context, options *ComponentsOptions) (*Components, error) {
	o := *cmp.Or(options, &ComponentsOptions{})
	if !(o.MinWeight >= 0) || math.IsInf(o.MinWeight, 0) {
		return nil, errs.BadParameter("min-weight is %v, and must be finite and not negative", o.MinWeight)
	}
	if o.MaxDegree < 0 {
		return nil, errs.BadParameter("max-degree is %d, and must not be negative", o.MaxDegree)
	}
	thresholds := partition.Thresholds{MinWeight: o.MinWeight, MaxDegree: o.MaxDegree}
	common := PartitionOptions{
		Start: o.Start, Moves: o.Moves, Where: o.Where, Table: o.Table, Save: o.Save, NoCache: o.NoCache, Progress: o.Progress,
	}
	p, err := db.divide(ctx, thresholds, common)
	if err != nil {
		return nil, err
	}
	return &Components{p.Communities, p.Division}, nil
}

// SavedPartition returns the last partition that was saved, or nil if there is none. Its
// figures are those of that time, but it leaves out leaders that have since been removed.
func (db *DB) SavedPartition(ctx context.Context) (*Partition, error) {
	return read(db.at(ctx), func(v view) (*Partition, error) {
		saved := v.Graph.Schema().Partition
		if saved.Key == "" {
			return nil, nil
		}
		p := new(Partition)
		if json.Unmarshal([]byte(saved.Summary), p) != nil || len(p.Largest) != len(saved.Leaders) {
			return nil, errs.Newf(ErrCorrupt, "the saved partition does not decode")
		}
		return p, v.addLeaders(p.Largest, saved.Leaders)
	})
}
