// Package generate makes random graphs. Each model is a repeatable stream of
// edges between vertices numbered from 0.
package generate

import (
	"iter"
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/heatwalk/heatwalk/internal/errs"
)

// Edges is a stream of edges. It may be ranged over more than once.
type Edges = iter.Seq2[uint32, uint32]

func newRand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0x68656174)) }

// Planted is a graph with known communities. Its edges are drawn independently,
// so they come in random order, some repeat, and it needs no memory.
type Planted struct {
	Vertices, CommunitySize uint32
	// Degree is the mean number of edges at a vertex, repeats included.
	Degree float64
	// Mixing is the share of edges that may leave their community.
	Mixing float64
	// Skew sends those edges towards hubs: to vertex n·x^Skew, for x uniform. 1 is even.
	Skew float64
	// Shuffle hides the communities. Otherwise vertex v is in community v / CommunitySize.
	Shuffle  bool
	RandSeed uint64
}

// Edges returns the graph.
func (p Planted) Edges() (Edges, error) {
	switch {
	case p.CommunitySize < 2 || p.Vertices < p.CommunitySize:
		return nil, errs.BadParameter("a community needs at least 2 vertices, and at most all %d", p.Vertices)
	case !(p.Degree > 0 && p.Degree <= 1e6):
		return nil, errs.BadParameter("degree is %v, and must be above 0 and at most 1e6", p.Degree)
	case !(p.Mixing >= 0 && p.Mixing <= 1):
		return nil, errs.BadParameter("mixing is %v, and must be from 0 to 1", p.Mixing)
	case !(p.Skew >= 1 && p.Skew <= 100):
		return nil, errs.BadParameter("skew is %v, and must be from 1 to 100", p.Skew)
	}
	return func(yield func(u, v uint32) bool) {
		rng := newRand(p.RandSeed)
		for left := int64(float64(p.Vertices) * p.Degree / 2); left > 0; {
			u := rng.Uint32N(p.Vertices)
			first, size := p.communityOf(u)
			v := first + rng.Uint32N(size)
			if rng.Float64() < p.Mixing {
				v = uint32(float64(p.Vertices) * math.Pow(rng.Float64(), p.Skew))
			}
			if u == v {
				continue
			}
			left--
			if !yield(p.label(u), p.label(v)) {
				return
			}
		}
	}, nil
}

// communityOf returns the range of v's community. The last one takes the remainder.
func (p Planted) communityOf(v uint32) (first, size uint32) {
	last := (p.Vertices/p.CommunitySize - 1) * p.CommunitySize
	if v >= last {
		return last, p.Vertices - last
	}
	return v - v%p.CommunitySize, p.CommunitySize
}

// Communities returns the number of communities.
func (p Planted) Communities() uint32 { return p.Vertices / p.CommunitySize }

// Members returns the vertices of one community.
func (p Planted) Members(community uint32) []uint32 {
	first, size := p.communityOf(community * p.CommunitySize)
	members := make([]uint32, size)
	for i := range members {
		members[i] = p.label(first + uint32(i))
	}
	return members
}

// label permutes the vertices if they are shuffled. Each round is a bijection on
// the next power of two, and is repeated until it lands on a vertex.
func (p Planted) label(v uint32) uint32 {
	if !p.Shuffle {
		return v
	}
	width := bits.Len32(p.Vertices - 1)
	for {
		for _, odd := range [...]uint32{0x9E3779B1, 0x85EBCA6B, 0xC2B2AE35} {
			v = (v*odd + uint32(p.RandSeed) + 1) & (1<<width - 1)
			v ^= v >> (width/2 + 1)
		}
		if v < p.Vertices {
			return v
		}
	}
}
