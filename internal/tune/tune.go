// Package tune learns from example communities what the auto selection should prefer in one graph.
//
// The examples' sizes give a scale. A variant may stretch that scale, as incomplete examples need, and
// may favour hubs. Variants are judged by trials: real searches from some members of each example, with
// the scale of the other examples. One replaces the plain scale only if it does clearly better.
//
// To tell whether any of this helps, each example is held out in turn. The others choose a variant, and
// that variant's F1 on the held-out example is compared with the F1 of an untuned search.
package tune

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/heatwalk/heatwalk/cluster"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/progress"
)

const (
	// Every example counts towards the scale, and at most so many have trials.
	mostTried = 32
	// A variant must gain this share of one example's score, summed over the examples.
	// So the more examples there are, the smaller a gain they can show.
	leastEvidence = 0.25
	// The scale is stretched in steps of two, up to this factor.
	mostStretch = 8
	// none is the example that is held out when all are used.
	none = -1
)

// Result is what was learnt, and how well it does on examples that it was not fitted to.
type Result struct {
	Tuning            attr.Tuning
	F1Before, F1After float64
	Notices           []string
}

// Gains reports whether the tuning is better by enough to show in three digits.
func (r Result) Gains() bool { return r.F1After >= r.F1Before+0.001 }

// variant is one way to use the examples' scale. The zero variant does not use it.
type variant struct {
	stretch     float64
	favoursHubs bool
}

// Learn fits a tuning to the examples.
func (e *Examples) Learn(ctx context.Context, report progress.Func) (result Result, err error) {
	sets, skipped, err := e.finish(ctx)
	if err != nil {
		return result, err
	}
	t, err := newTrials(ctx, e.snapshot, sets, report)
	if err != nil {
		return result, err
	}
	for i := range t.tried {
		chosen, err := t.choose(ctx, i)
		if err != nil {
			return result, err
		}
		result.F1Before += t.outcomes[variant{}][i].f1 / float64(len(t.tried))
		result.F1After += t.outcomes[chosen][i].f1 / float64(len(t.tried))
	}
	chosen, err := t.choose(ctx, none)
	if err != nil {
		return result, err
	}
	result.Tuning = t.tuning(t.sizes, chosen)
	result.Tuning.Conductance = usualConductance(t.outcomes[chosen])
	if len(sets) == 1 {
		result.Notices = append(result.Notices, "with one example none can be held out, so the F1 after tuning is optimistic")
	}
	if skipped > 0 {
		result.Notices = append(result.Notices, fmt.Sprintf("values that only one vertex has were left out: %d", skipped))
	}
	return result, nil
}

// choose returns the variant that all the tried examples but one support.
func (t *trials) choose(ctx context.Context, heldOut int) (variant, error) {
	best := variant{stretch: 1}
	if err := t.run(ctx, best); err != nil {
		return best, err
	}
	for best.stretch < mostStretch {
		next := variant{stretch: 2 * best.stretch}
		if !t.affords(next) {
			break
		}
		better, err := t.isBetter(ctx, next, best, heldOut)
		if err != nil {
			return best, err
		}
		if !better {
			break
		}
		best = next
	}
	withHubs := variant{best.stretch, true}
	if better, err := t.isBetter(ctx, withHubs, best, heldOut); err != nil || !better {
		return best, err
	}
	return withHubs, nil
}

func (t *trials) isBetter(ctx context.Context, next, best variant, heldOut int) (bool, error) {
	if err := t.run(ctx, next); err != nil {
		return false, err
	}
	var gain, total, count float64
	for i, before := range t.outcomes[best] {
		if i != heldOut {
			gain += t.outcomes[next][i].likeness - before.likeness
			total += before.likeness
			count++
		}
	}
	const leastLikeness = 0.05 // below this, gains are noise
	return count > 0 && gain > leastEvidence*max(total/count, leastLikeness), nil
}

// tuning returns what a variant makes of some examples' sizes.
func (t *trials) tuning(sizes logSizes, v variant) attr.Tuning {
	if v == (variant{}) {
		return attr.Tuning{}
	}
	scale := sizes.scale()
	scale.Size *= v.stretch * t.bothSides
	return attr.Tuning{
		Examples:    int(sizes.count),
		Size:        scale.Size,
		Spread:      scale.Spread,
		Effort:      scale.Effort(t.meanEdges),
		FavoursHubs: v.favoursHubs,
	}
}

// logSizes adds up the logarithms of some sizes.
type logSizes struct{ count, sum, squares float64 }

// with adds a size so many times. With -1 it takes one away.
func (l logSizes) with(size int, times float64) logSizes {
	x := math.Log(float64(size))
	return logSizes{l.count + times, l.sum + times*x, l.squares + times*x*x}
}

// scale predicts the size of one more community. A few examples that happen to be alike must not
// make it too sure, so it counts two imagined ones of a usual variance, and the error of the mean.
func (l logSizes) scale() cluster.Scale {
	const imagined, usualVariance = 2, 0.375
	mean := l.sum / l.count
	variance := (l.squares - l.sum*mean + imagined*usualVariance) / (l.count - 1 + imagined)
	return cluster.Scale{Size: math.Exp(mean), Spread: math.Exp(math.Sqrt(variance * (1 + 1/l.count)))}
}

// usualConductance returns the conductance that few of the trials' good answers exceed, or 1 if none was good.
func usualConductance(outcomes []outcome) float64 {
	var good []float64
	for _, o := range outcomes {
		good = append(good, o.goodConductances...)
	}
	if len(good) == 0 {
		return 1
	}
	slices.Sort(good)
	// The margin is for trials that all find the same few sets.
	const percentile, margin = 90, 0.02
	return min(good[len(good)*percentile/100]+margin, 1)
}
