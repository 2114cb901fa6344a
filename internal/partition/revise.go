package partition

import (
	"github.com/heatwalk/heatwalk/internal/offheap"
)

// A run with a start is one round of Leiden from the former communities, with three differences.
//
//   - A move must be a real gain. Edges to its own community count for more, and those to another for less.
//   - A vertex or a part is offered a move only if the changes have touched it, or if a neighbour has moved.
//   - What refinement leaves apart stays one community if it is connected.
//
// The finer levels then follow the communities, in follow.go.

const (
	// This is the factor both ways, so three edges win against two, but not four against three.
	stickiness = 1.2
	// A part has been touched if one in so many of its vertices has.
	touchedShare = 64
)

// revise leaves the hierarchy in levels. labels has the hashes of the names. It returns the fingerprint to save.
func (l *leiden) revise(g *graph, now *fingerprint) (*fingerprint, error) {
	touch, err := offheap.New[float32](g.vertices)
	if err != nil {
		return nil, err
	}
	defer touch.Free()
	l.touch = touch.Items
	former, touched := decodeFingerprint(l.start.Fingerprint), 0
	if l.Resolution != l.start.Resolution || l.MaxSize != l.start.MaxSize {
		former = nil
	}
	for v, name := range l.labels {
		l.touch[v] = -1
		if former == nil || now.differsAt(name, former) {
			l.touch[v] += touchedShare
			touched++
		}
	}
	// Small changes add up from run to run, until they have touched even the largest parts.
	if touched*touchedShare < g.vertices {
		now = former
	}

	if err := l.startFromFormer(); err != nil {
		return nil, err
	}
	l.phase("round 1/1", 0)
	l.levels, err = l.round(g, true, 0)
	return now, err
}

// startFromFormer sets labels to the former communities. The vertices of one that is over the limit start alone, as new ones do.
func (l *leiden) startFromFormer() error {
	l.separate(len(l.labels))
	l.waiting.fill(len(l.labels))
	err := l.eachFormer(l.start.levels()-1, itself, func(_ uint32, members []uint64) {
		if l.MaxSize > 0 && int64(len(members)) > l.MaxSize {
			return
		}
		for _, member := range members {
			l.labels[uint32(member)] = uint32(members[0])
			l.waiting.remove(uint32(member))
		}
	})
	for v := range l.labels {
		if l.waiting.has(uint32(v)) {
			l.touch[v] = touchedShare - 1
		}
	}
	return err
}

// wake has the first so many vertices wait for a move, or with a start those that have been touched.
func (l *leiden) wake(vertices int) {
	l.waiting.fill(vertices)
	for v := 0; l.start != nil && v < vertices; v++ {
		if l.touch[v] < 0 {
			l.waiting.remove(uint32(v))
		}
	}
}

// passOnTouch adds up touch for each of count parts.
func (l *leiden) passOnTouch(partOf column[uint32], count int) error {
	sums := offheap.Cast[float32](l.spare)[:count]
	clear(sums)
	err := partOf.each(func(first int, parts []uint32) {
		for i, part := range parts {
			sums[part] += l.touch[first+i]
		}
	})
	copy(l.touch, sums)
	return err
}

// joinIfStuck makes a part of each connected piece of a community, if refinement has joined no vertices.
func (l *leiden) joinIfStuck(g *graph) error {
	for _, slot := range l.slots[:g.vertices] {
		if slot&joined != 0 {
			return nil
		}
	}
	trees := newForest(offheap.Cast[uint32](l.spare)[:g.vertices])
	err := l.eachVertex(g, func(v uint32, b *batch, i int) error {
		for targets := range b.list(i) {
			for _, u := range targets {
				if l.labels[u] == l.labels[v] {
					trees.joinTwo(u, v)
				}
			}
		}
		return nil
	})
	for v := range uint32(g.vertices) {
		if root := trees.root(v); root != v {
			l.slots[root] += l.slots[v]
			l.slots[v] = joined | uint64(root)
		}
	}
	return err
}
