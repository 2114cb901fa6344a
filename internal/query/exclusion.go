package query

import (
	"context"
	"slices"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/cluster"
	"github.com/heatwalk/heatwalk/walker"
)

// exclusion is the vertices that a query's Exclude and MaxDegree keep out. A nil one has none.
type exclusion struct {
	reader       *adjacency.Reader
	named, seeds []uint32 // both ascend
	maxLen       int
}

func (p *plan) findExclusion(ctx context.Context, r *adjacency.Reader, seeds []walker.Seed) (*exclusion, error) {
	if len(p.Exclude) == 0 && p.MaxDegree == 0 {
		return nil, nil
	}
	named, err := r.Numbers(ctx, p.Exclude)
	x := &exclusion{reader: r, named: named, maxLen: p.MaxDegree}
	for _, seed := range seeds {
		x.seeds = append(x.seeds, seed.Vertex)
	}
	slices.Sort(x.named)
	slices.Sort(x.seeds)
	return x, err
}

func (x *exclusion) has(vertex uint32) bool {
	_, out := slices.BinarySearch(x.named, vertex)
	if !out && (x.maxLen == 0 || x.reader.Len(vertex) <= x.maxLen) {
		return false
	}
	_, isSeed := slices.BinarySearch(x.seeds, vertex)
	return !isSeed
}

// spread runs a method. The heat that reaches an excluded vertex is lost.
func (x *exclusion) spread(r *adjacency.Reader, method func(walker.Graph) ([]walker.Score, error)) ([]walker.Score, error) {
	scores, err := method(x.withSinks(r))
	if x == nil {
		return scores, err
	}
	return slices.DeleteFunc(scores, func(s walker.Score) bool { return x.has(s.Vertex) }), err
}

func (x *exclusion) withSinks(r *adjacency.Reader) walker.Graph {
	if x == nil {
		return r
	}
	return withSinks{r, x}
}

// withSinks is a graph in which nothing leaves an excluded vertex.
type withSinks struct {
	*adjacency.Reader
	excluded *exclusion
}

func (g withSinks) Len(vertex uint32) int {
	if g.excluded.has(vertex) {
		return 0
	}
	return g.Reader.Len(vertex)
}

func (g withSinks) Neighbors(ctx context.Context, vertices []uint32, visit adjacency.Visitor) error {
	var kept []uint32
	var places []int
	for i, v := range vertices {
		if !g.excluded.has(v) {
			kept, places = append(kept, v), append(places, i)
		}
	}
	return g.Reader.Neighbors(ctx, kept, func(i int, neighbors []uint32, weights []float64) { visit(places[i], neighbors, weights) })
}

func (g withSinks) Pick(ctx context.Context, vertices, counts []uint32, at []float64, picked []uint32) error {
	err := g.Reader.Pick(ctx, vertices, counts, at, picked)
	for i, v := range vertices {
		if g.excluded.has(v) {
			for j := range counts[i] {
				picked[j] = v
			}
		}
		picked = picked[counts[i]:]
	}
	return err
}

// graph returns the one in which to choose a cut. No list leads to an excluded vertex, but degrees stay as they are.
func (x *exclusion) graph(r *adjacency.Reader) cluster.Graph {
	if x == nil {
		return r
	}
	return withoutExcluded{r, x}
}

type withoutExcluded struct {
	cluster.Graph
	excluded *exclusion
}

func (g withoutExcluded) Neighbors(ctx context.Context, vertices []uint32, visit adjacency.Visitor) error {
	return g.Graph.Neighbors(ctx, vertices, g.sieve(visit))
}

func (g withoutExcluded) LowerNeighbors(ctx context.Context, vertices []uint32, visit adjacency.Visitor) error {
	return g.Graph.LowerNeighbors(ctx, vertices, g.sieve(visit))
}

func (g withoutExcluded) sieve(visit adjacency.Visitor) adjacency.Visitor {
	kept, keptWeights := []uint32{}, []float64{}
	return func(i int, neighbors []uint32, weights []float64) {
		kept, keptWeights = kept[:0], keptWeights[:0]
		for j, u := range neighbors {
			if !g.excluded.has(u) {
				kept, keptWeights = append(kept, u), append(keptWeights, adjacency.WeightAt(weights, j))
			}
		}
		if weights == nil {
			visit(i, kept, nil)
		} else {
			visit(i, kept, keptWeights)
		}
	}
}
