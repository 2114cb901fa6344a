package heatwalk

import (
	"cmp"
	"slices"

	"github.com/heatwalk/heatwalk/internal/partition"
)

// Division is what a [Partition] and [Components] have in common. Here a component counts as a community.
type Division struct {
	Vertices int64 `json:"vertices"`
	// MedianSize is that of the middle community, or the larger of the two in the middle.
	MedianSize int64 `json:"median_size"`
	// Sizes is their spread: the ranges 1, 2 to 9, 10 to 99 and so on, where a community has such a size.
	Sizes []SizeRange `json:"sizes"`
	// Largest has the first 40 communities.
	Largest []Community `json:"largest"`
	// Saved is the attribute that has their numbers, if they were saved.
	Saved string `json:"saved,omitempty"`
	// Cached says that the result was in the store.
	Cached bool `json:"cached"`
}

// SizeRange counts the communities that have from Least to Most vertices, and the vertices in them.
type SizeRange struct {
	Least       int64 `json:"least"`
	Most        int64 `json:"most"`
	Communities int64 `json:"communities"`
	Vertices    int64 `json:"vertices"`
}

// Community is one of the largest in a [Division].
type Community struct {
	Number int64 `json:"community"`
	Measure
	// Leaders are the five members with the most weight of edges to other members, the most first. They have no Attributes.
	Leaders []Vertex `json:"leaders"`
	// Neighbors are up to three others of the largest, to which it has the most weight of edges.
	Neighbors []NeighborCommunity `json:"neighbors"`
}

// NeighborCommunity is another community, with the weight of the edges to it.
type NeighborCommunity struct {
	Number int64   `json:"community"`
	Weight float64 `json:"weight"`
}

func (v view) divisionOf(s partition.Summary) (Division, error) {
	d := Division{Vertices: s.Vertices, Sizes: []SizeRange{}, Largest: []Community{}}
	beforeMedian := s.Levels[len(s.Levels)-1].Communities / 2
	for _, size := range slices.Backward(s.Sizes) {
		if len(d.Sizes) == 0 || size.Members > d.Sizes[len(d.Sizes)-1].Most {
			d.Sizes = append(d.Sizes, rangeOf(size.Members))
		}
		last := &d.Sizes[len(d.Sizes)-1]
		last.Communities, last.Vertices = last.Communities+size.Communities, last.Vertices+size.Communities*size.Members
		if beforeMedian >= 0 {
			d.MedianSize, beforeMedian = size.Members, beforeMedian-size.Communities
		}
	}
	var numbers []uint32
	for _, c := range s.Largest {
		numbers = append(numbers, c.Leaders...)
	}
	names, err := v.graph.NamesOf(v.ctx, numbers)
	if err != nil {
		return d, err
	}
	leaders, err := v.leaders(names)
	if err != nil {
		return d, err
	}
	for number, c := range s.Largest {
		own := slices.Clip(leaders[:len(c.Leaders)])
		leaders = leaders[len(own):]
		d.Largest = append(d.Largest, Community{int64(number), Measure{int(c.Size), c.Volume, c.Cut, c.Conductance}, own, strongestOf(c.Ties)})
	}
	return d, nil
}

func rangeOf(size int64) SizeRange {
	if size == 1 {
		return SizeRange{Least: 1, Most: 1}
	}
	power := int64(1)
	for 10*power <= size {
		power *= 10
	}
	return SizeRange{Least: max(power, 2), Most: 10*power - 1}
}

func (v view) leaders(names []string) ([]Vertex, error) {
	leaders, err := v.describe(names)
	for i := range leaders {
		leaders[i].Attributes = Attributes{}
	}
	return leaders, err
}

func strongestOf(ties []float64) []NeighborCommunity {
	const most = 3
	neighbors := []NeighborCommunity{}
	for number, weight := range ties {
		if weight > 0 {
			neighbors = append(neighbors, NeighborCommunity{int64(number), weight})
		}
	}
	slices.SortStableFunc(neighbors, func(a, b NeighborCommunity) int { return cmp.Compare(b.Weight, a.Weight) })
	return neighbors[:min(len(neighbors), most)]
}

// eachMembership visits the rows of a result of this view's graph, some at a time.
func (v view) eachMembership(result *partition.Result, visit func([]Membership) error) error {
	rows := result.Rows()
	var some []Membership
	err := v.eachVertex(func(name string) error {
		numbers, err := rows.Next()
		if err != nil {
			return err
		}
		last := len(numbers) - 1
		some = append(some, Membership{Vertex: name, Community: numbers[last], Finer: numbers[:last]})
		if len(some) == attributesAtOnce {
			err, some = visit(some), some[:0]
		}
		return err
	})
	if err != nil {
		return err
	}
	return visit(some)
}

func namesIn(rows []Membership) []string {
	names := make([]string, len(rows))
	for i, row := range rows {
		names[i] = row.Vertex
	}
	return names
}

// eachLabelled visits the rows of a result, with their labels.
func (v view) eachLabelled(result *partition.Result, progress func(Progress), visit func(Membership) error) error {
	schema, done := v.graph.Schema(), int64(0)
	return v.eachMembership(result, func(rows []Membership) error {
		if schema.Label != "" {
			attributes, err := v.graph.NewReader().Attributes(v.ctx, namesIn(rows))
			if err != nil {
				return err
			}
			for i := range rows {
				rows[i].Label = schema.LabelOf(attributes[i])
			}
		}
		for _, row := range rows {
			if err := visit(row); err != nil {
				return err
			}
		}
		done += int64(len(rows))
		byPhase(progress)("table", "vertices", done, result.Vertices)
		return v.db.ready(v.ctx)
	})
}
