package bulk

import (
	"math"

	"github.com/heatwalk/heatwalk/internal/offheap"
	"github.com/heatwalk/heatwalk/internal/radix"
	"github.com/heatwalk/heatwalk/internal/spool"
)

// A pair is two vertex numbers in one key, which sorts by the first and then the
// second. A weightedPair has the bits of its weight in a second word.
type (
	pair         = [1]uint64
	weightedPair = [2]uint64
)

func pairOf(first, second uint32) pair { return withEnds(pair{}, first, second) }

func withEnds[R radix.Record](r R, first, second uint32) R {
	r[0] = uint64(first)<<32 | uint64(second)
	return r
}

func endsOf[R radix.Record](r R) (first, second uint32) { return uint32(r[0] >> 32), uint32(r[0]) }

func weightOf[R radix.Record](r R) float64 { return math.Float64frombits(r[len(r)-1]) }

func withWeight[R radix.Record](r R, weight float64) R {
	if len(r) > 1 {
		r[len(r)-1] = math.Float64bits(weight)
	}
	return r
}

// distinctEdges returns each edge once, lower provisional number first, in order.
func (l stages[R]) distinctEdges(names *dictionary, weights *spool.Spool) (*spool.Spool, error) {
	defer weights.Remove()
	records := names.tokens.Size() / 8 // two tokens of four bytes each
	advance := l.phase("sort", "edges", 2*records)
	sorted, err := newSorter[R](l.scratch, l.memory, records)
	if err != nil {
		return nil, err
	}
	defer sorted.close()
	var block []R
	weightReader, weightBlock := weights.Read(), make([]float64, min(records, spool.BlockItems/2))
	err = names.replay(func(numbers []uint32) error {
		weights, err := spool.FetchItems(weightReader, weightBlock[:len(numbers)/2])
		if err != nil {
			return err
		}
		block = block[:0]
		for i := 0; i+1 < len(numbers); i += 2 {
			var edge R
			if len(edge) > 1 {
				edge = withWeight(edge, weights[i/2])
			}
			if u, v := numbers[i], numbers[i+1]; u == v {
				l.counts.SelfLoops++
			} else if v != noName {
				block = append(block, withEnds(edge, min(u, v), max(u, v)))
			}
		}
		l.counts.Records += int64(len(block))
		advance(int64(len(numbers) - len(block)))
		return sorted.add(block)
	})
	if err != nil {
		return nil, err
	}

	edges, repeats := l.NewSpool(), deduplicator[R]{merge: l.merge}
	err = sorted.drain(func(block []R) error {
		advance(int64(len(block)))
		return spool.WriteItems(edges, repeats.add(block))
	})
	if err != nil {
		return nil, err
	}
	if err := spool.WriteItems(edges, repeats.last()); err != nil {
		return nil, err
	}
	l.counts.Edges = edges.Size() / spool.SizeOf[R]()
	l.counts.Duplicates = l.counts.Records - l.counts.Edges
	l.counts.Records += l.counts.SelfLoops
	return edges, nil
}

// countDegrees returns the degree of each vertex, by provisional number.
func (l stages[R]) countDegrees(edges *spool.Spool) (*spool.Spool, error) {
	count := l.countBySorting
	if l.fitsArray() {
		count = l.countInArray
	}
	degrees := l.NewSpool()
	return degrees, count(edges, degrees)
}

func (l stages[R]) countInArray(edges, degrees *spool.Spool) error {
	advance := l.phase("count", "edges", l.counts.Edges)
	array, err := offheap.New[uint32](int(l.counts.Vertices))
	if err != nil {
		return err
	}
	defer array.Free()
	err = spool.EachBlock(edges, func(block []R) error {
		counts := array.Items
		for _, edge := range block {
			u, v := endsOf(edge)
			counts[u]++
			counts[v]++
		}
		advance(int64(len(block)))
		return nil
	})
	if err != nil {
		return err
	}
	return spool.WriteItems(degrees, array.Items)
}

func (l stages[R]) countBySorting(edges, degrees *spool.Spool) error {
	advance := l.phase("count", "edges", 3*l.counts.Edges)
	ends, err := newSorter[pair](l.scratch, l.memory, 2*l.counts.Edges)
	if err != nil {
		return err
	}
	defer ends.close()
	var both []pair
	err = spool.EachBlock(edges, func(block []R) error {
		both = both[:0]
		for _, edge := range block {
			u, v := endsOf(edge)
			both = append(both, pairOf(0, u), pairOf(0, v))
		}
		advance(int64(len(block)))
		return ends.add(both)
	})
	if err != nil {
		return err
	}
	var vertex, degree uint32
	moveTo := func(next uint32) (err error) {
		for ; vertex < next && err == nil; vertex, degree = vertex+1, 0 {
			err = degrees.WriteNumber(degree)
		}
		return err
	}
	err = ends.drain(func(block []pair) error {
		for _, end := range block {
			if err := moveTo(uint32(end[0])); err != nil {
				return err
			}
			degree++
		}
		advance(int64(len(block)))
		return nil
	})
	if err != nil {
		return err
	}
	return moveTo(uint32(l.counts.Vertices))
}
