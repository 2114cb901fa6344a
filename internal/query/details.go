package query

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/budget"
	"github.com/heatwalk/heatwalk/internal/snapshot"
	"github.com/heatwalk/heatwalk/walker"
)

// Detail says why a vertex is a member of a cluster.
type Detail struct {
	Vertex, Label         string
	Score, Degree, Inside float64
	Strongest             []Tie
	Attributes            attr.Attributes
}

// Tie is an edge to another member.
type Tie struct {
	Vertex, Label string
	Weight        float64
}

const mostTies = 3

// memberEntry is a Detail as the result cache holds it.
type memberEntry struct {
	Score, Degree float64
	Ties          []tieEntry
}

type tieEntry struct {
	// Member is a place in the members.
	Member int
	Weight float64
}

// addDetails follows addMembers.
func (e *clusterEntry) addDetails(ctx context.Context, r *adjacency.Reader, members []uint32, scores []walker.Score, account *budget.Account) error {
	// A map entry, a memberEntry and a Detail, each with its ties.
	if err := account.Reserve(512 * int64(len(members))); err != nil {
		return err
	}
	degrees, places := make([]float64, len(members)), make(map[uint32]int, len(members))
	if err := r.Degrees(ctx, members, degrees); err != nil {
		return err
	}
	e.Details = make([]memberEntry, len(members))
	for i, member := range members {
		places[member] = i
		e.Details[i].Degree = degrees[i]
	}
	eachScore(members, scores, func(i int, s walker.Score) { e.Details[i].Score = s.Value })
	stronger := func(a, b tieEntry) int {
		return cmp.Or(cmp.Compare(b.Weight, a.Weight), cmp.Compare(e.InnerDegrees[b.Member], e.InnerDegrees[a.Member]), a.Member-b.Member)
	}
	offer := func(i int, tie tieEntry) {
		ties := e.Details[i].Ties
		if at, _ := slices.BinarySearchFunc(ties, tie, stronger); at < mostTies {
			e.Details[i].Ties = slices.Insert(ties[:min(len(ties), mostTies-1)], at, tie)
		}
	}
	return r.LowerNeighbors(ctx, members, func(i int, neighbors []uint32, weights []float64) {
		for j, u := range neighbors {
			if other, isMember := places[u]; isMember && u < members[i] {
				offer(i, tieEntry{other, adjacency.WeightAt(weights, j)})
				offer(other, tieEntry{i, adjacency.WeightAt(weights, j)})
			}
		}
	})
}

// describedCluster is a cluster while it gains what comes from attributes, which the result cache does not hold.
type describedCluster struct {
	*Cluster
	plan *plan
	// kept has the members' attributes if the query wants details, and failing the vertices that Where does not list.
	kept    map[string]attr.Attributes
	failing map[string]bool
	members traitCounter
}

// describe adds a query's Labels and Details to its answer, and applies its Where.
func (e *Engine) describe(ctx context.Context, s snapshot.Snapshot, p *plan, c *Cluster, entry *clusterEntry) error {
	if !p.Describe && !p.Details && len(p.filter) == 0 {
		return nil
	}
	d := &describedCluster{Cluster: c, plan: p, kept: map[string]attr.Attributes{}, failing: map[string]bool{}}
	if p.schema.HasAttributes() {
		err := s.Queries.Run(ctx, func(account *budget.Account) error { return d.readAttributes(ctx, s.Graph.NewReader(), account) })
		if err != nil {
			return err
		}
	}
	if d.members.vertices > 0 {
		everywhere, err := e.usualTraits(ctx, s)
		if err != nil {
			return err
		}
		c.Traits = d.members.markedOut(everywhere)
	}
	if p.Details {
		d.addDetails(entry)
	}
	if len(d.failing) > 0 {
		c.Level = d.listed(c.Level)
		for i, level := range c.Levels {
			c.Levels[i] = d.listed(level)
		}
	}
	return nil
}

func (d *describedCluster) readAttributes(ctx context.Context, r *adjacency.Reader, account *budget.Account) error {
	others := slices.Clone(d.Seeds)
	if len(d.Levels) > 0 {
		others = append(others, d.Levels[len(d.Levels)-1].Members...)
	}
	for _, point := range d.Profile {
		others = append(others, point.Vertex)
	}
	shown := d.plan.Describe || d.plan.Details
	d.members = newTraitCounter(d.plan.schema)
	if shown && d.plan.schema.Label != "" {
		d.Labels = map[string]string{}
	}
	read := 0
	for names := range slices.Chunk(slices.Concat(d.Members, others), attr.RowsAtOnce) {
		attributes, err := r.Attributes(ctx, names)
		if err != nil {
			return err
		}
		bytes := 0
		for i, a := range attributes {
			label := d.plan.schema.LabelOf(a)
			if shown && label != "" {
				d.Labels[names[i]] = strings.Clone(label) // not a part of the whole row, which it would keep
			}
			if !d.plan.filter.Passes(a) {
				d.failing[names[i]] = true
			}
			// The traits of a large cluster are those of an even sample.
			if shown && read < len(d.Members) && read%(len(d.Members)/traitSample+1) == 0 {
				d.members.add(a)
			}
			if d.plan.Details && read < len(d.Members) {
				d.kept[names[i]] = a
				bytes += len(attr.Encode(a))
			}
			read++
			bytes += len(label) + 128
		}
		if err := account.Reserve(int64(bytes)); err != nil {
			return err
		}
	}
	return nil
}

func (d *describedCluster) addDetails(e *clusterEntry) {
	order := make([]int, len(d.Members))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(d.InnerDegrees[b], d.InnerDegrees[a]) })
	d.Details = []Detail{}
	for _, i := range order {
		name, entry := d.Members[i], e.Details[i]
		if d.failing[name] {
			continue
		}
		detail := Detail{name, d.Labels[name], entry.Score, entry.Degree, 1, make([]Tie, len(entry.Ties)), d.kept[name]}
		if entry.Degree > 0 {
			detail.Inside = min(d.InnerDegrees[i]/entry.Degree, 1)
		}
		for j, tie := range entry.Ties {
			other := d.Members[tie.Member]
			detail.Strongest[j] = Tie{other, d.Labels[other], tie.Weight}
		}
		d.Details = append(d.Details, detail)
	}
}

// listed returns a set with only the members that pass Where.
func (d *describedCluster) listed(all Level) Level {
	kept := Level{Measure: all.Measure, Members: []string{}, InnerDegrees: []float64{}, Nearness: []float64{}}
	for i, name := range all.Members {
		if !d.failing[name] {
			kept.Members = append(kept.Members, name)
			kept.InnerDegrees = append(kept.InnerDegrees, all.InnerDegrees[i])
			kept.Nearness = append(kept.Nearness, all.Nearness[i])
		}
	}
	return kept
}
