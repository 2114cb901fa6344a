package adjacency

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/heatwalk/heatwalk/adjacency/internal/layout"
	"github.com/heatwalk/heatwalk/internal/words"
)

// candidate is a vertex that may pass, with as much of its match as its key shows.
type candidate struct {
	vertex uint32
	// name is set if the key is that of its name.
	name string
	words.Match
}

// candidateSet is what one word leads to, by the keys of names and by postings.
type candidateSet struct {
	named, posted []candidate
	// complete says that there are no others.
	complete bool
}

func (c candidateSet) len() int { return len(c.named) + len(c.posted) }

// candidatesFor returns those of the word that has the fewest.
func (g *Graph) candidatesFor(ctx context.Context, text string, sought []string, bound int) (fewest candidateSet, err error) {
	if len(sought) == 0 {
		fewest.named, fewest.complete, err = g.candidatesUnder(ctx, layout.NamesStart+text, "\xff", bound)
		return fewest, err
	}
	// Of words that are all too common, the longest is likely to be the rarest.
	for i, word := range slices.SortedStableFunc(slices.Values(sought), func(a, b string) int { return len(b) - len(a) }) {
		c, err := g.candidatesOfWord(ctx, word, bound)
		if err != nil {
			return c, err
		}
		if i == 0 || c.complete && (!fewest.complete || c.len() < fewest.len()) {
			fewest = c
		}
	}
	if !g.Indexed() {
		others, err := g.candidatesAmongNames(ctx, sought, bound)
		if err != nil {
			return fewest, err
		}
		fewest.named = append(fewest.named, others...)
	}
	for i, c := range fewest.named {
		fewest.named[i].Match = words.Find(sought, c.name)
	}
	return fewest, nil
}

func (g *Graph) candidatesOfWord(ctx context.Context, word string, bound int) (c candidateSet, _ error) {
	c.complete = true
	for _, scan := range []struct {
		into           *[]candidate
		prefix, before string
		bound          int
	}{
		{&c.named, layout.NamesStart + word, "\xff", bound},
		// A space, a dot, a dash and a slash all sort before the digits.
		{&c.named, layout.NamesStart + word, "0", mostFirstWords},
		{&c.posted, layout.WordPrefix(word), "\xff", bound},
		{&c.posted, layout.EndingPrefix(word), "\xff", bound},
	} {
		if scan.before == "0" && c.complete {
			continue // the scan before has found them all
		}
		found, complete, err := g.candidatesUnder(ctx, scan.prefix, scan.before, scan.bound)
		if err != nil {
			return c, err
		}
		*scan.into = append(*scan.into, found...)
		c.complete = c.complete && complete
	}
	return c, nil
}

// candidatesUnder returns the vertices of the first names or postings that start with prefix, and go on with a
// byte below before. Text never has the byte 255, and a posting goes on with a zero.
func (g *Graph) candidatesUnder(ctx context.Context, prefix, before string, bound int) (candidates []candidate, complete bool, err error) {
	entries, err := g.changes.Scan(ctx, g.store, prefix, prefix+before, bound)
	for i := 0; i < len(entries) && err == nil; i++ {
		e := entries[i]
		var c candidate
		if name, isName := strings.CutPrefix(e.Key, layout.NamesStart); isName {
			c.name = name
			c.vertex, err = layout.DecodeVertex([]byte(e.Value), g.summary.Numbered)
		} else {
			c.Whole = len(e.Key) == len(prefix)+layout.PostingSuffix
			c.vertex = layout.VertexOfPosting(e.Key)
		}
		candidates = append(candidates, c)
	}
	return candidates, len(entries) < bound, err
}

func (g *Graph) candidatesAmongNames(ctx context.Context, sought []string, bound int) (candidates []candidate, err error) {
	read := 0
	err = g.store.Scan(ctx, []byte(layout.NamesStart), layout.NamesEnd(), func(key, value []byte) (bool, error) {
		read++
		if name := layout.NameOf(key); !words.IsPlain(name) && words.Find(sought, string(name)).Share > 0 {
			vertex, err := layout.DecodeVertex(value, g.vertices)
			candidates = append(candidates, candidate{vertex: vertex, name: string(name)})
			return len(candidates) < bound, err
		}
		return read < mostUnindexed, nil
	})
	return candidates, err
}

// firstThatPass returns up to limit of the best candidates that pass. It reads no more of them than it must.
func (r *Reader) firstThatPass(ctx context.Context, candidates []candidate, limit int, passes func(Found) bool) (found []Found, _ error) {
	// The numbers of vertices go by falling degree.
	slices.SortFunc(candidates, func(a, b candidate) int { return cmp.Or(a.Compare(b.Match), cmp.Compare(a.vertex, b.vertex)) })
	seen := map[uint32]bool{}
	for step := limit; len(found) < limit && len(candidates) > 0; step = min(2*step, 512) {
		var vertices []uint32
		for ; len(vertices) < step && len(candidates) > 0; candidates = candidates[1:] {
			v := candidates[0].vertex
			ok, err := r.graph.has(ctx, v)
			if err != nil {
				return nil, err
			}
			if ok && !seen[v] {
				seen[v] = true
				vertices = append(vertices, v)
			}
		}
		described, err := r.describe(ctx, vertices)
		if err != nil {
			return nil, err
		}
		for _, f := range described {
			if len(found) < limit && passes(f) {
				found = append(found, f)
			}
		}
	}
	return found, nil
}
