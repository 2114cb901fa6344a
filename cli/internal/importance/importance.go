// Package importance puts a cluster's members in the order that people are shown them.
package importance

import (
	"cmp"
	"slices"
)

// Order returns the members by the weight of their edges to the others, heaviest first.
// Ties keep the order of the sweep.
func Order[T any](members []T, innerDegrees []float64) []T {
	places := make([]int, len(members))
	for i := range places {
		places[i] = i
	}
	slices.SortStableFunc(places, func(a, b int) int { return cmp.Compare(innerDegrees[b], innerDegrees[a]) })
	ordered := make([]T, len(members))
	for i, place := range places {
		ordered[i] = members[place]
	}
	return ordered
}
