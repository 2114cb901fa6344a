package jsonout

import (
	"context"

	"github.com/heatwalk/heatwalk"
)

// Search is the result of a search.
type Search struct {
	Vertices []string `json:"vertices"`
	// Matches describes the Vertices, except in a search by prefix.
	Matches []heatwalk.Vertex `json:"matches,omitzero"`
}

// NewSearch returns the result of a search by text.
func NewSearch(found []heatwalk.Vertex) Search {
	s := Search{make([]string, len(found)), append([]heatwalk.Vertex{}, found...)}
	for i, v := range found {
		s.Vertices[i] = v.Name
	}
	return s
}

// Info describes a graph, with the keys of its attributes.
type Info struct {
	heatwalk.Info
	Attributes []string `json:"attributes,omitempty"`
	Label      string   `json:"label,omitempty"`
	Outdated   []string `json:"outdated,omitempty"`
}

// ReadInfo describes the graph of db.
func ReadInfo(ctx context.Context, db *heatwalk.DB) (Info, error) {
	info, err := db.Info(ctx)
	if err != nil {
		return Info{}, err
	}
	schema, err := db.Schema(ctx)
	return Info{info, schema.Keys, schema.Label, schema.Outdated}, err
}
