package heatwalk

import (
	"cmp"
	"context"
	"math"

	"github.com/heatwalk/heatwalk/adjacency/edgefile"
)

// UpdateOptions configures [DB.UpdateFrom]. Nil, or a zero field, means the default.
type UpdateOptions struct {
	// Remove removes the source's edges instead of adding them. Their vertices stay.
	Remove bool
	// Merge combines a weight of the source with the one that the edge has. By default it replaces that.
	Merge Merge
	// Progress is called often, on the caller's goroutine.
	Progress func(Progress)
}

// UpdateReport is the graph after an update, and what became of the input.
type UpdateReport struct {
	Info
	// Records counts the edges read. Each is Added, Removed, Reweighted, Unchanged or a loop.
	Records    int64 `json:"records"`
	Added      int64 `json:"added"`
	Removed    int64 `json:"removed"`
	Reweighted int64 `json:"reweighted"`
	Unchanged  int64 `json:"unchanged"`
	SelfLoops  int64 `json:"self_loops"`
	InputReport
}

// UpdateFrom adds or removes all of a source's edges in one update.
func (db *DB) UpdateFrom(ctx context.Context, source Source, options *UpdateOptions) (*UpdateReport, error) {
	o, report := *cmp.Or(options, &UpdateOptions{}), new(UpdateReport)
	if _, err := o.Merge.forLoad(); err != nil {
		return nil, err
	}
	if source.read == nil {
		return nil, errEmptySource()
	}
	if o.Remove && o.Merge != "" {
		return nil, badParameter("removing edges does not use merge")
	}
	err := db.update(ctx, o.Progress, func(tx *Tx) error {
		read, err := source.read(ctx, reading{o.Progress, readerMemory(db.options.Memory), db.local.Scratch}, func(batch *edgefile.Batch) error {
			for edge := range edgesIn(batch) {
				if err := o.apply(tx, edge, report); err != nil {
					return err
				}
			}
			return nil
		})
		report.InputReport = describeInput(read)
		return err
	})
	if err != nil {
		return nil, err
	}
	report.Info, err = db.Info(context.WithoutCancel(ctx))
	return report, err
}

func (o UpdateOptions) apply(tx *Tx, edge Edge, report *UpdateReport) error {
	if edge.Target == "" && o.Remove {
		return nil
	} else if edge.Target == "" {
		return tx.AddVertex(edge.Source)
	}
	from, to, err := tx.reweigh(edge.Source, edge.Target, !o.Remove, func(weight float64) float64 { return o.weigh(weight, edge.Weight) })
	report.Records++
	switch {
	case edge.Source == edge.Target:
		report.SelfLoops++
	case from == to:
		report.Unchanged++
	case from == 0:
		report.Added++
	case to == 0:
		report.Removed++
	default:
		report.Reweighted++
	}
	return err
}

// weigh returns an edge's weight after a record. Either may have none, which is 0.
func (o UpdateOptions) weigh(has, given float64) float64 {
	switch {
	case o.Remove:
		return 0
	case given == 0:
		return atLeastAnEdge(has)
	case has == 0 || o.Merge == "":
		return given
	case o.Merge == MergeSum:
		return has + given
	case o.Merge == MergeMin:
		return math.Min(has, given)
	}
	return math.Max(has, given)
}
