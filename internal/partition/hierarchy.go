package partition

import (
	"math"
	"slices"
)

// hierarchy is the divisions that a round makes, each of the parts of the one before. It is empty if no vertices join.
type hierarchy []level

// level is a division of the graph.
type level struct {
	// parts has the part of each vertex of the level before, or for the first of the graph.
	parts column[uint32]
	Level
}

func (h hierarchy) modularity() float64 {
	if len(h) == 0 {
		return math.Inf(-1)
	}
	return h[len(h)-1].Modularity
}

func (h hierarchy) remove() {
	for _, l := range h {
		l.parts.Remove()
	}
}

// project sets labels to the last division of a hierarchy on so many vertices, and is free to use slots.
func (j *job) project(h hierarchy, count int) error {
	if len(h) > 0 {
		count = int(h[len(h)-1].Communities)
	}
	j.separate(count)
	for _, finer := range slices.Backward(h) {
		for part, label := range j.labels[:finer.Communities] {
			j.slots[part] = uint64(label)
		}
		err := finer.parts.each(func(first int, parts []uint32) {
			for i, part := range parts {
				j.labels[first+i] = uint32(j.slots[part])
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// finerLevels returns a column for each level that has twice as many parts as the next with a column, the tightest first.
func (l *leiden) finerLevels(isolated int64) (columns []column[uint32], _ error) {
	var coarser int64
	for i, level := range slices.Backward(l.levels) {
		parts := level.Communities - isolated
		if coarser > 0 && parts < 2*coarser {
			continue
		}
		if coarser > 0 {
			if err := l.project(l.levels[:i+1], len(l.labels)); err != nil {
				return nil, err
			}
			columns = slices.Insert(columns, 0, l.keepLabels())
		}
		coarser = parts
	}
	return columns, nil
}

// keepLabels returns a copy of labels.
func (j *job) keepLabels() column[uint32] {
	c := newColumn[uint32](j)
	c.addAll(j.labels)
	c.Finish()
	return c
}
