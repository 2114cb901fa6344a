package bulk

import (
	"github.com/heatwalk/heatwalk/internal/offheap"
	"github.com/heatwalk/heatwalk/internal/radix"
	"github.com/heatwalk/heatwalk/internal/spool"
)

// relabel returns a sorter that holds both directions of every edge, in final
// numbers. It consumes edges and provisional, the former number of each vertex.
func (l stages[R]) relabel(edges, provisional *spool.Spool) (*sorter[R], error) {
	defer edges.Remove()
	defer provisional.Remove()
	if l.fitsArray() {
		return l.relabelByArray(edges, provisional)
	}
	return l.relabelBySorting(edges, provisional)
}

// sortBothWays fills a new sorter with each edge, once relabelled, and its reverse.
func (l stages[R]) sortBothWays(edges *spool.Spool, memory int64, relabel func([]R), advance func(int64)) (*sorter[R], error) {
	arcs, err := newSorter[R](l.scratch, memory, 2*l.counts.Edges)
	if err != nil {
		return nil, err
	}
	var reversed []R
	err = spool.EachBlock(edges, func(block []R) error {
		relabel(block)
		reversed = reversed[:0]
		for _, edge := range block {
			u, v := endsOf(edge)
			reversed = append(reversed, withEnds(edge, v, u))
		}
		advance(int64(len(block)))
		if err := arcs.add(block); err != nil {
			return err
		}
		return arcs.add(reversed)
	})
	if err != nil {
		arcs.close()
		return nil, err
	}
	return arcs, nil
}

func (l stages[R]) relabelByArray(edges, provisional *spool.Spool) (*sorter[R], error) {
	final, err := offheap.New[uint32](int(l.counts.Vertices))
	if err != nil {
		return nil, err
	}
	defer final.Free()
	var next uint32
	err = spool.EachBlock(provisional, func(block []uint32) error {
		for _, v := range block {
			final.Items[v], next = next, next+1
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return l.sortBothWays(edges, l.memory-4*l.counts.Vertices, func(block []R) {
		for i, edge := range block {
			u, v := endsOf(edge)
			block[i] = withEnds(edge, final.Items[u], final.Items[v])
		}
	}, l.phase("relabel", "edges", l.counts.Edges))
}

// relabelBySorting relabels one end of every edge at a time. While the edges are
// in the order of that end, the final numbers can be read in step with them.
func (l stages[R]) relabelBySorting(edges, provisional *spool.Spool) (*sorter[R], error) {
	advance := l.phase("relabel", "edges", 3*l.counts.Edges)
	final, err := l.invert(provisional)
	if err != nil {
		return nil, err
	}
	defer final.Remove()
	halfDone, err := newSorter[R](l.scratch, l.memory, l.counts.Edges)
	if err != nil {
		return nil, err
	}
	defer halfDone.close()
	if err := spool.EachBlock(edges, relabelAndSwap(final, advance, halfDone.add)); err != nil {
		return nil, err
	}
	edges.Remove()
	relabelled := l.NewSpool()
	defer relabelled.Remove()
	err = halfDone.drain(relabelAndSwap(final, advance, func(block []R) error { return spool.WriteItems(relabelled, block) }))
	if err != nil {
		return nil, err
	}
	halfDone.close()
	return l.sortBothWays(relabelled, l.memory, func([]R) {}, advance)
}

// relabelAndSwap returns a visitor that passes each pair (u, v) to next as (v,
// final[u]). The pairs must come in order of u.
func relabelAndSwap[R radix.Record](final *spool.Spool, advance func(int64), next func([]R) error) func([]R) error {
	numbers := final.Read()
	var taken, number uint32 // number is final[taken-1]
	return func(block []R) (err error) {
		for i, edge := range block {
			u, v := endsOf(edge)
			for ; taken <= u; taken++ {
				number, err = numbers.Number()
				if err != nil {
					return err
				}
			}
			block[i] = withEnds(edge, v, number)
		}
		advance(int64(len(block)))
		return next(block)
	}
}

// invert returns the inverse of a permutation of the vertices.
func (l *load) invert(permutation *spool.Spool) (*spool.Spool, error) {
	sorted, err := newSorter[pair](l.scratch, l.memory, l.counts.Vertices)
	if err != nil {
		return nil, err
	}
	defer sorted.close()
	var position uint32
	var pairs []pair
	err = spool.EachBlock(permutation, func(block []uint32) error {
		pairs = pairs[:0]
		for _, v := range block {
			pairs, position = append(pairs, pairOf(v, position)), position+1
		}
		return sorted.add(pairs)
	})
	if err != nil {
		return nil, err
	}
	inverse := l.NewSpool()
	err = sorted.drain(func(block []pair) error {
		for _, p := range block {
			if err := inverse.WriteNumber(uint32(p[0])); err != nil {
				return err
			}
		}
		return nil
	})
	return inverse, err
}
