package words

import (
	"cmp"
	"slices"
	"strings"
)

// Match is how well a text matches some sought words. The zero Match is none.
type Match struct {
	// Whole says that each sought word is a whole word of the text, and not only the start or a part of one.
	Whole bool
	// Share is the part of the text's letters and digits that the sought words cover.
	Share float64
}

// Compare puts the better match first.
func (m Match) Compare(other Match) int {
	if m.Whole == other.Whole {
		return cmp.Compare(other.Share, m.Share)
	}
	if m.Whole {
		return -1
	}
	return 1
}

// Find returns how a text matches, if each sought word starts one of its words or their endings.
func Find(sought []string, text string) Match {
	has := strings.FieldsFunc(Fold(text), isBetween)
	covered := make([]int, len(has))
	m := Match{Whole: true}
	for _, start := range sought {
		found, whole := false, false
		for i, word := range has {
			starts := func(s string) bool { return strings.HasPrefix(s, start) }
			if starts(word) || slices.ContainsFunc(endingsOf(word), starts) {
				found = true
				whole = whole || word[:min(len(word), longestWord)] == start
				covered[i] = max(covered[i], len(start))
			}
		}
		if !found {
			return Match{}
		}
		m.Whole = m.Whole && whole
	}
	matched, total := 0, 0
	for i, word := range has {
		matched += covered[i]
		total += len(word)
	}
	if matched == 0 {
		return Match{}
	}
	m.Share = float64(matched) / float64(total)
	return m
}
