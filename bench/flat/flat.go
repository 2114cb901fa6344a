// Package flat is the yardstick: heatwalk's maths in memory, on a graph of integer
// vertices in flat arrays, with working arrays as long as the graph.
package flat

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/heatwalk/heatwalk/internal/radix"
)

// Graph holds the neighbours of v in to[from[v]:from[v+1]]. It runs one query at a time.
type Graph struct {
	from, to []uint32
	// weights lies beside to, in units of the mean weight. It is nil if all are 1.
	weights []float32

	cells             []cell
	inside            []uint8
	this, next, heard []uint32
	ranked, spare     [][2]uint64
}

// cell keeps all that a push needs of a vertex in half a cache line.
type cell struct {
	heat    [2]float64
	density float64
	first   uint32
	degree  float32
}

// New builds the graph of the given pairs, without loops or repeats.
func New(pairs [][2]uint32) *Graph {
	var arcs [][1]uint64
	n := uint32(0)
	for _, p := range pairs {
		n = max(n, p[0]+1, p[1]+1)
		if p[0] != p[1] {
			arcs = append(arcs, [1]uint64{uint64(p[0])<<32 | uint64(p[1])}, [1]uint64{uint64(p[1])<<32 | uint64(p[0])})
		}
	}
	radix.Sort(arcs, make([][1]uint64, len(arcs)))
	g := &Graph{from: make([]uint32, n+1), cells: make([]cell, n), inside: make([]uint8, n), this: make([]uint32, n+1), next: make([]uint32, n+1)}
	for _, arc := range slices.Compact(arcs) {
		g.to = append(g.to, uint32(arc[0]))
		g.cells[arc[0]>>32].degree++
	}
	for v := range g.cells {
		g.cells[v].first, g.from[v+1] = g.from[v], g.from[v]+uint32(g.cells[v].degree)
	}
	return g
}

// Vertices returns one more than the highest vertex.
func (g *Graph) Vertices() int { return len(g.cells) }

// Neighbors returns the list of v.
func (g *Graph) Neighbors(v uint32) []uint32 { return g.to[g.from[v]:g.from[v+1]] }

// LeastConductance runs push from seed and sweeps, with heatwalk's thresholds.
func (g *Graph) LeastConductance(seed uint32, t, eps float64) float64 {
	g.push(seed, t, eps)
	g.ranked = g.ranked[:0]
	for _, v := range g.heard {
		if c := &g.cells[v]; c.density >= eps/10 {
			g.ranked = append(g.ranked, [2]uint64{^math.Float64bits(c.density), uint64(v)})
		}
		g.cells[v].density = 0
	}
	g.spare = slices.Grow(g.spare, len(g.ranked))
	radix.Sort(g.ranked, g.spare)
	for i, r := range g.ranked {
		g.heard[i] = uint32(r[1])
	}
	if g.weights != nil {
		return g.sweepWeighted(g.heard[:len(g.ranked)])
	}
	return g.sweep(g.heard[:len(g.ranked)])
}

// sweep returns the least conductance of a prefix of order, up to half the volume.
func (g *Graph) sweep(order []uint32) float64 {
	least, volume, inner := 1.0, 0, 0
	for _, v := range order {
		c := &g.cells[v]
		volume += int(c.degree)
		if 2*volume > len(g.to) {
			break
		}
		for _, u := range g.to[c.first:][:int(c.degree)] {
			inner += int(g.inside[u])
		}
		g.inside[v], least = 1, min(least, float64(volume-2*inner)/float64(volume))
	}
	for _, v := range order {
		g.inside[v] = 0
	}
	return least
}

// Edges returns the number of edges.
func (g *Graph) Edges() int { return len(g.to) / 2 }

func (g *Graph) push(seed uint32, t, eps float64) {
	hops := 0
	for eta, tail := math.Exp(-t), -math.Expm1(-t); tail > eps/2; tail -= eta {
		hops++
		eta *= t / float64(hops)
	}
	g.heard, g.this[0], g.cells[seed].heat[0] = g.heard[:0], seed, 1
	eta, tail, count := math.Exp(-t), 1.0, 1
	for k := 0; k <= hops; k++ {
		tail -= eta
		least, coming := eps/float64(2*hops)/tail, 0
		for _, v := range g.this[:count] {
			c := &g.cells[v]
			if c.density == 0 {
				g.heard = append(g.heard, v)
			}
			share := c.heat[k%2] / float64(c.degree)
			c.heat[k%2], c.density = 0, c.density+eta*share
			if k == hops || k > 0 && share < least {
				continue
			}
			if g.weights != nil {
				coming = g.spreadWeighted(v, share, (k+1)%2, coming)
			} else {
				coming = g.spread(g.to[c.first:][:int(c.degree)], share, (k+1)%2, coming)
			}
		}
		g.this, g.next, count, eta = g.next, g.this, coming, eta*t/float64(k+1)
	}
}

func (g *Graph) spread(neighbors []uint32, share float64, side, coming int) int {
	cells, next := g.cells, g.next
	for _, u := range neighbors {
		heat := &cells[u].heat[side&1]
		if *heat == 0 {
			next[coming] = u
			coming++
		}
		*heat += share
	}
	return coming
}

// Walk makes walks of the given length from seed, one at a time, and returns how many end at each vertex.
func (g *Graph) Walk(seed uint32, walks, steps int) []uint32 {
	ended, source := make([]uint32, len(g.cells)), rand.NewPCG(1, uint64(seed))
	for range walks {
		v := seed
		for range steps {
			first := g.from[v]
			v = g.to[first+uint32(source.Uint64()>>32*uint64(g.from[v+1]-first)>>32)]
		}
		ended[v]++
	}
	return ended
}
