package query

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/snapshot"
)

// Trait is an attribute's value that marks a cluster out.
type Trait struct {
	Key, Value     string
	Share, Overall float64
}

const (
	traitSample = 1000
	mostTraits  = 5
	// Longer text describes one vertex, and is no category.
	longestTrait = 80
	// So many different values are counted, which bounds the memory.
	mostTraitValues = 20_000
)

// traitCounter counts the vertices that have each value.
type traitCounter struct {
	schema   attr.Schema
	vertices int
	counts   map[[2]string]int
}

func newTraitCounter(schema attr.Schema) traitCounter {
	return traitCounter{schema: schema, counts: map[[2]string]int{}}
}

func (t *traitCounter) add(a attr.Attributes) {
	t.vertices++
	for key, value := range a.All() {
		if key == t.schema.Label || t.schema.IsFinerLevel(key) {
			continue
		}
		for _, part := range attr.Categories(value) {
			hasRoom := len(t.counts) < mostTraitValues || t.counts[[2]string{key, part}] > 0
			if len(part) <= longestTrait && hasRoom {
				t.counts[[2]string{strings.Clone(key), strings.Clone(part)}]++
			}
		}
	}
}

// markedOut returns the values that at least three vertices and a fifth of them
// have, and so many more than usual that chance would not explain it.
func (t *traitCounter) markedOut(usual *traitCounter) (traits []Trait) {
	const standardErrors, leastExcess = 2.5, 0.15
	for value, count := range t.counts {
		share := float64(count) / float64(t.vertices)
		overall := float64(usual.counts[value]) / float64(max(usual.vertices, 1))
		chance := math.Sqrt(overall * (1 - overall) / float64(t.vertices))
		if count >= 3 && share >= 0.2 && share-overall >= max(standardErrors*chance, leastExcess) {
			traits = append(traits, Trait{value[0], value[1], share, overall})
		}
	}
	slices.SortFunc(traits, func(a, b Trait) int {
		return cmp.Or(cmp.Compare(b.Share-b.Overall, a.Share-a.Overall), cmp.Compare(a.Key, b.Key), cmp.Compare(a.Value, b.Value))
	})
	return traits[:min(len(traits), mostTraits)]
}

// usualTraitsOf is the count of a sample of one version's vertices.
type usualTraitsOf struct {
	version uint64
	traitCounter
}

func (e *Engine) usualTraits(ctx context.Context, s snapshot.Snapshot) (*traitCounter, error) {
	version := s.Graph.Info().Version
	if last := e.usual.Load(); last != nil && last.version == version && !s.Uncommitted {
		return &last.traitCounter, nil
	}
	sample, err := s.Graph.NewReader().Sample(ctx, traitSample)
	if err != nil {
		return nil, err
	}
	usual := &usualTraitsOf{version, newTraitCounter(s.Graph.Schema())}
	for _, vertex := range sample {
		usual.add(vertex.Attributes)
	}
	if !s.Uncommitted {
		e.usual.Store(usual)
	}
	return &usual.traitCounter, nil
}
