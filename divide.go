package heatwalk

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/partition"
	"github.com/heatwalk/heatwalk/internal/progress"
)

// divide finds a result, passes on its tables and saves it. It gives components in the form of a partition.
func (db *DB) divide(ctx context.Context, method partition.Method, o PartitionOptions) (*Partition, error) {
	v, err := db.at(ctx)()
	if err != nil {
		return nil, err
	}
	defer v.Release()
	request := partition.Request{
		Method: method, Start: o.Start, Where: o.Where, WithTable: o.Table != nil || o.Save != "", NoCache: o.NoCache,
	}
	if err := cmp.Or(request.Check(v.Graph.Schema()), v.checkOutputs(o)); err != nil {
		return nil, err
	}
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
	if parameters, isPartition := request.Method.(partition.Parameters); isPartition {
		p.Resolution = parameters.Resolution
		description, err = p.forSaving()
	}
	if err == nil {
		err = v.passTables(request, result, o)
	}
	if err == nil && o.Save != "" {
		err = request.Save(ctx, db.writer, v.Snapshot, result, o.Save, description)
	}
	if err != nil {
		return nil, err
	}
	p.Cached = cached
	if o.Start != "" {
		p.Changes = new(Changes(result.Changes))
	} else if slices.Contains(v.Graph.Schema().Groupings, o.Save) {
		p.Notices = []string{fmt.Sprintf("the communities in %q are numbered afresh; to keep their numbers, give it as the start too", o.Save)}
	}
	return p, nil
}

// checkOutputs refuses before the work what would be refused after it.
func (v view) checkOutputs(o PartitionOptions) error {
	if o.Moves != nil && o.Start == "" {
		return errs.BadParameter("a table of changes needs a start to compare with")
	}
	if o.Save == "" {
		return nil
	}
	_, err := v.Graph.Schema().WithHierarchy(o.Save, attr.Hierarchy{})
	return cmp.Or(v.db.writable(v.ctx), err)
}

// passTables goes through a Tx, so that rows which are kept beyond the call fail, and read no closed file.
func (v view) passTables(request partition.Request, result *partition.Result, o PartitionOptions) error {
	eachRow := func(v view, visit func(Membership) error) error {
		return v.untilClosed(o.Progress, func(ctx context.Context, report progress.Func) error {
			request.Progress = report
			return request.EachRow(ctx, v.Graph, result, func(row partition.Row) error {
				last := len(row.Communities) - 1
				return visit(Membership{row.Vertex, row.Label, row.Communities[last], row.Communities[:last]})
			})
		})
	}
	eachMove := func(v view, visit func(Move) error) error {
		return v.untilClosed(o.Progress, func(ctx context.Context, report progress.Func) error {
			request.Progress = report
			return request.EachMove(ctx, v.Snapshot, result, func(m partition.Move) error { return visit(Move(m)) })
		})
	}
	held := &Tx{ctx: v.ctx, db: v.db, fixed: &v}
	return held.run(func(tx *Tx) (err error) {
		if o.Table != nil {
			err = o.Table(Memberships{len(result.Levels) - 1, v.Graph.Schema().Label != "", sequence(tx.view, eachRow)})
		}
		if o.Moves != nil && err == nil {
			err = o.Moves(sequence(tx.view, eachMove))
		}
		return err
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
			Number:    c.Number,
			Measure:   Measure{int(c.Size), c.Volume, c.Cut, c.Conductance},
			Neighbors: convertAll(s.StrongestTies(c), func(t partition.Tie) NeighborCommunity { return NeighborCommunity(t) }),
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
