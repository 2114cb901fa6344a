package tune

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/naming"
	"github.com/heatwalk/heatwalk/internal/snapshot"
)

// Examples gathers the members of example communities, in any order.
type Examples struct {
	snapshot snapshot.Snapshot
	members  map[string][]uint32
	// room is the memory that is left for members.
	room int64
	// The vertices that have yet to be looked up, and the example of each.
	vertices, examples []string
	// skipsSingles is for the values of an attribute, some of which will be rare.
	skipsSingles bool
}

// NewExamples returns no examples, on a graph.
func NewExamples(s snapshot.Snapshot) *Examples {
	return &Examples{snapshot: s, members: map[string][]uint32{}, room: s.Shares.Queries / 2}
}

// Add puts a vertex, by its name or its label, into an example. Messages call the example as it is given here.
func (e *Examples) Add(ctx context.Context, vertex, example string) error {
	e.vertices = append(e.vertices, vertex)
	e.examples = append(e.examples, example)
	if len(e.vertices) < attr.RowsAtOnce {
		return nil
	}
	return e.lookUp(ctx)
}

// AddValuesOf makes an example of the vertices that share each value of an attribute.
func (e *Examples) AddValuesOf(ctx context.Context, key string) error {
	schema := e.snapshot.Graph.Schema()
	if !slices.Contains(schema.Keys, key) {
		return attr.NoSuchKey("the attribute to tune by,", key, schema.Keys)
	}
	e.skipsSingles = true
	return e.snapshot.Graph.EachRow(ctx, func(name, stored string) error {
		attributes, err := schema.Read(name, stored)
		if err != nil {
			return err
		}
		for _, value := range attr.Categories(attributes.Get(key)) {
			if err := e.Add(ctx, name, value); err != nil {
				return err
			}
		}
		return nil
	})
}

func (e *Examples) lookUp(ctx context.Context) error {
	names, err := naming.Resolve(ctx, e.snapshot.Graph, e.vertices)
	if err != nil {
		return err
	}
	numbers, err := e.snapshot.Graph.NewReader().Numbers(ctx, names)
	if err != nil {
		return fmt.Errorf("in the examples: %w", err)
	}
	for i, example := range e.examples {
		members, known := e.members[example]
		if !known {
			e.room -= int64(len(example)) + 96
		}
		grown := append(members, numbers[i])
		e.room -= 4 * int64(cap(grown)-cap(members))
		e.members[strings.Clone(example)] = grown
	}
	if e.room < 0 {
		return errs.Newf(errs.ErrOverBudget, "the examples do not fit the memory budget; a few hundred will do")
	}
	e.vertices = e.vertices[:0]
	e.examples = e.examples[:0]
	return nil
}

// finish returns the distinct examples, smallest first, each with its members in ascending order.
// It also counts the examples of one vertex that it has skipped.
func (e *Examples) finish(ctx context.Context) (sets [][]uint32, skipped int, _ error) {
	if err := e.lookUp(ctx); err != nil {
		return nil, 0, err
	}
	for _, example := range slices.Sorted(maps.Keys(e.members)) {
		members := e.members[example]
		slices.Sort(members)
		switch members = slices.Compact(members); {
		case len(members) > 1:
			sets = append(sets, members)
		case e.skipsSingles:
			skipped++
		default:
			return nil, 0, errs.Newf(errs.ErrBadInput, "example %.100s has only one vertex, and needs at least two", example)
		}
	}
	switch {
	case len(sets) == 0 && skipped > 0:
		return nil, 0, errs.Newf(errs.ErrBadInput, "no two vertices share a value of that attribute, so there are no examples")
	case len(sets) == 0:
		return nil, 0, errs.Newf(errs.ErrBadInput, "there are no examples")
	}
	slices.SortFunc(sets, func(a, b []uint32) int { return cmp.Or(len(a)-len(b), slices.Compare(a, b)) })
	return slices.CompactFunc(sets, slices.Equal), skipped, nil
}

// evenly returns up to n of some items, evenly spaced.
func evenly[T any](items []T, n int) []T {
	chosen := make([]T, min(n, len(items)))
	for i := range chosen {
		chosen[i] = items[(2*i+1)*len(items)/(2*len(chosen))]
	}
	return chosen
}
