package adjacency

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/heatwalk/heatwalk/adjacency/internal/layout"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/words"
)

// Found is a vertex that a search has found.
type Found struct {
	Vertex      uint32
	Name, Label string
	Attributes  attr.Attributes
}

const (
	// A search looks at up to this many vertices for each word.
	mostCandidates = 20_000
	// In a graph that was built without an index, it reads up to this many names.
	mostUnindexed = 1_000_000
	// It compares so many more vertices than it returns, of those that postings lead to. Each costs two reads.
	spareMatches = 16
	// It compares up to this many names whose first word is the one sought. They cost no read of their own.
	mostFirstWords = 4096
)

// Indexed reports whether the graph was built with an index of words. Format 1 had none.
func (g *Graph) Indexed() bool { return g.meta.Indexed }

// FullyIndexed reports whether a new build would add nothing to the index.
func (g *Graph) FullyIndexed() bool { return g.meta.Endings }

// Labelled returns up to limit vertices that have exactly this label.
func (r *Reader) Labelled(ctx context.Context, label string, limit int) ([]Found, error) {
	if r.graph.schema.Label == "" || label == "" {
		return nil, nil
	}
	candidates, _, err := r.graph.candidatesUnder(ctx, layout.LabelPrefix(label), "\xff", mostCandidates)
	if err != nil {
		return nil, err
	}
	return r.firstThatPass(ctx, candidates, limit, func(f Found) bool { return f.Label == label })
}

// Find returns up to limit vertices such that each word of text starts a word of their name or
// label, in any letter case and without accents. One of exactly that name or label is first. Then
// whole words come before others, more of the name or label matched before less, and high degrees before low.
func (r *Reader) Find(ctx context.Context, text string, limit int) ([]Found, error) {
	found, err := r.exactly(ctx, text, limit)
	if err != nil {
		return nil, err
	}
	matches, err := r.matching(ctx, text, limit)
	for _, m := range matches {
		if len(found) < limit && !slices.ContainsFunc(found, func(f Found) bool { return f.Vertex == m.Vertex }) {
			found = append(found, m.Found)
		}
	}
	return found, err
}

type match struct {
	Found
	words.Match
}

// matching returns at least limit vertices that match a text, if there are so many, the best first.
func (r *Reader) matching(ctx context.Context, text string, limit int) (matches []match, _ error) {
	sought := words.Of(text)
	passes := func(f Found) bool { return strings.HasPrefix(f.Name, text) || matchOf(sought, f).Share > 0 }
	for bound := 4*limit + 50; ; bound = min(8*bound, mostCandidates) {
		c, err := r.graph.candidatesFor(ctx, text, sought, bound)
		if err != nil {
			return nil, err
		}
		named, err := r.firstThatPass(ctx, c.named, limit, passes)
		if err != nil {
			return nil, err
		}
		posted, err := r.firstThatPass(ctx, c.posted, max(limit, 20)+spareMatches, passes)
		if err != nil {
			return nil, err
		}
		matches = matches[:0]
		for _, f := range append(named, posted...) {
			matches = append(matches, match{f, matchOf(sought, f)})
		}
		slices.SortFunc(matches, func(a, b match) int {
			return cmp.Or(a.Compare(b.Match), r.Len(b.Vertex)-r.Len(a.Vertex), cmp.Compare(a.Vertex, b.Vertex))
		})
		matches = slices.CompactFunc(matches, func(a, b match) bool { return a.Vertex == b.Vertex })
		if len(matches) >= limit || c.complete || bound == mostCandidates {
			return matches, r.Err()
		}
	}
}

// matchOf returns the best match of a vertex's name, its label, and the two together.
func matchOf(sought []string, f Found) words.Match {
	if f.Label == "" {
		return words.Find(sought, f.Name)
	}
	all := []words.Match{words.Find(sought, f.Label), words.Find(sought, f.Name), words.Find(sought, f.Label+" "+f.Name)}
	return slices.MinFunc(all, words.Match.Compare)
}

func (r *Reader) exactly(ctx context.Context, text string, limit int) ([]Found, error) {
	found, err := r.Labelled(ctx, text, limit)
	if err != nil {
		return nil, err
	}
	vertex, ok, err := r.Number(ctx, text)
	if !ok {
		return found, err
	}
	named, err := r.describe(ctx, []uint32{vertex})
	found = append(named, slices.DeleteFunc(found, func(f Found) bool { return f.Vertex == vertex })...)
	return found[:min(len(found), limit)], err
}

// Sample returns up to count vertices, evenly spaced by their numbers and so by their degrees.
func (r *Reader) Sample(ctx context.Context, count int) ([]Found, error) {
	numbered := uint64(r.graph.summary.Numbered)
	candidates := make([]candidate, min(uint64(count), numbered))
	for i := range candidates {
		candidates[i].vertex = uint32((2*uint64(i) + 1) * numbered / (2 * uint64(len(candidates))))
	}
	return r.firstThatPass(ctx, candidates, count, func(Found) bool { return true })
}

func (r *Reader) describe(ctx context.Context, vertices []uint32) ([]Found, error) {
	names := make([]string, len(vertices))
	if err := r.Names(ctx, vertices, func(i int, name []byte) { names[i] = string(name) }); err != nil {
		return nil, err
	}
	attributes, err := r.Attributes(ctx, names)
	if err != nil {
		return nil, err
	}
	described := make([]Found, len(vertices))
	for i, v := range vertices {
		described[i] = Found{v, names[i], r.graph.schema.LabelOf(attributes[i]), attributes[i]}
	}
	return described, nil
}
