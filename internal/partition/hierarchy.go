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

// project sets labels to the last division of a hierarchy, and is free to use slots.
func (j *job) project(h hierarchy) error {
	count := len(j.labels)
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

// report writes a column for each finer level and one for the communities, and sums those up.
func (l *leiden) report(g *graph, isolated int64, result *Result) (err error) {
	last := Level{Communities: int64(g.vertices)}
	if len(l.levels) > 0 {
		last = l.levels[len(l.levels)-1].Level
	}
	if l.start.levels() <= 1 {
		err = l.chooseFinerLevels(last, isolated, result)
	} else if err = l.project(l.levels); err == nil {
		err = l.followFinerLevels(g, result)
	}
	if err != nil {
		return err
	}
	if err := l.project(l.levels); err != nil {
		return err
	}
	if err := l.addColumn(result, last, l.start.levels()-1); err != nil {
		return err
	}
	return l.measure(g, l.Resolution, result)
}

// chooseFinerLevels writes a column for each level that has twice as many parts as the next with a column.
func (l *leiden) chooseFinerLevels(coarser Level, isolated int64, result *Result) error {
	var chosen []int
	for i, finer := range slices.Backward(l.levels) {
		if finer.Communities-isolated >= 2*(coarser.Communities-isolated) {
			chosen, coarser = append(chosen, i), finer.Level
		}
	}
	for _, i := range slices.Backward(chosen) {
		if err := l.project(l.levels[:i+1]); err != nil {
			return err
		}
		if err := l.addColumn(result, l.levels[i].Level, noFormerLevel); err != nil {
			return err
		}
	}
	return nil
}
