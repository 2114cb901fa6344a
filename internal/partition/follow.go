package partition

import (
	"slices"

	"github.com/heatwalk/heatwalk/internal/attr"
)

// followFinerLevels writes a column for each of the start's finer levels. labels has the communities.
//
// They go from the widest to the tightest. A former part is cut into the connected pieces that it has
// within the level above. A vertex which that leaves alone, or which is new, then joins a neighbour's piece.
func (l *leiden) followFinerLevels(g *graph, result *Result) error {
	finer := l.start.levels() - 1
	columns, levels := make([]column[uint32], finer), make([]Level, finer)
	for level := range slices.Backward(columns) {
		l.phase("levels", 2*g.arcs)
		var err error
		if levels[level], err = l.follow(g, level); err != nil {
			return err
		}
		columns[level] = newColumn[uint32](l.job)
		columns[level].addAll(l.labels)
	}
	for level, c := range columns {
		if _, err := c.read(l.labels, 0, g.vertices); err != nil {
			return err
		}
		c.Remove()
		if err := l.addColumn(result, levels[level], level); err != nil {
			return err
		}
	}
	return nil
}

// follow replaces the level in labels with the one below it.
func (l *leiden) follow(g *graph, level int) (found Level, _ error) {
	strays := l.waiting
	strays.fill(g.vertices)
	err := l.eachFormer(level, itself, func(_ uint32, members []uint64) {
		if len(members) == 1 {
			strays.remove(uint32(members[0])) // it was alone before
		}
	})
	if err != nil {
		return found, err
	}
	// A vertex's place is its community in the level above, and its former number in this one.
	places := l.slots
	err = l.start.columns[level].each(func(first int, numbers []uint32) {
		for i, number := range numbers {
			places[first+i] = uint64(l.labels[first+i])<<32 | uint64(number)
		}
	})
	if err != nil {
		return found, err
	}
	pieces := newForest(l.labels)
	inner, err := l.joinPlaces(g, places, pieces, strays)
	if err != nil {
		return found, err
	}
	more, err := l.joinStrays(g, places, pieces, strays)
	if err != nil {
		return found, err
	}
	found.Communities = pieces.number()
	if err := l.addUpMasses(g); err != nil {
		return found, err
	}
	found.Modularity = 2 * (inner + more) * l.perWeight
	for _, m := range l.slots[:found.Communities] {
		found.Modularity -= l.Resolution * shareOf(m) * shareOf(m)
	}
	return found, nil
}

// joinPlaces joins the neighbours that have one place, and returns the weight of those edges.
func (l *leiden) joinPlaces(g *graph, places []uint64, pieces forest, strays bitset) (inner float64, err error) {
	var earlier []uint32
	err = l.eachVertex(g, func(v uint32, b *batch, i int) error {
		if uint32(places[v]) == attr.NoCommunity {
			return nil
		}
		for targets, weights := range b.list(i) {
			earlier = earlier[:0]
			for n := 0; n < len(targets) && targets[n] < v; n++ {
				if u := targets[n]; places[u] == places[v] {
					earlier = append(earlier, u)
					inner += weights[n]
					strays.remove(u)
					strays.remove(v)
				}
			}
			pieces.join(v, earlier)
		}
		return nil
	})
	return inner, err
}

// joinStrays joins each to the piece, within the level above, that it has most weight to. It returns the sum of those weights.
func (l *leiden) joinStrays(g *graph, places []uint64, pieces forest, strays bitset) (inner float64, err error) {
	t := l.tallies[0]
	err = l.eachVertex(g, func(v uint32, b *batch, i int) error {
		if !strays.has(v) {
			return nil
		}
		from, to := b.bounds(i)
		t.reset(to-from, v)
		for targets, weights := range b.list(i) {
			for n, u := range targets {
				if places[u]>>32 == places[v]>>32 {
					t.add([]uint32{pieces.root(u)}, weights[n:])
				}
			}
		}
		if t.count > 1 {
			weights := t.weights[2 : t.count+1]
			best := slices.Index(weights, slices.Max(weights))
			strays.remove(t.groups[2+best])
			pieces.joinTwo(v, t.groups[2+best])
			inner += weights[best]
		}
		return nil
	})
	return inner, err
}
