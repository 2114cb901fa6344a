package cluster

import (
	"context"
	"math"

	"github.com/heatwalk/heatwalk/internal/radix"
	"github.com/heatwalk/heatwalk/walker"
)

// Sweep is vertices in order, with the measure of each prefix.
type Sweep struct {
	Order []uint32
	// Prefixes[i] measures Order[:i+1].
	Prefixes []Measure

	graphVolume float64
}

// NewSweep orders the vertices by falling score over degree, and measures the
// prefixes up to maxVolume or half the graph's volume, whichever is less.
func NewSweep(ctx context.Context, g Graph, scores []walker.Score, maxVolume float64, budget walker.Budget) (Sweep, error) {
	order, degrees, err := rank(scores, min(maxVolume, g.Volume()/2), budget)
	if err != nil {
		return Sweep{}, err
	}
	prefixes, err := measurePrefixes(ctx, g, order, degrees, budget)
	return Sweep{order, prefixes, g.Volume()}, err
}

// rank returns the vertices of highest score over degree, as many as fit in
// maxVolume, with their degrees. Ties go to the lower number, and vertices
// without edges come first.
func rank(scores []walker.Score, maxVolume float64, budget walker.Budget) (order []uint32, degrees []float64, err error) {
	n := len(scores)
	if err := budget.Reserve(int64(n) * (32 + 12)); err != nil {
		return nil, nil, err
	}
	keys := make([][2]uint64, 2*n)
	for i, s := range scores {
		density := math.Inf(1)
		if s.Degree > 0 {
			density = s.Value / s.Degree
		}
		// The bits of positive floats sort as the floats do.
		keys[i] = [2]uint64{^math.Float64bits(density), uint64(s.Vertex)<<32 | uint64(i)}
	}
	radix.SortWithTies(keys[:n], keys[n:])
	order, degrees = make([]uint32, 0, n), make([]float64, 0, n)
	volume := 0.0
	for _, key := range keys[:n] {
		s := scores[uint32(key[1])]
		volume += s.Degree
		if volume > maxVolume*(1+rounding) {
			break
		}
		order, degrees = append(order, s.Vertex), append(degrees, s.Degree)
	}
	return order, degrees, nil
}

// Min returns the size of the first prefix of least conductance, or 0 if there is no prefix.
func (s Sweep) Min() (size int) {
	least := math.Inf(1)
	for _, m := range s.Prefixes {
		if m.Conductance < least*(1-rounding) {
			least, size = m.Conductance, m.Size
		}
	}
	return size
}

// Alternatives returns other good cuts of the sweep, from tightest to widest: up
// to two inside the prefix of the given size, and two that contain it. Each is
// the sharpest dip in conductance within its range of sizes, and has at least
// least vertices.
func (s Sweep) Alternatives(size, least int) (cuts []Measure) {
	n := len(s.Prefixes)
	for _, band := range [...][2]float64{{1.0 / 10, 1.0 / 3}, {1.0 / 3, 1 / 1.25}, {1.25, 3}, {3, 10}} {
		best, deepest := 0, math.Inf(-1)
		for i := max(int(band[0]*float64(size))+1, least); i <= min(int(band[1]*float64(size)), n); i++ {
			// How far conductance lies below its values a quarter smaller and a quarter larger.
			smaller, larger := s.Prefixes[max(i*4/5, 1)-1], s.Prefixes[min((i*5+3)/4, n)-1]
			if depth := (smaller.Conductance+larger.Conductance)/2 - s.Prefixes[i-1].Conductance; depth > deepest {
				best, deepest = i, depth
			}
		}
		if best > 0 && s.Prefixes[best-1].Conductance < 1 && s.Prefixes[best-1].Volume < s.graphVolume*(1-rounding) {
			cuts = append(cuts, s.Prefixes[best-1])
		}
	}
	return cuts
}
