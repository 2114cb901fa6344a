// Package walker turns seeds into scores.
//
// With P the random-walk matrix, f the start distribution and η_k = e^−t t^k/k!
// the Poisson weights, heat kernel PageRank is
//
//	ρ = Σ η_k f P^k:
//
// where a walk of Poisson(t) steps ends. See Chung and Simpson, "Computing Heat
// Kernel Pagerank and a Local Clustering Algorithm". [Walk], [Push], [Hybrid] and
// [Exact] compute ρ with different promises, and [PageRank] computes the vector
// that the paper compares it with. [Top] refines either until its highest scores are sure.
//
// Every method moves a whole frontier at a time, and uses memory in proportion
// to the vertices that it touches. Its result depends only on its arguments.
//
// An application needs this package only to run the methods on a graph of its
// own. For a store, it calls heatwalk.DB.Rank.
package walker

import (
	"context"
	"math"

	"github.com/heatwalk/heatwalk/internal/errs"
)

// Graph is an undirected graph with numbered vertices. Walks call it from several goroutines.
type Graph interface {
	// MeanWeight returns the mean weight of an edge. The methods' promises measure
	// d(v) in that unit, so scaling every weight changes nothing.
	MeanWeight() float64
	// Len returns the number of neighbours of a vertex.
	Len(vertex uint32) int
	// Degrees sets degrees[i] to the total weight of the edges of vertices[i].
	Degrees(ctx context.Context, vertices []uint32, degrees []float64) error
	// Neighbors visits the list of each vertex in turn, in one piece or several.
	// weights is nil if all are 1.
	Neighbors(ctx context.Context, vertices []uint32, visit func(i int, neighbors []uint32, weights []float64)) error
	// Pick makes counts[i] draws from the list of each vertices[i] in turn. Draw j
	// sets picked[j] to the neighbour that lies the fraction at[j] of the way along, by weight.
	Pick(ctx context.Context, vertices, counts []uint32, at []float64, picked []uint32) error
}

// Budget is asked before memory is used, and its error ends the computation.
// Walks call it from several goroutines.
type Budget interface {
	Reserve(bytes int64) error
}

// Seed is a vertex and its share of the start distribution. The seeds of one
// call are distinct, and their masses sum to 1.
type Seed struct {
	Vertex uint32
	Mass   float64
}

// Score is a vertex's entry in the vector. Vertices without one score 0.
type Score struct {
	Vertex        uint32
	Value, Degree float64
}

const scoreBytes = 24

// MaxT is the highest temperature. Time and memory grow in proportion to t.
const MaxT = 1e5

func checkT(t float64) error {
	if !(t > 0 && t <= MaxT) {
		return errs.Newf(errs.ErrBadParameter, "t is %v, and must be above 0 and at most %v", t, MaxT)
	}
	return nil
}

// Below this a tolerance is lost in rounding.
const leastFraction = 1e-15

func checkFraction(name string, value float64) error {
	if !(value >= leastFraction && value < 1) {
		return errs.Newf(errs.ErrBadParameter, "%s is %v, and must be at least %v and below 1", name, value, leastFraction)
	}
	return nil
}

// poisson is the weights η_k, and their tails Ψ_k = Σ_{l≥k} η_l, as far as they matter.
type poisson struct {
	eta, tail []float64 // tail is one longer, and ends in 0
}

func newPoisson(t float64) poisson {
	const negligible = 1e-24
	var p poisson
	logT := math.Log(t)
	for k := 0.0; k <= t || p.eta[len(p.eta)-1] > negligible; k++ {
		// In log space, because e^−t underflows from t = 746.
		logFactorial, _ := math.Lgamma(k + 1)
		p.eta = append(p.eta, math.Exp(k*logT-t-logFactorial))
	}
	p.tail = make([]float64, len(p.eta)+1)
	for k := len(p.eta) - 1; k >= 0; k-- {
		p.tail[k] = p.tail[k+1] + p.eta[k]
	}
	// Rounding in the logarithms leaves the sum slightly off 1 at large t.
	total := p.tail[0]
	for k := range p.eta {
		p.eta[k] /= total
		p.tail[k] /= total
	}
	return p
}

// hops returns the least N with Ψ_{N+1} ≤ loss.
func (p poisson) hops(loss float64) int {
	n := 0
	for p.tail[n+1] > loss {
		n++
	}
	return n
}

// stopChance returns the chance that a walk which has made k steps makes no more.
func (p poisson) stopChance(k int) float64 {
	if k >= len(p.eta) {
		return 1
	}
	return p.eta[k] / p.tail[k]
}
