package cluster

import (
	"cmp"
	"math"
	"slices"

	"github.com/heatwalk/heatwalk/internal/radix"
	"github.com/heatwalk/heatwalk/walker"
)

// entry is a vertex to be ranked: a key that sorts the highest first, and then the
// vertex with its edges. The key is two float32s, whose bits sort as they do. That
// precision also hides the order in which weights were added up.
type entry = [2]uint64

func newEntry(value, tieBreak float32, v uint32, edges int) entry {
	return entry{^(uint64(math.Float32bits(value))<<32 | uint64(math.Float32bits(tieBreak))), uint64(v)<<32 | uint64(edges)}
}

// highest returns the vertices of s.entries in order, up to and including the one
// that passes so many edges. That is usually a small part, so it first finds
// where the part ends from the keys' leading bits, and sorts nothing beyond.
func (s *surroundings) highest(edges int) []uint32 {
	entries := s.entries
	const bucketBits = 12
	if len(entries) > 1<<bucketBits/16 {
		var edgesIn [1 << bucketBits]uint32
		for _, e := range entries {
			edgesIn[e[0]>>(64-bucketBits)] += uint32(e[1])
		}
		last := uint64(len(edgesIn) / 2) // the first bucket of values that are not negative
		for left := edges - int(edgesIn[last]); left >= 0 && last < uint64(len(edgesIn)-1); left -= int(edgesIn[last]) {
			last++
		}
		entries = slices.DeleteFunc(entries, func(e entry) bool { return e[0]>>(64-bucketBits) > last })
	}
	n := len(entries)
	s.entries = slices.Grow(entries, n)
	radix.Sort(s.entries[:n], s.entries[n:2*n])
	order := make([]uint32, 0, n)
	for i := 0; i < n && edges >= 0; i++ {
		order = append(order, uint32(s.entries[i][1]>>32))
		edges -= int(uint32(s.entries[i][1]))
	}
	return order
}

// hottest takes in new scores, and returns the vertices of highest score over
// degree, up to and including the one that passes so many edges.
func (s *surroundings) hottest(scores []walker.Score, edges int) ([]uint32, error) {
	if more := len(scores) - s.mostScores; more > 0 {
		s.mostScores = len(scores)
		if err := s.use(20 * int64(more)); err != nil {
			return nil, err
		}
	}
	heatOf := func(score walker.Score) float32 {
		if score.Degree == 0 {
			return 0
		}
		return float32(score.Value / (score.Degree / s.unit))
	}
	s.entries = slices.Grow(s.entries[:0], len(scores))
	for _, score := range scores {
		s.entries = append(s.entries, newEntry(heatOf(score), 0, score.Vertex, min(s.graph.Len(score.Vertex), hubLen)))
	}
	ranked := s.highest(edges)
	order, err := s.number(make([]uint32, 0, len(ranked)), ranked)
	if err != nil {
		return nil, err
	}
	for v := range s.vertices {
		s.vertices[v].heat = 0
	}
	for _, score := range scores {
		if v, met := s.index.Lookup(score.Vertex); met {
			s.vertices[v].heat, s.vertices[v].degree = heatOf(score), score.Degree
		}
	}
	return order, nil
}

// byHeat orders vertices from the hottest.
func (s *surroundings) byHeat(a, b uint32) int {
	return cmp.Compare(s.vertices[b].heat, s.vertices[a].heat)
}
