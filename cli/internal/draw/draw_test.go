package draw

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/cli/internal/jsonout"
	"github.com/heatwalk/heatwalk/cli/internal/nearest"
	"github.com/heatwalk/heatwalk/internal/testkit/datasets"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// picture is a cluster with all its drawings.
type picture struct {
	*heatwalk.Cluster
	network *Network
	svg     []byte
}

func load(t *testing.T, source heatwalk.Source) *heatwalk.DB {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "db")
	_, err := heatwalk.Ingest(t.Context(), dir, source, nil)
	must.Succeed(t, err)
	db, err := heatwalk.Open(dir, nil)
	must.Succeed(t, err)
	t.Cleanup(func() { must.Succeed(t, db.Close()) })
	return db
}

func drawIn(t *testing.T, db *heatwalk.DB, q heatwalk.Query, colourBy string) (p picture) {
	t.Helper()
	q.Profile, q.Describe, q.NoCache = true, true, true
	must.Succeed(t, db.View(t.Context(), func(tx *heatwalk.Tx) (err error) {
		p.Cluster, err = tx.Cluster(q)
		must.Succeed(t, err)
		p.network, err = NewNetwork(tx, Subject{q, p.Cluster, colourBy}, 680, 600)
		must.Succeed(t, err)
		p.svg, err = Plot(tx, Subject{q, p.Cluster, colourBy})
		return err
	}))
	return p
}

func drawFrom(t *testing.T, source heatwalk.Source, q heatwalk.Query) picture {
	t.Helper()
	return drawIn(t, load(t, source), q, "")
}

func file(path string) heatwalk.Source { return heatwalk.Files([]string{path}, nil) }

var pantry = file("../../../examples/pantry.csv")

func star(centre string, leaves ...string) heatwalk.Source {
	return heatwalk.Edges(func(yield func(heatwalk.Edge, error) bool) {
		for _, leaf := range leaves {
			if !yield(heatwalk.Edge{Source: centre, Target: leaf}, nil) {
				return
			}
		}
	})
}

func from(seed string) heatwalk.Query { return heatwalk.Query{Seeds: []string{seed}} }

// texts parses an SVG file strictly, and returns its text.
func texts(t *testing.T, svg []byte) (found []string) {
	t.Helper()
	for d := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := d.Token()
		if err == io.EOF {
			return found
		}
		must.Succeed(t, err)
		switch token := token.(type) {
		case xml.CharData:
			found = append(found, string(token))
		case xml.StartElement:
			if !slices.Contains([]string{"svg", "g", "title", "text", "rect", "circle", "path"}, token.Name.Local) {
				t.Fatalf("there is a <%s>", token.Name.Local)
			}
		}
	}
}

func (p picture) mustSay(t *testing.T, phrases ...string) {
	t.Helper()
	all := strings.Join(texts(t, p.svg), "")
	for _, phrase := range phrases {
		if !strings.Contains(all, phrase) {
			t.Errorf("the plot does not say %q", phrase)
		}
	}
	if bytes.Contains(p.svg, []byte("NaN")) || bytes.Contains(p.svg, []byte("Inf")) {
		t.Error("the plot has a number that is not finite")
	}
}

func (e *Element) attribute(name string) string {
	for pair := range slices.Chunk(e.Attributes, 2) {
		if pair[0] == name {
			return pair[1]
		}
	}
	return ""
}

func (e *Element) ofClass(class string) (found []*Element) {
	if e.attribute("class") == class {
		found = append(found, e)
	}
	for _, child := range e.Children {
		found = append(found, child.ofClass(class)...)
	}
	return found
}

func number(t *testing.T, text string) float64 {
	t.Helper()
	x, err := strconv.ParseFloat(text, 64)
	must.Succeed(t, err)
	return x
}

func TestSeedsHeatAndBoundary(t *testing.T) {
	p := drawFrom(t, pantry, from("miso"))
	p.mustSay(t, append(p.Members, "Community of miso", "10 vertices, conductance 0.037 (cut 2, volume 54), attachment 100%")...)
	must.Equal(t, p.network.note(), "")
	drawing, fills := p.network.Draw(), map[string]string{}
	for i, disc := range drawing.ofClass("discs")[0].Children {
		name := p.network.Names()[i]
		fills[name] = disc.Children[len(disc.Children)-1].attribute("fill")
		must.Equal(t, len(disc.ofClass("seed")) == 1, name == "miso")
	}
	must.Equal(t, len(fills), 12)
	must.Equal(t, []string{fills["soy sauce"], fills["rice"], fills["garlic"], fills["turmeric"]}, []string{heatColour(1), heatColour(0), outerFill, outerFill})
	// Twice the edges inside, plus the cut, is the volume.
	lines := func(i int) int { return strings.Count(drawing.ofClass("links")[0].Children[i].attribute("d"), "L") }
	must.Equal(t, []int{lines(0), lines(1)}, []int{2, (54 - 2) / 2})
}

func TestCutsAreMarkedWhereTheyLie(t *testing.T) {
	// So many members take the sweep to the end of the graph.
	whole := drawFrom(t, pantry, heatwalk.Query{Seeds: []string{"tomato"}, Members: 46})
	p := drawFrom(t, pantry, from("tomato"))
	must.Equal(t, len(p.Alternatives) > 0, true)
	p.Profile = whole.Profile
	curve := Curve(p.Cluster, 400, 300)
	edge := func(name string) float64 { return number(t, curve.ofClass("frame")[0].attribute("data-"+name)) }
	marks, cuts := append(curve.ofClass("chosen"), curve.ofClass("alternative")...), append([]heatwalk.Measure{p.Measure}, p.Alternatives...)
	must.Equal(t, len(marks), len(cuts))
	for i, mark := range marks {
		size := math.Pow(float64(len(p.Profile)), (number(t, mark.attribute("cx"))-edge("left"))/(edge("right")-edge("left")))
		conductance := (edge("bottom") - number(t, mark.attribute("cy"))) / (edge("bottom") - edge("top"))
		if math.Abs(size-float64(cuts[i].Size)) > 0.1 || math.Abs(conductance-cuts[i].Conductance) > 0.001 {
			t.Errorf("%+v is marked at %v, %v", cuts[i], size, conductance)
		}
	}
	must.Equal(t, len(plotted(p.Cluster)), len(p.Profile)-1) // not the whole graph
}

func TestLevelsAreMarkedAndListed(t *testing.T) {
	p := drawFrom(t, pantry, heatwalk.Query{Seeds: []string{"basil"}, Levels: true})
	p.mustSay(t, "Level 1: 9 vertices (chosen) · Level 2: 19 vertices", "level 1: 9", "level 2: 19", "level: its size")
	curve := Curve(p.Cluster, 400, 300)
	must.Equal(t, []int{len(curve.ofClass("chosen")), len(curve.ofClass("level")), len(curve.ofClass("alternative"))}, []int{1, 1, 0})
	drawFrom(t, pantry, heatwalk.Query{Seeds: []string{"basil"}, Levels: true, Level: 5}).mustSay(t, "Level 2: 19 vertices (chosen)", "Note: there is no level 5")
}

func TestALongCurveKeepsItsDips(t *testing.T) {
	profile := make([]heatwalk.SweepPoint, 100_000)
	for i := range profile {
		profile[i].Measure = heatwalk.Measure{Size: i + 1, Conductance: 0.5}
	}
	profile[77_777].Conductance = 0.1
	a := axes{box{to: point{300, 100}}, len(profile)}
	points := a.thin(profile)
	must.Equal(t, len(points) <= 600 && slices.Contains(points, a.at(77_778, 0.1)), true)
}

func TestALargeClusterShowsItsNearestMembers(t *testing.T) {
	p := drawFrom(t, file(datasets.Path(t, "paper/facebook_combined.txt.gz")), heatwalk.Query{Seeds: []string{"0"}, Details: true})
	var drawn []string
	for _, v := range p.network.vertices {
		must.Equal(t, v.member, slices.Contains(p.Members, v.Name))
		if v.member {
			drawn = append(drawn, v.Name)
		}
	}
	must.Equal(t, drawn[:len(drawn)/2], nearest.Members(p.Cluster)[:len(drawn)/2])
	must.Equal(t, len(p.network.vertices) > len(drawn), true)
	p.mustSay(t, fmt.Sprintf("Of the %d members, %d of the nearest are drawn.", p.Size, len(drawn)))
}

func TestUnusualClusters(t *testing.T) {
	var leaves []string
	for i := range 3000 {
		leaves = append(leaves, fmt.Sprint("leaf", i))
	}
	hub := drawFrom(t, star("hub", leaves...), from("hub"))
	hub.mustSay(t, "Of the 3,001 members")
	must.Equal(t, len(hub.svg) < 100<<10, true)
	drawFrom(t, star("hub", leaves...), heatwalk.Query{Seeds: leaves[:500]}).mustSay(t, "leaf0, leaf1, leaf2 and 497 more")
	drawFrom(t, star("alone", ""), from("alone")).mustSay(t, "1 vertex, conductance 0", "This vertex has no edges.")
	drawFrom(t, star("a", "b"), from("a")).mustSay(t, "2 vertices")
	drawFrom(t, pantry, heatwalk.Query{Seeds: []string{"miso"}, Phi: 0.001, Volume: 10, T: 3}).mustSay(t, "No cut found around miso", "phi")
	drawFrom(t, pantry, heatwalk.Query{Seeds: []string{"miso"}, MaxVolume: 1}).mustSay(t, "No cut found", "The sweep is empty.")
	drawFrom(t, pantry, heatwalk.Query{Seeds: []string{"miso"}, Members: 14, Refine: true}).mustSay(t, "refined from 14 vertices")
	drawFrom(t, pantry, heatwalk.Query{Seeds: []string{"miso", "basil"}, Members: 1}).mustSay(t, "It leaves a seed out.")
}

func TestNamesStayText(t *testing.T) {
	p := drawFrom(t, star("</text><script>", `"a" & 'b'`, "\x1b[31mred", "nul\x00\uffff", "\u202eevil", "]]>", "=1+1", strings.Repeat("long", 1000)+"end"), from("</text><script>"))
	p.mustSay(t, "Community of </text><script>", `"a" & 'b'`, `\u001b[31mred`, `nul\u0000\uffff`, `\u202eevil`, "]]>", "=1+1", "…", "end")
	must.Equal(t, bytes.ContainsFunc(p.svg, func(r rune) bool { return r != '\n' && jsonout.Steers(r) }), false)
}

func TestDiscsStayApartAndInside(t *testing.T) {
	random, frame := rand.New(rand.NewPCG(7, 7)), box{point{20, 20}, point{620, 520}}
	for _, n := range []int{1, 2, 3, 20, 100} {
		for _, density := range []float64{0, 0.03, 0.3, 1} {
			var links []link
			for b := range n {
				for a := range b {
					if random.Float64() < density {
						links = append(links, link{a: a, b: b})
					}
				}
			}
			weigh(n, links)
			at := layOut(slices.Repeat([]float64{10}, n), links, frame)
			for i, p := range at {
				if !frame.holds(around(p, -1e-9)) || slices.ContainsFunc(at[:i], func(q point) bool { return p.minus(q).length() < 20 }) {
					t.Fatalf("of %d discs at density %v, one is outside or on another, at %v", n, density, p)
				}
			}
		}
	}
}

func TestAPathRunsFromLeftToRight(t *testing.T) {
	at := layOut(make([]float64, 5), []link{{a: 0, b: 1}, {a: 1, b: 2}, {a: 2, b: 3}, {a: 3, b: 4}}, box{to: point{600, 400}})
	for i := 1; i < len(at); i++ {
		if step := at[i].minus(at[i-1]); step.x < math.Abs(step.y) {
			t.Fatalf("the path runs %v", at)
		}
	}
}

func TestTheRampDarkensSteadily(t *testing.T) {
	lighter := math.Inf(1)
	for step := range 21 {
		var r, g, b uint8
		_, err := fmt.Sscanf(heatColour(float64(step)/20), "#%02x%02x%02x", &r, &g, &b)
		must.Succeed(t, err)
		luma := 0.2126*float64(r) + 0.7152*float64(g) + 0.0722*float64(b)
		must.Equal(t, luma < lighter, true)
		lighter = luma
	}
}

func TestThePlotIsRepeatable(t *testing.T) {
	must.Equal(t, string(drawFrom(t, pantry, from("miso")).svg), string(drawFrom(t, pantry, from("miso")).svg))
}
