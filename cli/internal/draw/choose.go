package draw

import (
	"cmp"
	"slices"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/cli/internal/nearest"
)

// Subject is what to draw.
type Subject struct {
	// Cluster answers Query, which asks for Profile, and for Describe or Details.
	Query   heatwalk.Query
	Cluster *heatwalk.Cluster
	// ColourBy is the attribute that colours the members, or "" for their heat.
	ColourBy string
}

type vertex struct {
	heatwalk.Vertex
	score float64
	// A member is listed if it passes the query's Where.
	member, listed, seed bool
}

const (
	// A member needs this many square pixels to be told from the others.
	areaPerMember = 5000
	mostMembers   = 100
	// Members that are not drawn compete with the boundary for its places. So many are passed over.
	mostPassedOver = 500
)

// read fills in the vertices that there is room for, and the links among them.
func (n *Network) read(tx *heatwalk.Tx, s Subject) error {
	members, err := s.allMembers(tx)
	if err != nil {
		return err
	}
	room, known := min(max(int(n.size.x*n.size.y)/areaPerMember, 10), mostMembers), describe(s.Cluster, members)
	inner := choose(s.Cluster, members, known, room)
	boundary := min(max(len(inner), 12), room/4, 16)
	sub, err := tx.Subgraph(inner, boundary+1+min(len(known)-len(inner), mostPassedOver))
	if err != nil {
		return err
	}
	var names []string
	places := map[int]int{}
	for i, name := range sub.Vertices {
		if _, passedOver := known[name]; passedOver && i >= len(inner) {
			continue
		}
		n.moreBoundary = len(names) == len(inner)+boundary
		if n.moreBoundary {
			break
		}
		places[i], names = len(names), append(names, name)
	}
	described, err := tx.Describe(names)
	if err != nil {
		return err
	}
	for _, d := range described {
		v := known[d.Name]
		v.Vertex = d
		n.vertices = append(n.vertices, v)
	}
	for _, edge := range sub.Links {
		if b, kept := places[edge.B]; kept {
			n.links = append(n.links, link{a: edge.A, b: b, weight: edge.Weight})
		}
	}
	return nil
}

// allMembers includes those that Where does not list. They hold the others together, as one side of a two-sided graph does.
func (s Subject) allMembers(tx *heatwalk.Tx) ([]string, error) {
	c := s.Cluster
	if len(c.Members) == c.Size {
		return c.Members, nil
	}
	if shrunk(c) {
		s.Query.Where = nil
		unfiltered, err := tx.Cluster(s.Query)
		if err != nil {
			return nil, err
		}
		return unfiltered.Members, nil
	}
	members := make([]string, c.Size)
	for i := range members {
		members[i] = c.Profile[i].Vertex
	}
	return members, nil
}

// describe returns what c says of its members and seeds.
func describe(c *heatwalk.Cluster, members []string) map[string]vertex {
	known := make(map[string]vertex, len(members))
	for _, name := range members {
		known[name] = vertex{member: true}
	}
	for _, name := range c.Members {
		known[name] = vertex{member: true, listed: true}
	}
	for _, name := range c.Seeds {
		v := known[name]
		v.seed = true
		known[name] = v
	}
	for _, p := range c.Profile {
		if v, ok := known[p.Vertex]; ok {
			v.score = p.Score
			known[p.Vertex] = v
		}
	}
	return known
}

// choose returns up to room vertices: the seeds, then the nearest listed members, and then
// the hottest of the others, which hold them together.
func choose(c *heatwalk.Cluster, members []string, known map[string]vertex, room int) []string {
	chosen := map[string]bool{}
	take := func(upTo int, names []string) {
		for _, name := range names {
			if len(chosen) < upTo {
				chosen[name] = true
			}
		}
	}
	byHeat := func(names []string) []string {
		return slices.SortedStableFunc(slices.Values(names), func(a, b string) int { return cmp.Compare(known[b].score, known[a].score) })
	}
	listed, hottest := nearest.Members(c), byHeat(members)
	take(room, c.Seeds)
	take(room*2/3, listed)
	take(room, slices.DeleteFunc(slices.Clone(hottest), func(name string) bool { return known[name].listed }))
	take(room, hottest)

	var ordered []string
	for _, name := range slices.Concat(c.Seeds, listed, hottest) {
		if chosen[name] {
			ordered = append(ordered, name)
			delete(chosen, name)
		}
	}
	return ordered
}
