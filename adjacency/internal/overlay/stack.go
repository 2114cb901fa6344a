package overlay

import (
	"cmp"
	"context"
	"slices"

	"github.com/heatwalk/heatwalk/internal/resident"
)

// Stack is layers from the oldest to the newest, the tables first. The zero Stack has no changes.
type Stack []*Layer

// InMemory returns the layers that are not tables.
func (s Stack) InMemory() Stack {
	for len(s) > 0 && s[0].store != nil {
		s = s[1:]
	}
	return s
}

// Push returns the stack with another layer on top, and leaves s as it is.
func (s Stack) Push(l *Layer) Stack {
	const sizeRatio = 4
	for len(s) > 0 && s[len(s)-1].store == nil && s[len(s)-1].bytes() < sizeRatio*l.bytes() {
		s, l = s[:len(s)-1], merge(s[len(s)-1], l)
	}
	return append(slices.Clip(s), l)
}

// Flatten returns a stack of one or more layers in memory as one layer.
func (s Stack) Flatten() *Layer {
	l := s[len(s)-1]
	for _, older := range slices.Backward(s[:len(s)-1]) {
		l = merge(older, l)
	}
	return l
}

// Bytes returns the memory of the layers that are not tables.
func (s Stack) Bytes() (total int64) {
	for _, l := range s.InMemory() {
		total += l.bytes()
	}
	return total
}

// ForOnePass returns the stack with a small cache of its own, so that reading it all leaves the shared one alone.
func (s Stack) ForOnePass() Stack {
	s = slices.Clone(s)
	cache := resident.NewSet(int64(len(s)) * 256 << 10)
	for i, l := range s[:len(s)-len(s.InMemory())] {
		own := *l
		for _, c := range []*column{&own.states, &own.arcs} {
			c.cache, c.ahead, c.pages = cache, 11, make([]resident.Place[Run], len(c.fences))
		}
		if l.lengths != nil {
			own.lengths = newLengthPages(l.end)
		}
		s[i] = &own
	}
	return s
}

// State returns the state of a vertex, if it has changed.
func (s Stack) State(ctx context.Context, vertex uint32) (_ State, changed bool, _ error) {
	for _, l := range slices.Backward(s) {
		state, changed, sure, err := l.quickState(ctx, vertex)
		if changed || err != nil {
			return state, changed, err
		} else if sure {
			continue
		}
		if key, value, found, err := l.states.find(ctx, Arc(vertex, 0)); found || err != nil {
			return stateOf(key, value), found, err
		}
	}
	return State{}, false, nil
}

// States visits the state of each of the ascending vertices that has changed, in no order.
func (s Stack) States(ctx context.Context, vertices []uint32, visit func(i int, s State)) error {
	if len(s) == 0 {
		return nil
	}
	keys, found := make([]uint64, len(vertices)), make([]bool, len(vertices))
	var wanted []int
	for _, l := range slices.Backward(s) {
		wanted = wanted[:0]
		for i, v := range vertices {
			if found[i] || !l.filter.mayHave(v) {
				continue
			}
			switch state, changed, sure, err := l.quickState(ctx, v); {
			case err != nil:
				return err
			case changed:
				found[i] = true
				visit(i, state)
			case !sure:
				keys[i], wanted = Arc(v, 0), append(wanted, i)
			}
		}
		err := l.states.findAll(ctx, keys, wanted, true, func(i int, key uint64, value float64) {
			found[i] = true
			visit(i, stateOf(key, value))
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// Weights visits the weight of each of the ascending arcs that has changed, in no order.
func (s Stack) Weights(ctx context.Context, arcs []uint64, visit func(i int, weight float64)) error {
	found := make([]bool, len(arcs))
	var wanted []int
	for _, l := range slices.Backward(s) {
		wanted = wanted[:0]
		for i, arc := range arcs {
			if !found[i] && l.filter.mayHave(uint32(arc>>32)) && l.filter.mayHave(uint32(arc)) {
				wanted = append(wanted, i)
			}
		}
		// These pages are seldom needed again, so they are not cached.
		err := l.arcs.findAll(ctx, arcs, wanted, false, func(i int, _ uint64, weight float64) {
			found[i] = true
			visit(i, weight)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// RemovedVertices returns them in order.
func (s Stack) RemovedVertices(ctx context.Context) (removed []uint32, err error) {
	err = s.ForOnePass().each(ctx, statesOf, func(states Run) error {
		for _, key := range states.Keys {
			if uint32(key) == Removed {
				removed = append(removed, uint32(key>>32))
			}
		}
		return nil
	})
	return removed, err
}

// MaxLen returns the most neighbours that a changed vertex has.
func (s Stack) MaxLen(ctx context.Context) (most uint32, err error) {
	for n, l := range slices.Backward(s) {
		for number, longest := range l.longest {
			if longest <= most {
				continue
			}
			page, err := l.states.page(ctx, number)
			if err != nil {
				return 0, err
			}
			for _, key := range page.Keys {
				if length := uint32(key); length > most && length != Removed {
					_, outdated, err := s[n+1:].State(ctx, uint32(key>>32))
					if err != nil {
						return 0, err
					}
					if !outdated {
						most = length
					}
				}
			}
		}
	}
	return most, nil
}

// MaxDegree returns the greatest degree that a changed vertex has.
func (s Stack) MaxDegree(ctx context.Context) (most float64, err error) {
	err = s.each(ctx, statesOf, func(states Run) error {
		for i, key := range states.Keys {
			if length := uint32(key); length != Removed {
				most = max(most, cmp.Or(states.Values[i], float64(length)))
			}
		}
		return nil
	})
	return most, err
}
