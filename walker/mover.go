package walker

import (
	"cmp"
	"context"
	"slices"
)

// mover is one goroutine's part in a step of the walks.
type mover struct {
	moved, ended tally
	// Walks on their way to a tally.
	vertices []uint32
	walks    []uint64

	// Small crowds, and a draw for each of their walks.
	picking, counts, picked []uint32
	at                      []float64

	// Large crowds.
	splitting []uint32
	splits    []split
	degrees   []float64
}

// split is a crowd on its way down a list, leaving some walks at each neighbour.
type split struct {
	random    random
	walks     uint64
	neighbors int
}

// move ends each walk of the crowds with the given chance, and steps the others.
// stream selects the random numbers.
func (m *mover) move(ctx context.Context, w *walks, crowds []crowd, stream int, stopChance float64) error {
	m.picking, m.counts, m.at, m.splitting, m.splits = m.picking[:0], m.counts[:0], m.at[:0], m.splitting[:0], m.splits[:0]
	m.vertices, m.walks = m.vertices[:0], m.walks[:0]
	for _, c := range crowds {
		vertex, count := uint32(c[0]), c[1]
		stopped, random := count, newRandom(w.randSeed, stream, vertex)
		switch {
		case stopChance >= 1:
		case count > leastSplit && count > walksPerSplit*uint64(w.graph.Len(vertex)):
			stopped = m.planSplit(random, vertex, w.graph.Len(vertex), count, stopChance)
		default:
			for count > 0 {
				some := min(count, picksPerRead)
				count, stopped = count-some, stopped-m.planPicks(&random, vertex, int(some), stopChance)
				if len(m.at) >= picksPerRead {
					if err := m.pick(ctx, w); err != nil {
						return err
					}
				}
			}
		}
		if stopped > 0 {
			m.vertices, m.walks = append(m.vertices, vertex), append(m.walks, stopped)
		}
	}
	if err := m.ended.add(m.vertices, m.walks, w.budget); err != nil {
		return err
	}
	if err := m.pick(ctx, w); err != nil {
		return err
	}
	return m.split(ctx, w)
}

// planPicks draws for each walk of a small crowd, and returns how many go on.
// One draw decides both whether a walk stops and where it goes.
func (m *mover) planPicks(random *random, vertex uint32, count int, stopChance float64) uint64 {
	at, source, stretch := slices.Grow(m.at, count), *random, 1/(1-stopChance)
	for range count {
		if x := source.float(); x >= stopChance {
			at = append(at, (x-stopChance)*stretch)
		}
	}
	going := len(at) - len(m.at)
	m.picking, m.counts, m.at, *random = append(m.picking, vertex), append(m.counts, uint32(going)), at, source
	return uint64(going)
}

// pick moves the walks of small crowds, reading only the chunks that they draw.
func (m *mover) pick(ctx context.Context, w *walks) error {
	m.picked = slices.Grow(m.picked[:0], len(m.at))[:len(m.at)]
	if err := w.graph.Pick(ctx, m.picking, m.counts, m.at, m.picked); err != nil {
		return err
	}
	m.picking, m.counts, m.at = m.picking[:0], m.counts[:0], m.at[:0]
	return m.moved.add(m.picked, nil, w.budget)
}

// planSplit notes a large crowd, and returns how many of its walks stop.
func (m *mover) planSplit(random random, vertex uint32, neighbors int, count uint64, stopChance float64) uint64 {
	if neighbors == 0 {
		return count
	}
	stopped := random.binomial(count, stopChance)
	m.splitting, m.splits = append(m.splitting, vertex), append(m.splits, split{random, count - stopped, neighbors})
	return stopped
}

// split moves the large crowds by a multinomial draw: each neighbour in turn
// takes a binomial share of the walks that are left.
func (m *mover) split(ctx context.Context, w *walks) error {
	if len(m.splitting) == 0 {
		return nil
	}
	m.degrees = extend(m.degrees[:0], len(m.splitting))
	if err := w.graph.Degrees(ctx, m.splitting, m.degrees); err != nil {
		return err
	}
	var refused error
	err := w.graph.Neighbors(ctx, m.splitting, func(i int, neighbors []uint32, weights []float64) {
		if refused != nil {
			return
		}
		s := &m.splits[i]
		m.vertices, m.walks = m.vertices[:0], m.walks[:0]
		for j, u := range neighbors {
			weight, count := 1.0, s.walks
			if weights != nil {
				weight = weights[j]
			}
			s.neighbors--
			if s.neighbors > 0 {
				count = s.random.binomial(s.walks, weight/max(m.degrees[i], weight))
			}
			if count > 0 {
				m.vertices, m.walks = append(m.vertices, u), append(m.walks, count)
			}
			s.walks, m.degrees[i] = s.walks-count, m.degrees[i]-weight
		}
		refused = m.moved.add(m.vertices, m.walks, w.budget)
	})
	return cmp.Or(refused, err)
}
