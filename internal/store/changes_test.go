package store_test

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/heatwalk/heatwalk/internal/change"
)

func oneOf[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

// changer draws random changes to a graph.
type changer struct {
	rng      *rand.Rand
	vertices int
	weighted bool
}

// changerOf gives each of eight seeds its own mix of size and weights.
func changerOf(seed int) changer {
	rng := rand.New(rand.NewPCG(uint64(seed), 6))
	return changer{rng, []int{12, 60, 60, 700}[seed%4], seed%2 == seed/4%2}
}

// name favours v0, whose list then has several chunks.
func (c changer) name() string { return nameOf(c.rng.IntN(c.vertices) * min(c.rng.IntN(4), 1)) }

// graph returns an unweighted one with a hub.
func (c changer) graph() model {
	m := newModel()
	for v := range c.vertices {
		m.apply(addEdge("v0", nameOf(v)), addEdge(c.name(), c.name()))
	}
	return m
}

func (c changer) transactionSize() int { return oneOf(c.rng, 1, 3, 20, 250) }

// next returns a change of any kind, which is often to an edge that m has.
func (c changer) next(m model) change.Change {
	a, b := c.name(), c.name()
	kind := c.rng.IntN(100)
	if kind >= 70 && len(m.Edges[a]) > 0 {
		b = oneOf(c.rng, slices.Sorted(maps.Keys(m.Edges[a]))...)
	}
	switch {
	case kind < 3:
		return change.Change{Op: change.AddVertex, A: a}
	case kind < 8 && (a != "v0" || c.rng.IntN(10) == 0):
		return removeVertex(a)
	case kind >= 80 || kind < 12:
		return change.Change{Op: change.RemoveEdge, A: a, B: b}
	case c.weighted && kind%2 == 0:
		return setWeight(a, b, []float64{1, 0.1, 2.5, 40, 1e12}[c.rng.IntN(9)%5])
	}
	return addEdge(a, b)
}

// update returns changes of one kind, few enough for a cramped store to apply them or so many that it loads them.
// It makes them in m, and counts what they do there.
func (c changer) update(m model) (changes []change.Change, tally change.Tally) {
	op := oneOf(c.rng, change.Set, change.RemoveEdge, change.Sum, change.Min, change.Max)
	for range oneOf(c.rng, 10, 200) {
		next := change.Change{Op: op, A: c.name(), B: c.name()}
		if c.weighted && c.rng.IntN(2) == 0 {
			next.Weight = oneOf(c.rng, 0.25, 1, 3)
		}
		changes = append(changes, next)
		from := m.Edges[next.A][next.B]
		m.apply(next)
		switch to := m.Edges[next.A][next.B]; {
		case from == to:
		case from == 0:
			tally.Added++
		case to == 0:
			tally.Removed++
		default:
			tally.Reweighted++
		}
	}
	return changes, tally
}

// otherEnd is the hub for the change of a vertex.
func otherEnd(c change.Change) string { return cmp.Or(c.B, "v0") }
