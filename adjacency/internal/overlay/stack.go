package overlay

import "slices"

// Stack is layers from the oldest to the newest. The zero Stack has no changes.
type Stack []*Layer

// Push returns the stack with another layer on top, and leaves s as it is.
func (s Stack) Push(l *Layer) Stack {
	const sizeRatio = 6
	for len(s) > 0 && s[len(s)-1].bytes() < sizeRatio*l.bytes() {
		s, l = s[:len(s)-1], merge(s[len(s)-1], l)
	}
	return append(slices.Clip(s), l)
}

// Flatten returns the whole stack as one layer.
func (s Stack) Flatten() *Layer {
	if len(s) == 0 {
		return newLayer(0, 0).index()
	}
	l := s[len(s)-1]
	for _, older := range slices.Backward(s[:len(s)-1]) {
		l = merge(older, l)
	}
	return l
}

// Bytes returns the stack's memory.
func (s Stack) Bytes() (total int64) {
	for _, l := range s {
		total += l.bytes()
	}
	return total
}

// State returns the state of a vertex, or nil if it has not changed.
func (s Stack) State(vertex uint32) *State {
	for n := len(s) - 1; n >= 0; n-- {
		if l := s[n]; l.mayHave(vertex) {
			if i := l.find(vertex); i >= 0 {
				return &l.states[i]
			}
		}
	}
	return nil
}

// Degrees sets degrees[i] to that of vertices[i], if it has changed.
func (s Stack) Degrees(vertices []uint32, degrees []float64) {
	for _, l := range s {
		for start := 0; start < len(vertices); start += degreesAtOnce {
			l.degrees(vertices[start:min(start+degreesAtOnce, len(vertices))], degrees[start:])
		}
	}
}

// States yields the state of each changed vertex, in no order.
func (s Stack) States(yield func(State) bool) {
	for n, l := range s {
		for _, state := range l.states {
			if s[n+1:].State(state.Vertex) == nil && !yield(state) {
				return
			}
		}
	}
}

// Changes returns the changed edges of a vertex. They may not be altered.
func (s Stack) Changes(vertex uint32) (all Changes) {
	for _, l := range slices.Backward(s) {
		if !l.mayHave(vertex) {
			continue
		}
		if i := l.find(vertex); i >= 0 && len(all.Neighbors) == 0 {
			all = l.changesAt(i)
		} else if i >= 0 {
			older, newer := l.changesAt(i), all
			n := len(older.Neighbors) + len(newer.Neighbors)
			all = Changes{make([]uint32, 0, n), make([]float64, 0, n)}
			all.appendMerged(older, newer)
		}
	}
	return all
}

// Weight returns the weight of an edge, if it has changed.
func (s Stack) Weight(u, v uint32) (weight float64, changed bool) {
	for _, l := range slices.Backward(s) {
		if !l.mayHave(u) || !l.mayHave(v) {
			continue
		}
		if i := l.find(u); i >= 0 {
			changes := l.changesAt(i)
			if j, found := slices.BinarySearch(changes.Neighbors, v); found {
				return changes.Weights[j], true
			}
		}
	}
	return 0, false
}
