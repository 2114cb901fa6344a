package adjacency

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"

	"github.com/heatwalk/heatwalk/internal/words"
)

const (
	nearNamesPerScan  = 500
	nearLabelsPerWord = 200
	longestNearName   = 256
)

// nearName returns a name or a label that looks like a slip for name, or else one that
// a search for it finds, or "". It reads a bounded number, from where the likely slips would sort.
func (r *Reader) nearName(ctx context.Context, name string) (nearest string) {
	name = strings.TrimSpace(name)
	if name == "" || len(name) > longestNearName {
		return ""
	}
	folded, least := words.Fold(name), min(utf8.RuneCountInString(name)/3, 3)+1
	offer := func(other string) {
		if other == "" || len(other) > 2*len(name) {
			return
		}
		if distance := levenshtein.ComputeDistance(folded, words.Fold(other)); distance < least {
			least, nearest = distance, other
		}
	}
	lower := strings.ToLower(name)
	_, first := utf8.DecodeRuneInString(lower)
	title := strings.ToUpper(lower[:first]) + lower[first:]
	starts := []string{""}
	for _, form := range []string{name, lower, title, strings.ToUpper(name)} {
		starts = append(starts, form, form[:len(form)-1], form[:len(form)/2])
	}
	slices.Sort(starts)
	// A failure of any read here costs only the suggestion.
	for _, start := range slices.Compact(starts) {
		names, _ := r.NamesFrom(ctx, start, nearNamesPerScan)
		for _, other := range names {
			offer(other)
		}
	}
	if !r.graph.Indexed() {
		return nearest
	}
	sought := words.Of(name)
	if r.graph.schema.Label != "" {
		// A slip in one word leaves the others, and most often the start of that one.
		for _, word := range sought[:min(len(sought), 4)] {
			found, _ := r.Find(ctx, word[:max(len(word)/2, min(len(word), 3))], nearLabelsPerWord)
			for _, f := range found {
				offer(f.Label)
			}
		}
	}
	// Whole words are surer than a slip, unless that is only in letter case or accents.
	if found, _ := r.matching(ctx, name, 1); len(found) > 0 && (nearest == "" || found[0].Whole && least > 0) {
		return cmp.Or(found[0].Label, found[0].Name)
	}
	return nearest
}
