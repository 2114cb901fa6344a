package heatwalk

import (
	"context"

	"github.com/heatwalk/heatwalk/cluster"
	"github.com/heatwalk/heatwalk/internal/query"
)

// Cluster is the answer to a query.
type Cluster struct {
	Seeds []string `json:"seeds"`
	// Skipped counts the unknown seeds that SkipUnknown has left out of Seeds.
	Skipped int `json:"skipped,omitempty"`
	// Found is false for "no cut found": no prefix of the sweep met the target or
	// fitted MaxVolume. There are then no members.
	Found bool `json:"found"`
	// Members are in the order of the sweep. That goes by heat for each unit of
	// degree, so leaves come early and the best-connected members late. With
	// Where they are only those that pass it, while Size still counts them all.
	Members []string `json:"members"`
	// InnerDegrees has the weight of each member's edges to the others.
	InnerDegrees []float64 `json:"-"`
	// Nearness says how near to the seeds each member is. People like to see the highest first.
	Nearness []float64 `json:"-"`
	Measure
	ContainsSeeds bool `json:"contains_seeds"`
	// Attachment is the share of the seeds' edge weight that stays inside the
	// cluster. A low one says that they hardly belong to it. It is 1 if they have no edges.
	Attachment float64 `json:"attachment"`
	// Bounded says that the bound on work, and not the evidence, ended the search. More Effort looks further.
	Bounded bool `json:"bounded"`
	// Cached says that the answer came from the result cache.
	Cached bool   `json:"cached"`
	Params Params `json:"params"`
	Stats  Stats  `json:"stats"`
	// Alternatives are other good cuts of the same sweep, from tightest to widest,
	// each inside the next. To get one, repeat the query with Members set to its Size,
	// and with Levels in place of a Level.
	Alternatives []Measure `json:"alternatives"`
	// Levels are up to five communities of the seeds, each inside the next, if the
	// query asked for them. The one that SelectAuto chooses is among them.
	Levels []Level `json:"levels,omitempty"`
	// Unrefined is the cut of the sweep that Refine started from.
	Unrefined *Measure `json:"unrefined,omitempty"`
	// Profile is the whole sweep, if the query asked for it.
	Profile []SweepPoint `json:"profile,omitempty"`
	// Details has the Members by falling inner degree, if the query asked for it.
	Details []Detail `json:"details,omitzero"`
	// Traits are up to five values of attributes that mark the cluster out. Labels has the label of each
	// vertex in the answer that has one, by name. A query asks for both with Describe or Details.
	Traits []Trait           `json:"traits,omitempty"`
	Labels map[string]string `json:"-"`
	// Notices are for people.
	Notices []string `json:"notices,omitempty"`
}

// Level is the seeds' community at one scale.
type Level struct {
	Measure
	// Members, InnerDegrees and Nearness are as in a Cluster. Each level's members start with those of the one before.
	Members      []string  `json:"members"`
	InnerDegrees []float64 `json:"-"`
	Nearness     []float64 `json:"-"`
}

// SweepPoint is a vertex of a sweep, and the measure of the prefix that it ends.
type SweepPoint struct {
	Vertex string `json:"vertex"`
	// Score is 0 for a vertex that the heat did not reach, and that SelectAuto added for its edges.
	Score float64 `json:"score"`
	Measure
}

// Detail says why a vertex is a member of a cluster.
type Detail struct {
	Vertex string `json:"vertex"`
	Label  string `json:"label,omitempty"`
	// Score is its share of the heat. It is 0 if the heat did not reach it, and SelectAuto added it for its edges.
	Score  float64 `json:"score"`
	Degree float64 `json:"degree"`
	// Inside is the share of its edge weight that stays in the cluster. It is 1 if it has no edges.
	Inside float64 `json:"inside"`
	// Strongest is up to three of its edges to other members: the heaviest, and of equal ones those to the highest inner degree.
	Strongest  []Tie      `json:"strongest"`
	Attributes Attributes `json:"attributes,omitzero"`
}

// Tie is an edge to another member.
type Tie struct {
	Vertex string  `json:"vertex"`
	Label  string  `json:"label,omitempty"`
	Weight float64 `json:"weight"`
}

// Trait is an attribute's value that marks a cluster out. Text with | or ; in it counts as several values.
type Trait struct {
	Key   string `json:"key"`
	Value string `json:"value"`
	// Share is that of the members that have it, and Overall that of all vertices.
	// Of more than a thousand vertices, it is the share in an even sample.
	Share   float64 `json:"share"`
	Overall float64 `json:"overall"`
}

// Cluster finds the community around the query's seeds.
func (db *DB) Cluster(ctx context.Context, q Query) (*Cluster, error) {
	return read(db.at(ctx), func(v view) (*Cluster, error) { return v.cluster(q) })
}

func (v view) cluster(q Query) (*Cluster, error) {
	found, err := v.db.engine.Cluster(v.ctx, v.Snapshot, q.forEngine())
	if err != nil {
		return nil, err
	}
	c := &Cluster{
		Seeds:         found.Seeds,
		Skipped:       found.Skipped,
		Found:         found.Size > 0,
		Members:       found.Members,
		InnerDegrees:  found.InnerDegrees,
		Nearness:      found.Nearness,
		Bounded:       found.Bounded,
		Measure:       Measure(found.Measure),
		ContainsSeeds: found.ContainsSeeds,
		Attachment:    found.Attachment,
		Cached:        found.Cached,
		Params:        paramsOf(found.Params),
		Stats:         Stats(found.Stats),
		Alternatives:  convertAll(found.Alternatives, func(m cluster.Measure) Measure { return Measure(m) }),
		Levels:        convertAll(found.Levels, levelOf),
		Profile:       convertAll(found.Profile, sweepPointOf),
		Details:       convertAll(found.Details, detailOf),
		Traits:        convertAll(found.Traits, func(t query.Trait) Trait { return Trait(t) }),
		Labels:        found.Labels,
		Notices:       found.Notices,
	}
	if found.Unrefined.Size > 0 {
		c.Unrefined = new(Measure(found.Unrefined))
	}
	return c, nil
}

func levelOf(l query.Level) Level {
	return Level{Measure(l.Measure), l.Members, l.InnerDegrees, l.Nearness}
}

func sweepPointOf(p query.SweepPoint) SweepPoint {
	return SweepPoint{p.Vertex, p.Score, Measure(p.Measure)}
}

func detailOf(d query.Detail) Detail {
	strongest := convertAll(d.Strongest, func(t query.Tie) Tie { return Tie(t) })
	return Detail{d.Vertex, d.Label, d.Score, d.Degree, d.Inside, strongest, d.Attributes}
}

// convertAll keeps nil apart from empty, as JSON does.
func convertAll[From, To any](items []From, convert func(From) To) []To {
	if items == nil {
		return nil
	}
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}
