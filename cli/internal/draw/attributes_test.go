package draw

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/cli/internal/nearest"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

type values = map[string]heatwalk.Value

// crowd is n vertices, v0 and up, of which each pair is joined by chance, and the first most likely.
func crowd(n int, density float64, describe func(i int) values) heatwalk.Source {
	name := func(i int) string { return fmt.Sprint("v", i) }
	return heatwalk.Edges(func(yield func(heatwalk.Edge, error) bool) {
		random := rand.New(rand.NewPCG(3, 4))
		for b := range n {
			for a := range b {
				joined := a == b-1 || random.Float64() < density*(1.5-float64(a+b)/float64(2*n))
				if joined && !yield(heatwalk.Edge{Source: name(a), Target: name(b)}, nil) {
					return
				}
			}
		}
	}).WithVertices(func(yield func(heatwalk.Vertex, error) bool) {
		for i := 0; i < n && yield(heatwalk.Vertex{Name: name(i), Attributes: heatwalk.NewAttributes(maps.All(describe(i)))}, nil); i++ {
		}
	})
}

func person(i int) values {
	v := values{
		"label": heatwalk.TextValue(fmt.Sprint("Person ", strings.Repeat("o", i%9), i)),
		"age":   heatwalk.NumberValue(float64(20 + i)),
		"mass":  heatwalk.NumberValue(math.Pow(10, float64(i))),
		"class": heatwalk.NumberValue(float64(i % 2)),
		"town":  heatwalk.TextValue(fmt.Sprint("town", i%10)),
		"likes": heatwalk.TextValue([]string{"tea", "jam|tea", "<b>\x1b"}[i%3]),
	}
	if i == 5 {
		delete(v, "likes")
	}
	return v
}

// fills returns the colours of each disc, by its vertex's name.
func (p picture) fills() map[string][]string {
	fills := map[string][]string{}
	for i, mark := range p.network.Draw().ofClass("discs")[0].Children {
		name := p.network.Names()[i]
		for _, part := range mark.Children {
			if part.Tag == "path" || part.attribute("class") == "disc" {
				fills[name] = append(fills[name], part.attribute("fill"))
			}
		}
	}
	return fills
}

func TestColourByAnAttribute(t *testing.T) {
	db, q := load(t, crowd(21, 0.3, person)), heatwalk.Query{Seeds: []string{"v0"}, Members: 21}
	colours := categoryColours
	for key, want := range map[string]struct {
		fills  map[string][]string
		legend []string
	}{
		"age":   {map[string][]string{"v0": {heatColour(0)}, "v10": {heatColour(0.5)}, "v20": {heatColour(1)}}, []string{"age 20", "40"}},
		"mass":  {map[string][]string{"v0": {heatColour(0)}, "v10": {heatColour(0.5)}}, []string{"mass 1", "1e+20 (log scale)"}},
		"class": {map[string][]string{"v0": {colours[0]}, "v1": {colours[1]}}, []string{"class:", "0", "1"}},
		"town": {map[string][]string{"v0": {colours[0]}, "v16": {colours[6]}, "v7": {otherColour}},
			[]string{"town:", "town0", "town1", "town2", "town3", "town4", "town5", "town6", "other"}},
		"likes": {map[string][]string{"v0": {colours[2]}, "v1": {colours[1], colours[2]}, "v2": {colours[0]}, "v5": {paper}},
			[]string{"likes:", `<b>\u001b`, "jam", "tea", "no value"}},
	} {
		p := drawIn(t, db, q, key)
		p.mustSay(t, "Community of Person 0")
		for name, fills := range want.fills {
			must.Equal(t, p.fills()[name], fills)
		}
		must.Equal(t, p.network.legend.texts(), append(want.legend, "seed", "degree"))
	}
	err := db.View(t.Context(), func(tx *heatwalk.Tx) error {
		_, err := Plot(tx, Subject{Cluster: &heatwalk.Cluster{}, ColourBy: "height"})
		return err
	})
	must.Equal(t, errors.Is(err, heatwalk.ErrBadParameter) && strings.Contains(err.Error(), `"age"`), true)
}

func (e *Element) texts() (found []string) {
	if e.Tag == "text" {
		found = append(found, e.Text)
	}
	for _, child := range e.Children {
		found = append(found, child.texts()...)
	}
	return found
}

func TestTraitsAreSaid(t *testing.T) {
	japanese := drawFrom(t, pantry, from("miso")).Members
	source := pantry.WithVertices(func(yield func(heatwalk.Vertex, error) bool) {
		from := heatwalk.NewAttributes(maps.All(values{"from": heatwalk.TextValue("Japan")}))
		for i := 0; i < len(japanese) && yield(heatwalk.Vertex{Name: japanese[i], Attributes: from}, nil); i++ {
		}
	})
	drawFrom(t, source, from("miso")).mustSay(t, "Marked out by from: Japan (100% here, 22% overall)")
}

func TestMembersThatAreNotListed(t *testing.T) {
	source := pantry.WithVertices(func(yield func(heatwalk.Vertex, error) bool) {
		yield(heatwalk.Vertex{Name: "tofu", Attributes: heatwalk.NewAttributes(maps.All(values{"solid": heatwalk.BoolValue(true)}))}, nil)
	})
	db := load(t, source)
	members := func(p picture) (names []string) {
		for _, v := range p.network.vertices {
			if v.member {
				names = append(names, v.Name)
			}
		}
		return slices.Sorted(slices.Values(names))
	}
	for _, q := range []heatwalk.Query{from("miso"), {Seeds: []string{"miso"}, Members: 14, Refine: true}} {
		all := slices.Sorted(slices.Values(drawIn(t, db, q, "").Members))
		for test, listed := range map[string][]string{"solid=true": {"tofu"}, "solid=false": nil} {
			q.Where = []string{test}
			p := drawIn(t, db, q, "")
			p.mustSay(t, fmt.Sprintf("; %d listed, where %s", len(listed), test), "not listed")
			must.Equal(t, members(p), all)
			named := slices.DeleteFunc(p.network.Labels(1).texts(), func(name string) bool { return !slices.Contains(all, name) })
			must.Equal(t, named, append([]string{"miso"}, listed...))
		}
	}
}

func TestLabelsGoToTheNearestAndSitByTheirDiscs(t *testing.T) {
	for _, density := range []float64{0.02, 0.5} {
		p := drawFrom(t, crowd(150, density, person), heatwalk.Query{Seeds: []string{"v140"}, Members: 120, Details: true})
		n, fewer := p.network, 0
		for _, zoom := range []float64{1, 2.5} {
			labels := n.Labels(zoom).Children
			must.Equal(t, len(labels) > fewer, true)
			fewer = len(labels)
			var named []string
			for _, label := range labels {
				own := int(number(t, label.attribute("data-label")))
				named = append(named, n.vertices[own].Name)
				must.Equal(t, label.Text, n.vertices[own].Label)
				towardsMiddle := map[string]float64{"start": 0.5, "end": -0.5}[label.attribute("text-anchor")]
				middle := point{number(t, label.attribute("x")) + towardsMiddle*textWidth(label.Text, labelSize), number(t, label.attribute("y")) - 4}
				away := func(i int) float64 { return n.at[i].times(zoom).minus(middle).length() - n.radii[i] }
				for other := range n.at {
					if away(other) < away(own) {
						t.Errorf("at zoom %v, %q is nearer to %q", zoom, label.Text, n.vertices[other].Label)
					}
				}
			}
			for _, detail := range nearest.Details(p.Cluster)[:12] {
				if !slices.Contains(named, detail.Vertex) {
					t.Errorf("at density %v and zoom %v, %s has no label", density, zoom, detail.Vertex)
				}
			}
		}
	}
}

func TestADenseClusterShowsEachMembersStrongestEdges(t *testing.T) {
	const n = 40
	var links []link
	for b := range n {
		for a := range b {
			links = append(links, link{a: a, b: b, weight: 1 / float64(min(b-a, n+a-b))})
		}
	}
	sparse := slices.Clone(links[:100])
	weigh(n, sparse)
	must.Equal(t, slices.ContainsFunc(sparse, func(l link) bool { return l.faint }), false)
	weigh(n, links)
	for _, l := range links {
		must.Equal(t, l.faint, l.weight < 1) // the ring is left
	}
	for i := range links {
		links[i].weight = 1
	}
	weigh(n, links)
	must.Equal(t, slices.ContainsFunc(links, func(l link) bool { return !l.faint }), false)
}
