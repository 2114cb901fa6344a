package bulk

import (
	"slices"

	"github.com/heatwalk/heatwalk/adjacency/edgefile"
	"github.com/heatwalk/heatwalk/adjacency/internal/layout"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/radix"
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
	*spool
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
	w.writeOnes()
	return writeItems(w.spool, batch.Weights)
}

func (w *weightList) writeOnes() {
	ones := slices.Repeat([]float64{1}, int(min(w.pendingOnes, blockItems)))
	for ; w.pendingOnes > 0 && w.err == nil; w.pendingOnes -= min(w.pendingOnes, blockItems) {
		w.err = writeItems(w.spool, ones[:min(w.pendingOnes, blockItems)])
	}
}

func (w *weightList) finish() error {
	if w.size() > 0 {
		w.writeOnes()
	}
	return w.spool.finish()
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
