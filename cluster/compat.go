package cluster

import (
	"context"

	"github.com/heatwalk/heatwalk/walker"
)

// These are kept for programs that were written for earlier releases.

// Heat scores the seeds' surroundings. t and eps are those that [walker.Push]
// should have. A Heat is free to ignore them.
type Heat func(t, eps float64, budget walker.Budget) ([]walker.Score, error)

// Search is [Auto.Find] on the scores of one call of heat.
func (a Auto) Search(ctx context.Context, g Graph, seeds []uint32, heat Heat, budget walker.Budget) (Community, error) {
	const t, eps = 5, 1e-4
	scores, err := heat(t, eps, budget)
	if err != nil {
		return Community{}, err
	}
	var distinct []walker.Seed
	seen := map[uint32]bool{}
	for _, seed := range seeds {
		if !seen[seed] {
			seen[seed] = true
			distinct = append(distinct, walker.Seed{Vertex: seed, Mass: 1 / float64(len(seeds))})
		}
	}
	c, err := a.Find(ctx, g, distinct, scores, budget)
	c.Scores = scores
	return c, err
}

// Choose is Search on fixed scores. It returns the sweep, and the size of the chosen prefix.
func (a Auto) Choose(ctx context.Context, g Graph, seeds []uint32, scores []walker.Score, budget walker.Budget) (Sweep, int, error) {
	fixed := func(float64, float64, walker.Budget) ([]walker.Score, error) { return scores, nil }
	c, err := a.Search(ctx, g, seeds, fixed, budget)
	return c.Sweep, c.Size, err
}
