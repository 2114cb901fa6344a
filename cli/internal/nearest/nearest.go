// Package nearest puts a cluster's members in the order that people are shown them.
package nearest

import (
	"cmp"
	"math"
	"slices"

	"github.com/heatwalk/heatwalk"
)

// First returns the members from the nearest to the seeds. Ties keep the order of the sweep.
func First(members []string, nearness []float64) []string {
	places := make([]int, len(members))
	for i := range places {
		places[i] = i
	}
	slices.SortStableFunc(places, func(a, b int) int { return cmp.Compare(nearness[b], nearness[a]) })
	ordered := make([]string, len(members))
	for i, place := range places {
		ordered[i] = members[place]
	}
	return ordered
}

// Members returns those of a cluster: the seeds, and then the others from the nearest.
func Members(c *heatwalk.Cluster) []string {
	isSeed := make(map[string]bool, len(c.Seeds))
	for _, seed := range c.Seeds {
		isSeed[seed] = true
	}
	nearness := slices.Clone(c.Nearness)
	for i, name := range c.Members {
		if isSeed[name] {
			nearness[i] = math.Inf(1)
		}
	}
	return First(c.Members, nearness)
}

// Details returns those of a cluster in the order of Members.
func Details(c *heatwalk.Cluster) []heatwalk.Detail {
	places := make(map[string]int, len(c.Members))
	for i, name := range Members(c) {
		places[name] = i
	}
	details := slices.Clone(c.Details)
	slices.SortFunc(details, func(a, b heatwalk.Detail) int { return places[a.Vertex] - places[b.Vertex] })
	return details
}
