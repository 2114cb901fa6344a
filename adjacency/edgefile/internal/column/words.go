package column

import (
	"slices"
	"strings"
	"unicode"
)

// The vocabulary of headers, in the form that Fold gives.
var (
	sourceWords = strings.Fields("source src from start origin orig head parent sender subject citing follower regulator")
	targetWords = strings.Fields("target tgt trg dst dest destination to end tail child receiver recipient sink object " +
		"cited followee followed")
	// vertexNouns say what the vertices are, as in from_user or gene1.
	vertexNouns = strings.Fields("node vertex protein gene user person people author actor character name id item entity " +
		"account address station airport city country page paper word interactor symbol friend neighbor neighbour " +
		"member player team product label key index idx")
	// rowLabels number the edges and are not vertices.
	rowLabels = strings.Fields("id index idx row no edge edgeid rowid unnamed0")
)

// Fold drops case and punctuation from a column's name.
func Fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// IsVertexNoun accepts "user", "userid" and "username".
func IsVertexNoun(folded string) bool {
	for _, suffix := range []string{"", "id", "name"} {
		if stem, ok := strings.CutSuffix(folded, suffix); ok && slices.Contains(vertexNouns, stem) {
			return true
		}
	}
	return false
}

// edgeEnd reports whether a column's name marks one end of an edge: by one of
// words, as in "from_user", or by a noun and one of marks, as in "gene1". family
// is the rest of the name, which the two ends of a pair share.
func edgeEnd(name string, words []string, marks string) (family string, ok bool) {
	name, _, _ = strings.Cut(name, ":") // a type, as in from:int
	folded := Fold(name)
	for _, word := range words {
		for _, cut := range []func(string, string) (string, bool){strings.CutPrefix, strings.CutSuffix} {
			if noun, ok := cut(folded, word); ok && (noun == "" || IsVertexNoun(noun)) {
				return noun, true
			}
		}
	}
	for _, mark := range marks {
		for _, suffix := range []string{"", "id", "name"} {
			if noun, ok := strings.CutSuffix(folded, string(mark)+suffix); ok && IsVertexNoun(noun) {
				return noun + "#" + suffix, true
			}
		}
	}
	return "", false
}

// FindEnds finds the source and target in a header by their names. Of several
// pairs it takes the leftmost. If there is none, it returns the first two columns
// and false.
func FindEnds(names []string) (source, target int, ok bool) {
	// Neo4j and Neptune leave no doubt.
	marked := func(neo4j, neptune string) int {
		return slices.IndexFunc(names, func(name string) bool {
			return strings.Contains(strings.ToUpper(name), neo4j) || strings.EqualFold(name, neptune)
		})
	}
	source, target = marked(":START_ID", "~from"), marked(":END_ID", "~to")
	if source >= 0 && target >= 0 && source != target {
		return source, target, true
	}
	targets := map[string]int{}
	for i, name := range slices.Backward(names) {
		if family, ok := edgeEnd(name, targetWords, "2b"); ok {
			targets[family] = i
		}
	}
	for i, name := range names {
		if family, ok := edgeEnd(name, sourceWords, "1a"); ok {
			if target, ok := targets[family]; ok && target != i {
				return i, target, true
			}
		}
	}
	return 0, 1, false
}

// weightWords name the column or attribute that --weight auto takes, best first.
var weightWords = strings.Fields("weight weights edgeweight wt wgt w value strength")

// WeightRank is lower the more surely name means a weight. All other names share the highest rank.
func WeightRank(name string) int {
	name, _, _ = strings.Cut(name, ":") // a type, as in weight:float
	if rank := slices.Index(weightWords, Fold(name)); rank >= 0 {
		return rank
	}
	return len(weightWords)
}

// IsWeightWord reports whether --weight auto would take a column of this name.
func IsWeightWord(name string) bool { return WeightRank(name) < len(weightWords) }

// NumbersRows reports whether a column of this name may number the rows, as "id" does.
func NumbersRows(name string) bool { return slices.Contains(rowLabels, Fold(name)) }
