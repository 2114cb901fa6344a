package walker

import (
	"cmp"
	"context"
)

// PageRank computes personalised PageRank, pr = Alpha Σ (1 − Alpha)^k f P^k, by
// the push of Andersen, Chung and Lang. It promises
//
//	0 ≤ pr(v) − score(v) ≤ Eps·d(v),
//
// and reads at most 1/(Alpha·Eps) edges beyond the seeds' own.
type PageRank struct {
	Alpha, Eps float64
}

// Check returns an error if a parameter is out of range.
func (p PageRank) Check() error {
	return cmp.Or(checkFraction("alpha", p.Alpha), checkFraction("eps", p.Eps))
}

// Scores runs the method.
func (p PageRank) Scores(ctx context.Context, g Graph, seeds []Seed, budget Budget) ([]Score, error) {
	if err := p.Check(); err != nil {
		return nil, err
	}
	r, err := newRegion(ctx, g, seeds, budget)
	if err != nil {
		return nil, err
	}
	defer r.release()
	r.spreading = append(r.spreading[:0], r.frontier...)
	if err := p.push(ctx, r); err != nil {
		return nil, err
	}
	return r.scores(0)
}

// push starts with r.spreading, and ends when no vertex that it has reached has Eps for each unit of degree.
// r.heat is the residual: pr(f) = score + pr(residual) holds between rounds.
func (p PageRank) push(ctx context.Context, r *region) error {
	for len(r.spreading) > 0 {
		for _, v := range r.spreading {
			r.score[v] += p.Alpha * r.heat[v]
			r.heat[v] *= 1 - p.Alpha
		}
		r.frontier = r.frontier[:0]
		if err := r.spread(ctx); err != nil {
			return err
		}
		r.spreading = r.spreading[:0]
		for _, v := range r.frontier {
			r.heat[v] += r.nextHeat[v]
			r.nextHeat[v] = 0
			if r.heat[v] >= p.Eps*r.degree[v]/r.unit {
				r.spreading = append(r.spreading, v)
			}
		}
	}
	return nil
}
