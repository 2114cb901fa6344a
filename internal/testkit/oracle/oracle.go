// Package oracle is what tests compare heatwalk with: a graph as a dense matrix,
// and each quantity computed straight from its definition. It shares no code
// with the product.
package oracle

import (
	"context"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

// Graph is a symmetric matrix of weights, 0 where there is no edge. It has the
// methods that walker and cluster ask of a graph.
type Graph [][]float64

// New returns a graph of n vertices and no edges.
func New(n int) Graph {
	g := make(Graph, n)
	for v := range g {
		g[v] = make([]float64, n)
	}
	return g
}

// Random returns a graph of up to three dense groups, with a few edges between
// them and perhaps some vertices without any. Weights, if asked for, are around 1.
func Random(rng *rand.Rand, n int, weighted bool) Graph {
	g, groups, density := New(n), 1+rng.IntN(3), 0.1+0.6*rng.Float64()
	for u := range n {
		for v := range u {
			if x := rng.Float64(); x < density/15 || x < density && u%groups == v%groups {
				g.Set(u, v, 1)
				if weighted {
					g.Set(u, v, 0.05+2*rng.Float64())
				}
			}
		}
	}
	return g
}

// Set gives the edge between u and v a weight.
func (g Graph) Set(u, v int, weight float64) { g[u][v], g[v][u] = weight, weight }

// Degree returns the total weight of a vertex's edges.
func (g Graph) Degree(v uint32) (degree float64) {
	for _, weight := range g[v] {
		degree += weight
	}
	return degree
}

// Volume returns the sum of all degrees.
func (g Graph) Volume() (volume float64) {
	for v := range g {
		volume += g.Degree(uint32(v))
	}
	return volume
}

// MeanWeight returns the mean weight of an edge, or 1 if there is none.
func (g Graph) MeanWeight() float64 {
	ends := 0
	for v := range g {
		ends += g.Len(uint32(v))
	}
	if ends == 0 {
		return 1
	}
	return g.Volume() / float64(ends)
}

// Measure returns the volume, cut and conductance of a set.
func (g Graph) Measure(set []uint32) (volume, cut, conductance float64) {
	inside := make([]bool, len(g))
	for _, v := range set {
		inside[v] = true
	}
	for _, v := range set {
		for u, weight := range g[v] {
			volume += weight
			if !inside[u] {
				cut += weight
			}
		}
	}
	if cut == 0 {
		return volume, 0, 0
	}
	return volume, cut, cut / min(volume, g.Volume()-volume)
}

// Reaches reports whether each vertex of set has a path inside it to one of from.
func (g Graph) Reaches(set, from []uint32) bool {
	reached := map[uint32]bool{}
	var visit func(v uint32)
	visit = func(v uint32) {
		reached[v] = true
		for _, u := range set {
			if g[v][u] > 0 && !reached[u] {
				visit(u)
			}
		}
	}
	for _, v := range from {
		visit(v)
	}
	return len(reached) == len(set)
}

// combine returns a·I + b·P. A vertex with no edges stays where it is.
func (g Graph) combine(a, b float64) *mat.Dense {
	m := mat.NewDense(len(g), len(g), nil)
	for v := range g {
		degree := g.Degree(uint32(v))
		if degree == 0 {
			m.Set(v, v, a+b)
			continue
		}
		for u, weight := range g[v] {
			m.Set(v, u, b*weight/degree)
		}
		m.Set(v, v, a)
	}
	return m
}

func times(start []float64, m *mat.Dense) []float64 {
	var product mat.VecDense
	product.MulVec(m.T(), mat.NewVecDense(len(start), start))
	return product.RawVector().Data
}

// Heat returns start · exp(−t(I − P)), by a dense matrix exponential.
func (g Graph) Heat(start []float64, t float64) []float64 {
	var kernel mat.Dense
	kernel.Exp(g.combine(-t, t))
	return times(start, &kernel)
}

// PageRank returns alpha · start · (I − (1 − alpha)P)⁻¹.
func (g Graph) PageRank(start []float64, alpha float64) ([]float64, error) {
	var inverse mat.Dense
	if err := inverse.Inverse(g.combine(1/alpha, 1-1/alpha)); err != nil {
		return nil, err
	}
	return times(start, &inverse), nil
}

// List returns a vertex's neighbours and the weights of its edges to them.
func (g Graph) List(v uint32) (neighbors []uint32, weights []float64) {
	for u, weight := range g[v] {
		if weight > 0 {
			neighbors, weights = append(neighbors, uint32(u)), append(weights, weight)
		}
	}
	return neighbors, weights
}

// Len returns the number of neighbours of a vertex.
func (g Graph) Len(v uint32) int {
	neighbors, _ := g.List(v)
	return len(neighbors)
}

// Degrees is Degree for several vertices.
func (g Graph) Degrees(_ context.Context, vertices []uint32, degrees []float64) error {
	for i, v := range vertices {
		degrees[i] = g.Degree(v)
	}
	return nil
}

func (g Graph) weighted() bool {
	for _, row := range g {
		for _, weight := range row {
			if weight != 0 && weight != 1 {
				return true
			}
		}
	}
	return false
}

// Neighbors visits each list in pieces of three, as a store would a hub's.
func (g Graph) Neighbors(ctx context.Context, vertices []uint32, visit func(int, []uint32, []float64)) error {
	weighted := g.weighted()
	for i, v := range vertices {
		neighbors, weights := g.List(v)
		for start := 0; start < len(neighbors); start += 3 {
			if end := min(start+3, len(neighbors)); weighted {
				visit(i, neighbors[start:end], weights[start:end])
			} else {
				visit(i, neighbors[start:end], nil)
			}
		}
	}
	return ctx.Err()
}

// LowerNeighbors is Neighbors.
func (g Graph) LowerNeighbors(ctx context.Context, vertices []uint32, visit func(int, []uint32, []float64)) error {
	return g.Neighbors(ctx, vertices, visit)
}

// Pick finds the neighbour at each fraction of a vertex's degree.
func (g Graph) Pick(ctx context.Context, vertices, counts []uint32, at []float64, picked []uint32) error {
	for i, v := range Repeat(vertices, counts) {
		picked[i] = v
		left := at[i] * g.Degree(v)
		for u, weight := range g[v] {
			if weight > 0 && left >= 0 {
				picked[i], left = uint32(u), left-weight
			}
		}
	}
	return ctx.Err()
}

// Repeat lists each vertex as many times as its count.
func Repeat(vertices, counts []uint32) (all []uint32) {
	for i, v := range vertices {
		for range counts[i] {
			all = append(all, v)
		}
	}
	return all
}

// Unlimited is a memory budget that never refuses.
type Unlimited struct{}

// Reserve succeeds.
func (Unlimited) Reserve(int64) error { return nil }

// F1 is the harmonic mean of precision and recall, for two sets.
func F1[V comparable](found, truth []V) float64 {
	inTruth, common := map[V]bool{}, 0
	for _, v := range truth {
		inTruth[v] = true
	}
	for _, v := range found {
		if inTruth[v] {
			common++
		}
	}
	return 2 * float64(common) / float64(len(found)+len(truth))
}
