package attr

import (
	"slices"
	"strings"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/words"
)

// Test chooses vertices by one attribute.
type Test struct {
	key, operator, text string
	number              float64
	isNumber            bool
}

// ParseTest reads key=value, key!=value, key~text, or key<number with <=, > or >=. The first operator ends the key.
func ParseTest(s string) (t Test, err error) {
	for i := 0; i < len(s) && t.operator == ""; i++ {
		for _, operator := range []string{"!=", "<=", ">=", "=", "~", "<", ">"} {
			if rest, found := strings.CutPrefix(s[i:], operator); found && t.operator == "" {
				t = Test{key: strings.TrimSpace(s[:i]), operator: operator, text: strings.TrimSpace(rest)}
			}
		}
	}
	t.number, t.isNumber = parseNumber(t.text)
	switch {
	case t.key == "":
		return t, errs.Newf(errs.ErrBadParameter, "where is %.100q; write key=value, key!=value, key~text, or key<number with <=, > or >=", s)
	case strings.ContainsAny(t.operator, "<>") && !t.isNumber:
		return t, errs.Newf(errs.ErrBadParameter, "where is %.100q, and %s needs a number", s, t.operator)
	case t.operator == "~":
		t.text = words.Fold(t.text)
	}
	return t, nil
}

// NoSuchKey refuses a key that is not among those of a graph. The message starts with use.
func NoSuchKey(use, key string, keys []string) error {
	if len(keys) == 0 {
		return errs.BadParameter("%s %.100q is not an attribute, and the vertices have none", use, key)
	}
	return errs.BadParameter("%s %.100q is not an attribute; the vertices have %q", use, key, keys[:min(len(keys), 40)])
}

// Passes reports whether a vertex's attributes pass. An attribute that it lacks counts as empty text.
func (t Test) Passes(a Attributes) bool {
	v := a.Get(t.key)
	switch t.operator {
	case "=":
		return t.equals(v)
	case "!=":
		return !t.equals(v)
	case "~":
		return strings.Contains(words.Fold(v.String()), t.text)
	}
	x, ok := v.Number()
	if !ok {
		x, ok = parseNumber(v.text) // a column with one "unknown" in it is all text
	}
	return ok && (x < t.number && t.operator[0] == '<' || x > t.number && t.operator[0] == '>' || x == t.number && len(t.operator) == 2)
}

func (t Test) equals(v Value) bool {
	if x, ok := v.Number(); ok {
		return t.isNumber && x == t.number
	}
	if _, ok := v.Bool(); ok {
		return strings.EqualFold(v.String(), t.text)
	}
	return v.text == t.text
}

// Filter is tests that must all pass.
type Filter []Test

// ParseFilter parses each test.
func ParseFilter(texts []string) (filter Filter, _ error) {
	for _, text := range texts {
		t, err := ParseTest(text)
		if err != nil {
			return nil, err
		}
		filter = append(filter, t)
	}
	return filter, nil
}

// Filter parses each test, and refuses one that names a key which the schema lacks.
func (s Schema) Filter(texts []string) (Filter, error) {
	filter, err := ParseFilter(texts)
	if err != nil {
		return nil, err
	}
	for _, t := range filter {
		if keys := s.AllKeys(); !slices.Contains(keys, t.key) {
			return nil, NoSuchKey("where:", t.key, keys)
		}
	}
	return filter, nil
}

// Passes reports whether some attributes pass every test.
func (f Filter) Passes(a Attributes) bool {
	return !slices.ContainsFunc(f, func(t Test) bool { return !t.Passes(a) })
}
