package heatwalk

import (
	"context"

	"github.com/heatwalk/heatwalk/internal/query"
)

// Subgraph is some vertices and the edges among them.
type Subgraph struct {
	// Vertices has those that were asked for, in their order, and then the boundary.
	Vertices []string `json:"vertices"`
	// Degrees are those of the Vertices in the whole graph.
	Degrees []float64 `json:"degrees"`
	// Links has each edge once, apart from those between two vertices of the boundary.
	Links    []Link `json:"links"`
	Weighted bool   `json:"weighted"`
}

// Link is an edge of a Subgraph, by the places of its ends in Vertices. A is below B.
type Link struct {
	A      int     `json:"a"`
	B      int     `json:"b"`
	Weight float64 `json:"weight"`
}

// Subgraph returns the edges among distinct vertices, such as a cluster's members.
// It adds up to boundary of their other neighbours: those with the most weight to them.
func (db *DB) Subgraph(ctx context.Context, vertices []string, boundary int) (*Subgraph, error) {
	return read(db.at(ctx), func(v view) (*Subgraph, error) { return v.subgraph(vertices, boundary) })
}

func (v view) subgraph(vertices []string, boundary int) (*Subgraph, error) {
	found, err := query.FindSubgraph(v.ctx, v.Snapshot, vertices, boundary)
	if err != nil {
		return nil, err
	}
	links := convertAll(found.Links, func(l query.Link) Link { return Link(l) })
	return &Subgraph{found.Vertices, found.Degrees, links, v.Graph.Info().Weighted}, nil
}
