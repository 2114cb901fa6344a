package bulk

import (
	"slices"

	"github.com/heatwalk/heatwalk/adjacency/edgefile"
	"github.com/heatwalk/heatwalk/adjacency/internal/layout"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/radix"
	"github.com/heatwalk/heatwalk/internal/spool"
)

// Merge says what weight an edge gets that is given more than once.
type Merge uint8

// The kinds of Merge.
const (
	MergeMax Merge = iota
	MergeMin
	MergeSum
)

// weightList is the weight of each record. It stays empty until one has a weight.
type weightList struct {
	*spool.Spool
	pendingOnes int64 // records without a weight since the last that had one, not yet written
}

func (w *weightList) add(batch *edgefile.Batch) error {
	if len(batch.Weights) == 0 {
		w.pendingOnes += int64(len(batch.Ends) / 2)
		return nil
	}
	if least := slices.Min(batch.Weights); !(least >= layout.MinWeight) {
		return errs.Newf(errs.ErrBadInput, "the weight %v is under the limit of %v; scale the weights up", least, layout.MinWeight)
	}
	if err := w.writeOnes(); err != nil {
		return err
	}
	return spool.WriteItems(w.Spool, batch.Weights)
}

func (w *weightList) writeOnes() (err error) {
	ones := slices.Repeat([]float64{1}, int(min(w.pendingOnes, spool.BlockItems)))
	for ; w.pendingOnes > 0 && err == nil; w.pendingOnes -= min(w.pendingOnes, spool.BlockItems) {
		err = spool.WriteItems(w.Spool, ones[:min(w.pendingOnes, spool.BlockItems)])
	}
	return err
}

func (w *weightList) finish() error {
	if w.Size() == 0 {
		return nil
	}
	return w.writeOnes()
}

// sum is a compensated sum: low gathers what rounding drops from high, so that the
// order of the terms does not show in the result.
type sum struct{ high, low float64 }

func (s *sum) add(x float64) {
	high := s.high + x
	taken := high - s.high
	s.high, s.low = high, s.low+((s.high-(high-taken))+(x-taken))
}

func (s sum) value() float64 { return s.high + s.low }

// deduplicator combines the repeats in a sorted stream of edges.
type deduplicator[R radix.Record] struct {
	merge  Merge
	held   R // may have more repeats to come
	weight sum
	some   bool // held is set
}

// add returns the edges that block completes. It overwrites block.
func (d *deduplicator[R]) add(block []R) []R {
	done := block[:0]
	for _, edge := range block {
		switch {
		case !d.some || edge[0] != d.held[0]:
			if d.some {
				done = append(done, withWeight(d.held, d.weight.value()))
			}
			d.held, d.some = edge, true
			if len(edge) > 1 {
				d.weight = sum{high: weightOf(edge)}
			}
		case len(edge) == 1:
		case d.merge == MergeSum:
			d.weight.add(weightOf(edge))
		case d.merge == MergeMin:
			d.weight.high = min(d.weight.high, weightOf(edge))
		default:
			d.weight.high = max(d.weight.high, weightOf(edge))
		}
	}
	return done
}

// last returns the edge that the end of the stream completes, if there is one.
func (d *deduplicator[R]) last() []R {
	if !d.some {
		return nil
	}
	return []R{withWeight(d.held, d.weight.value())}
}
