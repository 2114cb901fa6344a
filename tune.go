package heatwalk

import (
	"cmp"
	"context"
	"strconv"

	"github.com/heatwalk/heatwalk/adjacency/edgefile"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/progress"
	"github.com/heatwalk/heatwalk/internal/store"
	"github.com/heatwalk/heatwalk/internal/tune"
)

// Tuning is what SelectAuto prefers in one store. It names no vertex.
type Tuning struct {
	// Examples counts those that it was learnt from.
	Examples int `json:"examples"`
	// Size is the usual number of members, and Spread the factor by which a community usually differs from it.
	Size   float64 `json:"size"`
	Spread float64 `json:"spread"`
	// Effort multiplies that of each query.
	Effort float64 `json:"effort"`
	// FavoursHubs lets vertices of high degree join a community sooner.
	FavoursHubs bool `json:"favours_hubs"`
	// Conductance is what good answers seldom exceed. One that does gets a notice.
	Conductance float64 `json:"conductance"`
}

// TuneOptions configures [DB.Tune]. Nil, or a zero field, means the default.
type TuneOptions struct {
	// By takes the examples from an attribute: the vertices that share a value make one.
	By string
	// Table takes them from a source in which each edge leads from a vertex to the name of its community.
	Table Source
	// DryRun measures the gain and stores nothing. It also works on a read-only DB.
	DryRun bool
	// Progress is called often, on the caller's goroutine.
	Progress func(Progress)
}

// TuneReport is what [DB.Tune] learnt.
type TuneReport struct {
	Tuning
	// Prefers has the Tuning in words.
	Prefers string `json:"prefers"`
	// F1Before and F1After say how well an untuned and a tuned search find the
	// examples, from 0 to 1. Each example is found with what the others taught.
	F1Before float64 `json:"f1_before"`
	F1After  float64 `json:"f1_after"`
	// Stored is false after a dry run, and if there was no gain. An earlier tuning then stays.
	Stored bool `json:"stored"`
	// Notices are for people.
	Notices []string `json:"notices,omitempty"`
}

// Tune learns from example communities what SelectAuto should prefer, and stores that if it
// finds them better than an untuned search does. It replaces an earlier tuning.
//
// An example is at least two names or labels. Examples may overlap, be incomplete, or have only
// one side of a two-sided graph. They come from exactly one of examples, By and Table.
func (db *DB) Tune(ctx context.Context, examples [][]string, options *TuneOptions) (*TuneReport, error) {
	o := *cmp.Or(options, &TuneOptions{})
	if hasTable := o.Table.read != nil; o.By != "" && hasTable || (o.By != "" || hasTable) && len(examples) > 0 {
		return nil, errs.BadParameter("the examples come from a list, an attribute or a table; give only one")
	}
	if !o.DryRun {
		if err := db.writable(ctx); err != nil {
			return nil, err
		}
	}
	var learnt tune.Result
	err := db.at(ctx).with(func(v view) error {
		gathered, err := v.gatherExamples(examples, o)
		if err != nil {
			return err
		}
		return v.untilClosed(o.Progress, func(ctx context.Context, report progress.Func) (err error) {
			learnt, err = gathered.Learn(ctx, report)
			return err
		})
	})
	if err != nil {
		return nil, err
	}
	report := &TuneReport{
		Tuning:   Tuning(learnt.Tuning),
		Prefers:  tune.Describe(learnt.Tuning),
		F1Before: learnt.F1Before,
		F1After:  learnt.F1After,
		Stored:   !o.DryRun && learnt.Gains(),
		Notices:  learnt.Notices,
	}
	if report.Stored {
		if err := db.storeTuning(ctx, learnt.Tuning); err != nil {
			return nil, err
		}
	}
	return report, nil
}

// ClearTuning makes the store untuned again. If it is, that is no error.
func (db *DB) ClearTuning(ctx context.Context) error {
	if err := db.writable(ctx); err != nil {
		return err
	}
	return db.storeTuning(ctx, attr.Tuning{})
}

func (db *DB) storeTuning(ctx context.Context, tuning attr.Tuning) error {
	return db.writer.Write(ctx, func(w *store.Writer) error {
		return w.EditSchema(ctx, func(schema *attr.Schema) error {
			schema.Settings.Tuning = tuning
			return nil
		})
	})
}

func (v view) gatherExamples(lists [][]string, o TuneOptions) (*tune.Examples, error) {
	examples := tune.NewExamples(v.Snapshot)
	if o.By != "" {
		return examples, examples.AddValuesOf(v.ctx, o.By)
	}
	if o.Table.read != nil {
		return examples, v.readExamples(examples, o)
	}
	for i, members := range lists {
		if len(members) == 0 {
			return nil, errs.Newf(ErrBadInput, "example %d is empty", i+1)
		}
		for _, member := range members {
			if err := examples.Add(v.ctx, member, strconv.Itoa(i+1)); err != nil {
				return nil, err
			}
		}
	}
	return examples, nil
}

func (v view) readExamples(examples *tune.Examples, o TuneOptions) error {
	with := reading{progress: o.Progress, memory: readerMemory(v.db.options.Memory), scratch: v.Scratch}
	_, err := o.Table.read(v.ctx, with, func(batch *edgefile.Batch) error {
		for row := range edgesIn(batch) {
			if row.Target == "" {
				continue // a vertex whose community is not known
			}
			if err := examples.Add(v.ctx, row.Source, strconv.Quote(row.Target)); err != nil {
				return err
			}
		}
		return nil
	})
	return err
}
