package query

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/cluster"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/budget"
	"github.com/heatwalk/heatwalk/internal/conductance"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/snapshot"
)

// WholeGraph, as the number of a saved community, asks for the one whose parts are all the others.
const WholeGraph = -1

const mostParts, mostNeighbors, fewLeaders = 40, 5, 5

// CommunityQuery asks for a saved community. The root package documents its fields.
type CommunityQuery struct {
	Key                   string
	Number                int64
	Level, Top, SkipParts int
	Where                 []string
}

// Community is the answer to a CommunityQuery.
type Community struct {
	Group
	Level, Levels, PartCount int
	Within                   []int64
	Traits                   []Trait
	Parts, Neighbors         []Group
}

// Group is the vertices that share a number.
type Group struct {
	Number int64
	cluster.Measure
	Leaders []string
	// Ties are its heaviest to other groups, the heaviest first.
	Ties []GroupTie
}

// GroupTie is another group, with the weight of the edges to it.
type GroupTie struct {
	Number int64
	Weight float64
}

// savedLevels is two levels of saved communities, for each vertex by its number in a reader.
type savedLevels struct {
	reader  *adjacency.Reader
	account *budget.Account
	own     []uint32
	finer   []uint32
	mayLead []bool
}

// Community reads every vertex's attributes, since nothing else says who the members are, and then their lists.
func (e *Engine) Community(ctx context.Context, s snapshot.Snapshot, q CommunityQuery) (c *Community, err error) {
	schema := s.Graph.Schema()
	keys := schema.LevelsOf(q.Key)
	if len(q.Where) == 0 {
		q.Where = schema.Settings.Hierarchies[q.Key].Sides
	}
	filter, err := q.check(schema, len(keys))
	if err != nil {
		return nil, err
	}
	level := cmp.Or(q.Level, len(keys))
	if q.Number == WholeGraph {
		level++
	}
	err = s.Queries.Run(ctx, func(account *budget.Account) error {
		c = &Community{Group: Group{Number: q.Number}, Level: level, Levels: len(keys)}
		// No key is empty, so these two stand for the levels beyond the ends.
		own, finer := slices.Concat(keys, []string{""})[level-1], slices.Concat([]string{""}, keys)[level-1]
		l, err := readLevels(ctx, s.Graph, own, finer, filter, account)
		if err != nil {
			return err
		}
		if err := l.findParts(ctx, c, q.SkipParts); err != nil || q.Number == WholeGraph {
			return err
		}
		if err := l.findItself(ctx, c, q); err != nil {
			return err
		}
		return e.addTraits(ctx, s, c, l, keys)
	})
	return c, err
}

func (q CommunityQuery) check(schema attr.Schema, levels int) (attr.Filter, error) {
	switch {
	case !slices.Contains(schema.Keys, q.Key):
		return nil, attr.NoSuchKey("the partition", q.Key, schema.Keys)
	case q.Number < WholeGraph || q.Number >= attr.NoCommunity:
		return nil, errs.BadParameter("%d is not the number of a community", q.Number)
	case q.Level < 0 || q.Level > levels:
		return nil, errs.BadParameter("level is %d, and %.100q has the levels from 1 to %d", q.Level, q.Key, levels)
	case q.Top < 0 || q.SkipParts < 0:
		return nil, errs.BadParameter("top and skip-parts must not be negative")
	}
	return schema.Filter(q.Where)
}

func readLevels(ctx context.Context, g *adjacency.Graph, own, finer string, filter attr.Filter, account *budget.Account) (*savedLevels, error) {
	n, schema := g.Numbered(), g.Schema()
	if err := account.Reserve(9 * int64(n)); err != nil {
		return nil, err
	}
	none := []uint32{attr.NoCommunity}
	l := &savedLevels{g.NewReader(), account, slices.Repeat(none, n), slices.Repeat(none, n), make([]bool, n)}
	places, values := schema.Places([]string{own, finer}), make([]attr.Value, 2)
	return l, g.EachByName(ctx, func(name string, v uint32, stored string) (err error) {
		var attributes attr.Attributes
		if len(filter) > 0 {
			attributes, err = schema.Read(name, stored)
		}
		err = cmp.Or(err, attr.Pick(stored, places, values))
		l.own[v] = attr.CommunityOf(values[0])
		l.finer[v] = attr.CommunityOf(values[1])
		l.mayLead[v] = filter.Passes(attributes)
		return err
	})
}

// findParts describes a page of the community's parts, which go by falling size.
func (l *savedLevels) findParts(ctx context.Context, c *Community, skip int) (err error) {
	sizes := map[uint32]int{}
	for v, part := range l.finer {
		if c.Number != WholeGraph && int64(l.own[v]) != c.Number {
			l.finer[v] = attr.NoCommunity // so that ties are only to other parts
		} else if part != attr.NoCommunity {
			if sizes[part]++; sizes[part] == 1 {
				err = cmp.Or(err, l.account.Reserve(32))
			}
		}
	}
	if err != nil {
		return err
	}
	parts := slices.SortedFunc(maps.Keys(sizes), func(a, b uint32) int { return cmp.Or(sizes[b]-sizes[a], cmp.Compare(a, b)) })
	c.PartCount = len(parts)
	parts = parts[min(skip, len(parts)):]
	c.Parts, err = l.describe(ctx, l.finer, parts[:min(len(parts), mostParts)], fewLeaders)
	return err
}

// findItself describes the community and its neighbours.
func (l *savedLevels) findItself(ctx context.Context, c *Community, q CommunityQuery) error {
	found, err := l.describe(ctx, l.own, []uint32{uint32(q.Number)}, q.Top)
	if err != nil {
		return err
	}
	if c.Group = found[0]; c.Size == 0 {
		return errs.Newf(errs.ErrUnknownVertex, "no vertex is in community %d, at level %d of %.100q", q.Number, c.Level, q.Key)
	}
	var neighbors []uint32
	for _, tie := range c.Ties {
		neighbors = append(neighbors, uint32(tie.Number))
	}
	c.Neighbors, err = l.describe(ctx, l.own, neighbors, fewLeaders)
	return err
}

type leader struct {
	vertex uint32
	inner  float64
}

// describe measures the groups that have some numbers, and names so many leaders of each.
func (l *savedLevels) describe(ctx context.Context, numberOf, numbers []uint32, leaders int) ([]Group, error) {
	members := make(map[uint32][]uint32, len(numbers))
	for _, number := range numbers {
		members[number] = nil
	}
	for v, number := range numberOf {
		if others, wanted := members[number]; wanted {
			members[number] = append(others, uint32(v))
		}
	}
	groups := make([]Group, len(numbers))
	for i, number := range numbers {
		// Each member is in a growing list, and may be a leader.
		if err := l.account.Reserve(24 * int64(len(members[number]))); err != nil {
			return nil, err
		}
		ranked, err := l.measure(ctx, &groups[i], numberOf, number, members[number])
		if err != nil {
			return nil, err
		}
		names, err := readNames(ctx, l.reader, ranked[:min(len(ranked), leaders)], l.account)
		if err != nil {
			return nil, err
		}
		groups[i].Leaders = names.split()
	}
	return groups, nil
}

// measure returns those of a group's members that may lead it, by the falling weight of their edges inside.
func (l *savedLevels) measure(ctx context.Context, g *Group, numberOf []uint32, number uint32, members []uint32) (ranked []uint32, _ error) {
	g.Number, g.Size = int64(number), len(members)
	leaders, ties := make([]leader, len(members)), map[uint32]float64{}
	err := l.reader.Neighbors(ctx, members, func(i int, neighbors []uint32, weights []float64) {
		leaders[i].vertex = members[i]
		for j, u := range neighbors {
			weight := adjacency.WeightAt(weights, j)
			g.Volume += weight
			if other := numberOf[u]; other == number {
				leaders[i].inner += weight
			} else {
				g.Cut += weight
				ties[other] += weight
			}
		}
	})
	g.Conductance = conductance.Of(g.Cut, g.Volume, l.reader.Volume())
	delete(ties, attr.NoCommunity)
	heavier := func(a, b uint32) int { return cmp.Or(cmp.Compare(ties[b], ties[a]), cmp.Compare(a, b)) }
	for _, other := range slices.SortedFunc(maps.Keys(ties), heavier)[:min(len(ties), mostNeighbors)] {
		g.Ties = append(g.Ties, GroupTie{int64(other), ties[other]})
	}
	slices.SortFunc(leaders, func(a, b leader) int { return cmp.Or(cmp.Compare(b.inner, a.inner), cmp.Compare(a.vertex, b.vertex)) })
	for _, leader := range leaders {
		if l.mayLead[leader.vertex] {
			ranked = append(ranked, leader.vertex)
		}
	}
	return ranked, err
}

// addTraits reads an even sample of the members. Their attributes also say which wider communities they are in.
func (e *Engine) addTraits(ctx context.Context, s snapshot.Snapshot, c *Community, l *savedLevels, keys []string) error {
	var sample []uint32
	seen := 0
	for v, number := range l.own {
		if int64(number) == c.Number {
			if len(sample)*c.Size <= seen*traitSample {
				sample = append(sample, uint32(v))
			}
			seen++
		}
	}
	_, attributes, err := readRows(ctx, l.reader, sample)
	if err != nil {
		return err
	}
	for _, key := range keys[c.Level:] {
		if number := attr.CommunityOf(attributes[0].Get(key)); number != attr.NoCommunity {
			c.Within = append(c.Within, int64(number))
		}
	}
	members := newTraitCounter(s.Graph.Schema())
	for _, a := range attributes {
		members.add(a)
	}
	maps.DeleteFunc(members.counts, func(value [2]string, _ int) bool { return slices.Contains(keys, value[0]) })
	everywhere, err := e.usualTraits(ctx, s)
	if err == nil {
		c.Traits = members.markedOut(everywhere)
	}
	return err
}
