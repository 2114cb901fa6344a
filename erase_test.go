package heatwalk

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// labelsByName is a graph's vertices. An empty label is none.
type labelsByName map[string]string

func (labels labelsByName) addTo(t *testing.T, db *DB) {
	t.Helper()
	must.Succeed(t, db.Update(t.Context(), func(tx *Tx) (err error) {
		for _, name := range slices.Sorted(maps.Keys(labels)) {
			var label Value
			if labels[name] != "" {
				label = TextValue(labels[name])
			}
			err = errors.Join(err, tx.SetAttribute(name, "label", label))
		}
		return err
	}))
}

func (labels labelsByName) opened(t *testing.T, options *Options) *DB {
	db := opened(t, t.TempDir(), options)
	labels.addTo(t, db)
	return db
}

func namesLeftIn(t *testing.T, db *DB) (names []string) {
	t.Helper()
	for name, err := range db.Vertices(t.Context()) {
		must.Succeed(t, err)
		names = append(names, name)
	}
	slices.Sort(names)
	return names
}

func TestEraseTakesOnlyLabelsThatNoNameResembles(t *testing.T) {
	for name, c := range map[string]struct {
		graph labelsByName
		text  string
		left  []string
		// advice is in the notice of the second call, which otherwise has none.
		advice string
	}{
		"a number":       {labelsByName{"300": "Heat", "7": "300"}, "300", []string{"7"}, `"300 [7]"`},
		"the last one":   {labelsByName{"-300": "", "x": "-300"}, "-300", []string{"x"}, `"-300 [x]"`},
		"a word":         {labelsByName{"ada": "", "bo": "ada"}, "ada", []string{"bo"}, `"ada [bo]"`},
		"a shared label": {labelsByName{"a": "c", "b": "c"}, "c", []string{"a", "b"}, `"c [b]"`},
		"an odd name":    {labelsByName{"a [1]": "300"}, "300", []string{"a [1]"}, `"a [1]"`},
		"another shape":  {labelsByName{"ada": "Ada", "bo": "Bo"}, "Ada", []string{"bo"}, ""},
		"in brackets":    {labelsByName{"300": "Heat", "7": "300"}, "300 [7]", []string{"300"}, ""},
	} {
		t.Run(name, func(t *testing.T) {
			db := c.graph.opened(t, nil)
			_, err := db.Erase(t.Context(), seeds(c.text), nil)
			must.Succeed(t, err)
			must.Equal(t, namesLeftIn(t, db), c.left)

			again, err := db.Erase(t.Context(), seeds(c.text), nil)
			must.Succeed(t, err)
			must.Equal(t, namesLeftIn(t, db), c.left)
			must.Equal(t, again.Absent, seeds(c.text))
			said := strings.Join(again.Notices, "\n")
			if !strings.Contains(said, c.advice) || (said == "") != (c.advice == "") {
				t.Errorf("the notices are %q, want the advice %q", said, c.advice)
			}
		})
	}
}

func TestEraseRefusesACallThatIsNotSafeToRepeat(t *testing.T) {
	for name, c := range map[string]struct {
		graph  labelsByName
		texts  []string
		advice string
	}{
		"the last of its shape": {labelsByName{"ada": "Ada", "7": "ada"}, seeds("ada"), `"Ada [ada]"`},
		"with no label":         {labelsByName{"ada": "", "7": "ada"}, seeds("ada"), "give it a label"},
		"a label beside it":     {labelsByName{"ada": "", "7": "bo"}, seeds("ada", "bo"), "leave it out"},
		"a name with brackets":  {labelsByName{"x [7]": "", "7": "x"}, seeds("x [7]"), "change its label"},
	} {
		t.Run(name, func(t *testing.T) {
			db := c.graph.opened(t, nil)
			_, err := db.Erase(t.Context(), c.texts, nil)
			must.Fail(t, err, ErrBadParameter, "repeat", c.advice)
			must.Equal(t, namesLeftIn(t, db), slices.Sorted(maps.Keys(c.graph)))
		})
	}
}

func TestEraseListsTheOwnersOfALabelOnlyAsSuggestions(t *testing.T) {
	graph := labelsByName{"secret1": "300", "secret2": "Heat", "secret3": "Heat"}
	for _, hidden := range []bool{false, true} {
		db := graph.opened(t, &Options{NoSuggestions: hidden})
		report, err := db.Erase(t.Context(), seeds("300", "300"), nil)
		must.Succeed(t, err)
		must.Equal(t, len(report.Notices), 1)
		_, err = db.Erase(t.Context(), seeds("Heat"), nil)
		must.Fail(t, err, ErrUnknownVertex, "several")
		for _, message := range []string{report.Notices[0], err.Error()} {
			if strings.Contains(message, "secret") == hidden {
				t.Errorf("with NoSuggestions %t, the message is %q", hidden, message)
			}
		}
	}
}

func TestARepeatedEraseRemovesNoMore(t *testing.T) {
	words := []string{"1", "2", "a", "b", "A", "a1", "a b", "a [1]", "1 [a]"}
	var erasing, refused int
	for seed := range uint64(100) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 0))
			word := func() string { return words[random.IntN(len(words))] }
			graph := labelsByName{}
			for range 2 + random.IntN(4) {
				graph[word()] = word()
			}
			texts := []string{word(), word(), word()}[:1+random.IntN(3)]
			db := graph.opened(t, nil)
			first, err := db.Erase(t.Context(), texts, nil)
			left := namesLeftIn(t, db)
			if errors.Is(err, ErrBadParameter) || errors.Is(err, ErrUnknownVertex) {
				refused++
				must.Equal(t, len(left), len(graph))
				return
			}
			must.Succeed(t, err)
			erasing += int(min(first.Erased, 1))
			_, err = db.Erase(t.Context(), texts, nil)
			must.Succeed(t, err)
			must.Equal(t, namesLeftIn(t, db), left)
			if slices.ContainsFunc(texts, func(text string) bool { return slices.Contains(left, text) }) {
				t.Errorf("erasing %q left %q", texts, left)
			}
		})
	}
	if refused > erasing {
		t.Errorf("%d calls were refused, and only %d erased a vertex", refused, erasing)
	}
}
