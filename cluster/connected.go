package cluster

import (
	"cmp"

	"github.com/heatwalk/heatwalk/internal/intmap"
	"github.com/heatwalk/heatwalk/walker"
)

// induce numbers the seeds and then order in an empty index, and returns their subgraph.
func (s *search) induce(index *intmap.Map, order []uint32, budget walker.Budget) (*subgraph, error) {
	n := len(s.seeds) + len(order)
	if err := budget.Reserve(int64(n) * intmap.BytesPerKey); err != nil {
		return nil, err
	}
	index.Number(index.Number(make([]uint32, 0, n), s.seeds), order)
	return induce(s.ctx, s.graph, index.Keys, budget)
}

// sweep judges the seeds followed by order, in which repeats are ignored.
func (s *search) sweep(order []uint32) (candidate, error) {
	budget, sub := s.round.renew(), s.warm
	if err := s.warmUp(order); err != nil {
		return candidate{}, err
	}
	positions, found := positionsIn(s.warmIndex, order)
	if !found {
		index := borrowIndex(len(order))
		defer returnIndex(index)
		var err error
		if sub, err = s.induce(index, order, budget); err != nil {
			return candidate{}, err
		}
		defer sub.release()
		positions, _ = positionsIn(index, order)
	}
	n := int64(len(s.seeds) + len(order))
	if err := cmp.Or(s.ctx.Err(), s.budget.Reserve(n*(4+32)), budget.Reserve(n*16+int64(len(sub.vertices))*16)); err != nil {
		return candidate{}, err
	}
	return s.judge(sub.connectedSweep(len(s.seeds), positions, s.MaxVolume)), nil
}

// warmUp adds order to the warm subgraph, if that is cheaper than reading its own:
// it is not much smaller, and the missing lists are not much longer than all that is known.
func (s *search) warmUp(order []uint32) error {
	if 4*len(order) < len(s.warm.vertices) {
		return nil
	}
	var missing []uint32
	edges := 0
	for _, v := range order {
		if _, warm := s.warmIndex.Lookup(v); !warm {
			missing, edges = append(missing, v), edges+s.graph.Len(v)
			if edges > 2*len(s.warm.edges) {
				return nil
			}
		}
	}
	if len(missing) == 0 {
		return nil
	}
	if err := s.budget.Reserve(int64(len(missing)) * intmap.BytesPerKey); err != nil {
		return err
	}
	s.warmIndex.Number(make([]uint32, 0, len(missing)), missing)
	return s.warm.extend(s.ctx, s.graph, s.warmIndex, s.budget)
}

func positionsIn(index *intmap.Map, vertices []uint32) (positions []uint32, found bool) {
	positions = make([]uint32, len(vertices))
	for i, v := range vertices {
		positions[i], found = index.Lookup(v)
		if !found {
			return nil, false
		}
	}
	return positions, true
}

// connectedSweep sweeps the first seeds positions and then those in order, up to
// maxVolume, except that one of the latter waits until it has a neighbour in the
// set. It also counts the edges inside each prefix.
func (s *subgraph) connectedSweep(seeds int, order []uint32, maxVolume float64) (sweep Sweep, innerEdges []int) {
	type state struct {
		weight          float64 // of its edges into the set
		edges           int32
		waiting, joined bool
	}
	n := seeds + len(order)
	most := min(n, len(s.vertices)) // order may have repeats
	sweep, innerEdges = Sweep{make([]uint32, 0, most), make([]Measure, 0, most), s.graphVolume}, make([]int, 0, most)
	states := make([]state, len(s.vertices))
	var m Measure
	var ready []uint32
	edges := 0
	for turn := range n {
		next := uint32(turn)
		if turn >= seeds {
			next = order[turn-seeds]
		}
		if due := &states[next]; due.joined || due.edges == 0 && turn >= seeds {
			due.waiting = !due.joined
			continue
		}
		ready = append(ready[:0], next)
		for i := 0; i < len(ready); i++ {
			v := ready[i]
			m = m.with(s.degrees[v], states[v].weight, s.graphVolume)
			if m.Volume > maxVolume*(1+rounding) {
				return sweep, innerEdges
			}
			states[v].joined, edges = true, edges+int(states[v].edges)
			sweep.Order, sweep.Prefixes, innerEdges = append(sweep.Order, s.vertices[v]), append(sweep.Prefixes, m), append(innerEdges, edges)
			for _, a := range s.arcsOf(v) {
				u := &states[a.to]
				u.weight, u.edges = u.weight+a.weight, u.edges+1
				if u.waiting {
					u.waiting, ready = false, append(ready, a.to)
				}
			}
		}
	}
	return sweep, innerEdges
}
