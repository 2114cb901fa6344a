package query

import (
	"math"
	"slices"

	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/walker"
)

// Validate returns the ErrBadParameter, if any, that Cluster would return on
// any graph. It does not look at the seeds, so it can check a template for a batch.
func (q Query) Validate() error {
	if err := q.checkRanges(); err != nil {
		return err
	}
	if _, err := attr.ParseFilter(q.Where); err != nil {
		return err
	}
	if err := q.checkMethod(); err != nil {
		return err
	}
	if err := q.checkSelection(); err != nil {
		return err
	}
	return q.checkDerived()
}

func (q Query) validateForRank() error {
	switch {
	case q.Select != "" || q.Effort != 0 || q.MaxVolume != 0 || q.Members != 0 || q.wantsLevels() || q.Refine || q.Profile || q.Details:
		return errs.BadParameter("a ranking makes no cut, so select, effort, max-volume, members, levels, refine, profile and details have no effect")
	case q.Untuned:
		return errs.BadParameter("a ranking does not use the store's tuning, so untuned has no effect")
	case (q.Phi != 0 || q.Size != 0 || q.Volume != 0) && !q.derivesT():
		return errs.BadParameter("in a ranking, phi with size or volume only sets t, so here they have no effect")
	}
	return q.Validate()
}

func (q Query) checkRanges() error {
	for _, p := range []struct {
		name, allowed string
		value, most   float64
	}{
		{"t", "above 0 and at most 100000", q.T, walker.MaxT},
		{"eps", "between 0 and 1", q.Eps, math.Nextafter(1, 0)},
		{"alpha", "between 0 and 1", q.Alpha, math.Nextafter(1, 0)},
		{"delta", "between 0 and 1", q.Delta, math.Nextafter(1, 0)},
		{"phi", "above 0 and at most 1", q.Phi, 1},
		{"walks", "from 1 to 1e13", float64(q.Walks), walker.MaxWalks},
		{"size", "a number of vertices", float64(q.Size), math.MaxUint32},
		{"members", "a number of vertices", float64(q.Members), math.MaxUint32},
		{"max-degree", "a number of neighbours", float64(q.MaxDegree), math.MaxUint32},
		{"level", "from 1 to 5", float64(q.Level), 5},
		{"effort", "above 0 and at most 100000", q.Effort, MaxEffort},
		{"volume", "positive and finite", q.Volume, math.MaxFloat64},
		{"max-volume", "positive and finite", q.MaxVolume, math.MaxFloat64},
	} {
		if !(p.value >= 0 && p.value <= p.most) {
			return errs.BadParameter("%s is %v, and must be %s", p.name, p.value, p.allowed)
		}
	}
	if q.MaxSteps < PaperSteps {
		return errs.BadParameter("max-steps is %d, and must be positive or the paper's cap", q.MaxSteps)
	}
	if len(q.SeedWeights) > 0 && slices.Max(q.SeedWeights) == 0 {
		return errs.BadParameter("every seed weight is 0")
	}
	if q.Timeout < 0 {
		return errs.BadParameter("timeout is %v, and must not be negative", q.Timeout)
	}
	for _, weight := range q.SeedWeights {
		if !(weight >= 0 && weight <= math.MaxFloat64) {
			return errs.BadParameter("a seed weight is %v, and must be finite and not negative", weight)
		}
	}
	return nil
}

func (q Query) checkMethod() error {
	method := q.method()
	if _, known := defaultEps[method]; !known {
		return errs.BadParameter("there is no method %q; use push, walk, hybrid, exact or pagerank", method)
	}
	for _, p := range []struct {
		name        string
		given, used bool
	}{
		{"t", q.T != 0, method != MethodPageRank},
		{"eps", q.Eps != 0, method != MethodExact || q.derivesT()},
		{"walks", q.Walks != 0, method == MethodWalk},
		{"max-steps", q.MaxSteps != 0, method == MethodWalk},
		{"rand-seed", q.RandSeed != 0, method == MethodWalk || method == MethodHybrid},
		{"alpha", q.Alpha != 0, method == MethodPageRank},
		{"delta", q.Delta != 0, method == MethodHybrid},
	} {
		if p.given && !p.used {
			return errs.BadParameter("the %s method does not use %s", method, p.name)
		}
	}
	if q.Eps != 0 && q.Walks != 0 && q.MaxSteps > 0 && !q.derivesT() {
		return errs.BadParameter("eps only sets walks and max-steps, and both are given")
	}
	return nil
}

func (q Query) checkSelection() error {
	selection, sized := q.selection(), q.Size != 0 || q.Volume != 0
	switch {
	case selection != SelectAuto && selection != SelectMin && selection != SelectTarget:
		return errs.BadParameter("there is no selection %q; use auto, min or target", selection)
	case selection == SelectTarget && q.Phi == 0:
		return errs.BadParameter("the target selection needs phi, and size or volume")
	case q.Phi != 0 && !sized:
		return errs.BadParameter("phi needs a size or a volume to aim for")
	case q.Phi != 0 && selection != SelectTarget && !q.derivesT():
		return errs.BadParameter("with the %s selection phi only sets t, so here it has no effect", selection)
	case sized && q.Phi == 0 && selection == SelectMin:
		return errs.BadParameter("the min selection does not use size or volume; max-volume bounds it")
	case q.wantsLevels() && selection != SelectAuto:
		return errs.BadParameter("only the auto selection finds levels, and not %s", selection)
	case q.Effort != 0 && selection != SelectAuto:
		return errs.BadParameter("only the auto selection has a bound for effort to scale, and not %s", selection)
	case q.Untuned && selection != SelectAuto:
		return errs.BadParameter("only the auto selection uses the store's tuning, and not %s", selection)
	case q.Effort != 0 && sized && !q.wantsLevels():
		return errs.BadParameter("a size or a volume lifts the bound on work, so effort has no effect")
	case q.Level != 0 && q.Members != 0:
		return errs.BadParameter("level and members both choose the cut; give one")
	}
	return nil
}
