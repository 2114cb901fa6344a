package heatwalk

import (
	"context"

	"github.com/heatwalk/heatwalk/internal/query"
)

// Measure describes a set of vertices.
type Measure struct {
	Size int `json:"size"`
	// Volume is the sum of the members' degrees, and Cut the weight of the edges that leave the set.
	Volume float64 `json:"volume"`
	Cut    float64 `json:"cut"`
	// Conductance is Cut over the lesser of Volume and the rest of the graph's
	// volume. It runs from 0, for a set with no edge out, to 1.
	Conductance float64 `json:"conductance"`
}

// Score measures a set of vertices. A name that is repeated counts once.
func (db *DB) Score(ctx context.Context, vertices []string) (Measure, error) {
	return read(db.at(ctx), func(v view) (Measure, error) { return v.score(vertices) })
}

func (v view) score(vertices []string) (Measure, error) {
	measure, err := query.Score(v.ctx, v.Snapshot, vertices)
	return Measure(measure), err
}
