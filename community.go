package heatwalk

import (
	"cmp"
	"context"
	"slices"

	"github.com/heatwalk/heatwalk/internal/query"
)

// WholeGraph, as the number in [DB.Community], asks only for the Parts of the whole graph: its saved communities.
const WholeGraph = query.WholeGraph

// CommunityOptions configures [DB.Community]. Nil, or a zero field, means the default.
type CommunityOptions struct {
	// Level counts from 1 for the tightest. The default is the widest.
	Level int
	// Top is how many members to list as Leaders. The default is 20.
	Top int
	// SkipParts leaves out so many of the largest parts, to reach the next 40.
	SkipParts int
	// Where chooses the vertices that may be leaders. The default is the side that chose them when they were saved.
	Where []string
}

// SavedCommunity is one of the communities that an attribute holds, measured on the graph as it is now.
type SavedCommunity struct {
	Attribute string `json:"attribute"`
	Number    int64  `json:"community"`
	// Level is its own, from 1 for the tightest to Levels. Within has its number at each wider one.
	Level  int     `json:"level"`
	Levels int     `json:"levels"`
	Within []int64 `json:"within"`
	Measure
	// Leaders are the members with the most weight of edges to other members, the most first.
	Leaders []Vertex `json:"leaders"`
	Traits  []Trait  `json:"traits"`
	// Parts has up to 40 of the PartCount communities within it at the next finer level, the largest first.
	PartCount int         `json:"part_count"`
	Parts     []Community `json:"parts"`
	// Neighbors are up to five others of its level, to which it has the most weight of edges.
	Neighbors []AdjacentCommunity `json:"neighbors"`
	// Outdated says that the graph has changed since it was saved.
	Outdated bool `json:"outdated"`
}

// AdjacentCommunity is another community, with the weight of the edges to it.
type AdjacentCommunity struct {
	Community
	Weight float64 `json:"weight"`
}

// Community describes the vertices that have one number as an attribute, such as a partition that was
// saved. If there are none, that is ErrUnknownVertex. It reads the attributes of every vertex, and holds 9 bytes for each.
func (db *DB) Community(ctx context.Context, attribute string, number int64, options *CommunityOptions) (*SavedCommunity, error) {
	o := *cmp.Or(options, &CommunityOptions{})
	q := query.CommunityQuery{
		Key: attribute, Number: number, Level: o.Level, Top: cmp.Or(o.Top, 20), SkipParts: o.SkipParts, Where: o.Where,
	}
	return read(db.at(ctx), func(v view) (*SavedCommunity, error) { return v.community(q) })
}

func (v view) community(q query.CommunityQuery) (*SavedCommunity, error) {
	found, err := v.db.engine.Community(v.ctx, v.Snapshot, q)
	if err != nil {
		return nil, err
	}
	c := &SavedCommunity{
		Attribute: q.Key,
		Number:    q.Number,
		Level:     found.Level,
		Levels:    found.Levels,
		Within:    append([]int64{}, found.Within...),
		Measure:   Measure(found.Measure),
		Traits:    append([]Trait{}, convertAll(found.Traits, func(t query.Trait) Trait { return Trait(t) })...),
		PartCount: found.PartCount,
		Neighbors: []AdjacentCommunity{},
		Outdated:  slices.Contains(v.Graph.Schema().Settings.Outdated, q.Key),
	}
	if c.Leaders, err = v.describe(found.Leaders); err != nil {
		return nil, err
	}
	if c.Parts, err = v.communitiesOf(found.Parts); err != nil {
		return nil, err
	}
	neighbors, err := v.communitiesOf(found.Neighbors)
	for i, neighbor := range neighbors {
		c.Neighbors = append(c.Neighbors, AdjacentCommunity{neighbor, found.Ties[i].Weight})
	}
	return c, err
}

func (v view) communitiesOf(groups []query.Group) ([]Community, error) {
	communities, leaders := make([]Community, len(groups)), make([][]string, len(groups))
	for i, g := range groups {
		communities[i] = Community{Number: g.Number, Measure: Measure(g.Measure), Neighbors: []NeighborCommunity{}}
		for _, tie := range g.Ties[:min(len(g.Ties), 3)] {
			communities[i].Neighbors = append(communities[i].Neighbors, NeighborCommunity(tie))
		}
		leaders[i] = g.Leaders
	}
	return communities, v.addLeaders(communities, leaders)
}
