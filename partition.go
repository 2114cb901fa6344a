package heatwalk

import (
	"cmp"
	"context"
	"encoding/json"
	"iter"
	"math"
	"slices"

	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/partition"
	"github.com/heatwalk/heatwalk/internal/progress"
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

// Division is what a [Partition] and [Components] have in common. Here a component counts as a community.
type Division struct {
	Vertices int64 `json:"vertices"`
	// MedianSize is that of the middle community, or the larger of the two in the middle.
	MedianSize int64 `json:"median_size"`
	// Sizes is their spread: the ranges 1, 2 to 9, 10 to 99 and so on, where a community has such a size.
	Sizes []SizeRange `json:"sizes"`
	// Largest has the first 40 communities.
	Largest []Community `json:"largest"`
	// Saved is the attribute that has their numbers, if they were saved.
	Saved string `json:"saved,omitempty"`
	// Cached says that the result was in the store.
	Cached bool `json:"cached"`
}

// SizeRange counts the communities that have from Least to Most vertices, and the vertices in them.
type SizeRange struct {
	Least       int64 `json:"least"`
	Most        int64 `json:"most"`
	Communities int64 `json:"communities"`
	Vertices    int64 `json:"vertices"`
}

// Community is one of the largest in a [Division].
type Community struct {
	Number int64 `json:"community"`
	Measure
	// Leaders are the five members with the most weight of edges to other members, the most first. They have no Attributes.
	Leaders []Vertex `json:"leaders"`
	// Neighbors are up to three others of the largest, to which it has the most weight of edges.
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
// vertex, and scratch files hold the edges. If the budget is too small, it returns ErrOverBudget at once.
func (db *DB) Partition(ctx context.Context, options *PartitionOptions) (*Partition, error) {
	o := *cmp.Or(options, &PartitionOptions{})
	const mostResolution = 1e12
	if !(o.Resolution >= 0 && o.Resolution <= mostResolution) {
		return nil, errs.BadParameter("the resolution is %v, and must be above 0 and at most %v", o.Resolution, mostResolution)
	}
	if o.MaxSize < 0 {
		return nil, errs.BadParameter("max-size is %d, and must not be negative", o.MaxSize)
	}
	parameters := partition.Parameters{Resolution: cmp.Or(o.Resolution, 1), MaxSize: o.MaxSize, RandSeed: o.RandSeed}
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
	common := PartitionOptions{Table: o.Table, Save: o.Save, NoCache: o.NoCache, Progress: o.Progress}
	p, err := db.divide(ctx, thresholds, common)
	if err != nil {
		return nil, err
	}
	return &Components{p.Communities, p.Division}, nil
}

// divide finds a result, passes on its table and saves it. It gives components in the form of a partition.
func (db *DB) divide(ctx context.Context, method partition.Method, o PartitionOptions) (*Partition, error) {
	v, err := db.at(ctx)()
	if err != nil {
		return nil, err
	}
	defer v.Release()
	// What saving would refuse after the work is refused before it.
	if o.Save != "" {
		_, keyErr := v.Graph.Schema().WithGrouping(o.Save)
		if err := cmp.Or(db.writable(ctx), keyErr); err != nil {
			return nil, err
		}
	}
	request := partition.Request{Method: method, WithTable: o.Table != nil || o.Save != "", NoCache: o.NoCache}
	var result *partition.Result
	var cached bool
	err = v.untilClosed(o.Progress, func(ctx context.Context, report progress.Func) (err error) {
		request.Progress = report
		result, cached, err = partition.Find(ctx, v.Snapshot, request)
		return err
	})
	if err != nil {
		return nil, err
	}
	defer result.Close()
	p, err := v.partitionOf(result.Summary)
	if err != nil {
		return nil, err
	}
	p.Saved = o.Save
	var description attr.SavedPartition
	if parameters, isPartition := method.(partition.Parameters); isPartition {
		p.Resolution = parameters.Resolution
		description, err = p.forSaving()
	}
	if err == nil && o.Table != nil {
		err = v.passTable(result, o)
	}
	if err == nil && o.Save != "" {
		err = partition.Save(ctx, db.writer, v.Snapshot, request, result, o.Save, description)
	}
	if err != nil {
		return nil, err
	}
	p.Cached = cached
	return p, nil
}

// passTable goes through a Tx, so that rows which are kept beyond the call fail, and read no closed file.
func (v view) passTable(result *partition.Result, o PartitionOptions) error {
	eachRow := func(v view, visit func(Membership) error) error {
		return v.untilClosed(o.Progress, func(ctx context.Context, report progress.Func) error {
			return result.EachLabelled(ctx, v.Graph, report, func(row partition.Row) error {
				last := len(row.Communities) - 1
				return visit(Membership{row.Vertex, row.Label, row.Communities[last], row.Communities[:last]})
			})
		})
	}
	held := &Tx{ctx: v.ctx, db: v.db, fixed: &v}
	return held.run(func(tx *Tx) error {
		return o.Table(Memberships{len(result.Levels) - 1, v.Graph.Schema().Label != "", sequence(tx.view, eachRow)})
	})
}

// forSaving keeps the leaders' names apart from the rest, where removing a vertex finds them.
func (p Partition) forSaving() (attr.SavedPartition, error) {
	saved := attr.SavedPartition{Key: p.Saved}
	p.Largest = slices.Clone(p.Largest)
	for i, c := range p.Largest {
		saved.Leaders = append(saved.Leaders, convertAll(c.Leaders, func(leader Vertex) string { return leader.Name }))
		p.Largest[i].Leaders = nil
	}
	summary, err := json.Marshal(p)
	saved.Summary = string(summary)
	return saved, err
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

func (v view) partitionOf(s partition.Summary) (*Partition, error) {
	answer := s.Levels[len(s.Levels)-1]
	p := &Partition{
		Communities: answer.Communities,
		Modularity:  answer.Modularity,
		Levels:      convertAll(s.Levels, func(l partition.Level) PartitionLevel { return PartitionLevel(l) }),
		Division: Division{
			Vertices:   s.Vertices,
			MedianSize: s.MedianSize(),
			Sizes:      convertAll(s.SizeRanges(), func(r partition.SizeRange) SizeRange { return SizeRange(r) }),
			Largest:    make([]Community, len(s.Largest)),
		},
	}
	for i, c := range s.Largest {
		p.Largest[i] = Community{
			Number:    int64(i),
			Measure:   Measure{int(c.Size), c.Volume, c.Cut, c.Conductance},
			Neighbors: convertAll(c.StrongestTies(), func(t partition.Tie) NeighborCommunity { return NeighborCommunity(t) }),
		}
	}
	leaders, err := s.LeaderNames(v.ctx, v.Graph)
	if err != nil {
		return nil, err
	}
	return p, v.addLeaders(p.Largest, leaders)
}

// addLeaders describes the leaders of all the communities in one read.
func (v view) addLeaders(communities []Community, names [][]string) error {
	leaders, err := v.describe(slices.Concat(names...))
	if err != nil {
		return err
	}
	for i := range leaders {
		leaders[i].Attributes = Attributes{}
	}
	for i := range communities {
		communities[i].Leaders = slices.Clip(leaders[:len(names[i])])
		leaders = leaders[len(names[i]):]
	}
	return nil
}
