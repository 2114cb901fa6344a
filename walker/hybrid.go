package walker

import (
	"cmp"
	"context"
	"math"

	"github.com/heatwalk/heatwalk/internal/errs"
)

// Hybrid follows TEA, by Yang et al.: push, and then send walks after the mass
// that push dropped, each resuming at the hop where it was dropped. It promises,
// with probability 1 − Failure,
//
//	|score(v) − ρ(v)| ≤ Eps·max(ρ(v), Delta·d(v)).
type Hybrid struct {
	T, Eps, Delta, Failure float64
	// Vertices is the number of vertices in the graph.
	Vertices int64
	// RandSeed fixes the result, on any number of threads.
	RandSeed uint64
}

// walksPerMass is 2(1 + ε/3) ln(n/p) / (ε²δ), from the Chernoff bound.
func (h Hybrid) walksPerMass() float64 {
	return 2 * (1 + h.Eps/3) * math.Log(float64(max(h.Vertices, 1))/h.Failure) / (h.Eps * h.Eps * h.Delta)
}

// Check returns an error if a parameter is out of range.
func (h Hybrid) Check() error {
	err := cmp.Or(checkT(h.T), checkFraction("eps", h.Eps), checkFraction("delta", h.Delta), checkFraction("the failure probability", h.Failure))
	if err == nil && h.walksPerMass() > MaxWalks {
		return errs.Newf(errs.ErrBadParameter, "eps %v with delta %v needs more than %.0g walks; raise either", h.Eps, h.Delta, MaxWalks)
	}
	return err
}

// Scores runs the method.
func (h Hybrid) Scores(ctx context.Context, g Graph, seeds []Seed, budget Budget) ([]Score, error) {
	if err := h.Check(); err != nil {
		return nil, err
	}
	r, err := newRegion(ctx, g, seeds, budget)
	if err != nil {
		return nil, err
	}
	defer r.release()
	weights, perMass := newPoisson(h.T), h.walksPerMass()

	// Rounding each share up or down at random keeps the estimate unbiased and the walks independent.
	resuming := make([][]crowd, len(weights.eta))
	random := newRandom(h.RandSeed, -1, 0)
	var refused error
	push := series{weights: weights, hops: len(weights.eta) - 1, lazySeeds: true}
	// Spreading v costs d(v); walking its mass instead costs about t steps a walk.
	push.threshold = 1 / (perMass * h.T)
	push.dropped = func(k int, v uint32, mass float64) {
		if count := uint64(mass*perMass + random.float()); count > 0 && refused == nil {
			resuming[k], refused = append(resuming[k], crowd{uint64(r.index.Keys[v]), count}), r.use(2*crowdBytes)
		}
	}
	if err := push.sum(ctx, r); err != nil {
		return nil, err
	}
	if refused != nil {
		return nil, refused
	}

	walks := newWalks(g, budget, h.RandSeed)
	defer walks.release()
	for k := range resuming {
		// Push has already counted what ends at hop k, so these walks make one step for certain.
		walks.resume(resuming[k])
		if err := walks.step(ctx, k, weights.stopChance(k)); err != nil {
			return nil, err
		}
	}
	ended, err := walks.scores(ctx, 1/perMass)
	if err != nil {
		return nil, err
	}
	beyond := ended[:0]
	for _, score := range ended {
		if v, ok := r.index.Lookup(score.Vertex); ok {
			r.score[v] += score.Value
		} else {
			beyond = append(beyond, score)
		}
	}
	pushed, err := r.scores(0)
	return append(pushed, beyond...), err
}
