//go:build unix

package server_test

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/internal/testkit/datasets"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

const (
	wide, narrow = 1280, 360
	heading      = `text("#heading")`
	listed       = `texts("#members button")`
)

func TestPage(t *testing.T) {
	chromium := launch(t)
	for name, test := range map[string]func(*testing.T, context.Context){
		"keyboard": byKeyboard, "mouse": byMouse, "levels": byLevels, "names": withAwkwardNames, "token": withAToken, "legible": isLegible,
		"labels": byLabels, "filters": byFilters, "inspector": byInspecting, "zoom": byZooming, "running": whileRunning, "ranking": withARanking,
	} {
		t.Run(name, func(t *testing.T) { test(t, chromium) })
	}
}

// members returns those of the API's answer: the seeds, and then the others by falling score over the root of their degree.
func (s site) members(t *testing.T, query string) []string {
	t.Helper()
	c, nearness := decode[heatwalk.Cluster](t, s.get(t, "/v1/cluster?details&"+query)), map[string]float64{}
	for _, d := range c.Details {
		nearness[d.Vertex] = d.Score / math.Sqrt(d.Degree)
	}
	for _, seed := range c.Seeds {
		nearness[seed] = math.Inf(1)
	}
	slices.SortStableFunc(c.Members, func(a, b string) int { return cmp.Compare(nearness[b], nearness[a]) })
	return c.Members
}

// showing waits for the address to hold the query, and the table the API's answer to it.
func (b tab) showing(s site, query string) {
	b.t.Helper()
	see(b, "location.search", "?"+query)
	see(b, listed, s.members(b.t, query))
}

func (b tab) tabTo(selector string) {
	b.t.Helper()
	for range 40 {
		b.press(kb.Tab)
		if evaluate[bool](b, fmt.Sprintf("document.activeElement.matches(%q)", selector)) {
			return
		}
	}
	b.t.Fatalf("Tab does not reach %s", selector)
}

func byKeyboard(t *testing.T, chromium context.Context) {
	s := serve(t, ingestFile(t, pantry))
	b := open(t, chromium, s, wide)
	see(b, `text("#graph")`, "46 vertices, 126 edges")
	b.press("mi")
	see(b, `texts("#suggestions li").includes("mirin")`, true)
	b.press("s")
	see(b, `texts("#suggestions li")`, []string{"miso"})
	b.press(kb.ArrowUp + kb.Enter)
	b.showing(s, "seed=miso")
	see(b, heading, "Community of miso")

	b.press("basil")
	b.press(kb.Enter, shift)
	b.showing(s, "seed=miso&seed=basil")
	b.tabTo(`.chip[aria-label="Remove basil"]`)
	b.press(kb.Enter)
	b.showing(s, "seed=miso")

	b.tabTo("#curve")
	b.press(kb.ArrowRight + kb.ArrowRight + kb.ArrowRight + kb.ArrowLeft)
	b.showing(s, "seed=miso&members=12")
	see(b, `one("#curve").ariaValueNow`, "12")
	b.press(kb.Home)
	b.showing(s, "seed=miso&members=1")
	b.back()
	b.showing(s, "seed=miso&members=12")
	b.back() // a run of arrows is one step
	b.showing(s, "seed=miso")
	b.press(kb.Home)
	b.showing(s, "seed=miso&members=1")
	b.tabTo("#cuts button:last-child")
	b.press(kb.Enter)
	b.showing(s, "seed=miso")
	b.press(kb.PageUp)
	b.showing(s, "seed=miso&members=20")

	b.tabTo("[data-key=vertex] button")
	b.press(kb.Enter)
	see(b, listed, slices.Sorted(slices.Values(s.members(t, "seed=miso&members=20"))))
	b.do(chromedp.Focus(chromedp.CSS("[name=refine]")))
	b.tabTo("[data-vertex]")
	b.press(kb.ArrowRight + kb.Enter) // the nearest after the seed
	see(b, `[text("#inspected"), document.activeElement.id]`, []string{"dashi", "start"})
	b.press(kb.Enter)
	see(b, heading, "Community of dashi")
	see(b, `document.activeElement.dataset.vertex`, "0")
}

func byMouse(t *testing.T, chromium context.Context) {
	s := serve(t, ingestFile(t, pantry))
	b := open(t, chromium, s+"/?seed=tomato&t=4", wide)
	b.showing(s, "seed=tomato&t=4")
	wider := decode[heatwalk.Cluster](t, s.get(t, "/v1/cluster?seed=tomato&t=4")).Alternatives[0].Size
	from, to := b.centre(`one("#curve .chosen")`), b.centre(`one("#curve .alternative")`)
	b.do(chromedp.DragAndDropXY(from[0], from[1], to[0], to[1]))
	b.showing(s, fmt.Sprint("seed=tomato&t=4&members=", wider))
	b.back() // a drag is one step
	b.showing(s, "seed=tomato&t=4")
	b.click("#cuts button")
	b.showing(s, fmt.Sprint("seed=tomato&t=4&members=", wider))
	b.click("#cuts button:last-child")
	b.showing(s, "seed=tomato&t=4")
	b.press(kb.PageUp)
	b.showing(s, fmt.Sprint("seed=tomato&t=4&members=", wider))

	b.do(chromedp.Navigate(string(s) + "/?seed=miso&t=4"))
	b.showing(s, "seed=miso&t=4")
	b.clickDisc("garlic: outside")
	b.click("#start")
	b.showing(s, "seed=garlic&t=4")
	b.back()
	b.showing(s, "seed=miso&t=4")
	b.click("[name=refine]")
	b.showing(s, "seed=miso&t=4&refine=true")

	b.click("[data-key=degree] button")
	see(b, listed+"[0]", "soy sauce")
	b.click("[data-key=degree] button")
	see(b, listed+"[0]", "rice")
	members := b.download("members", "members.csv")
	mustContain(t, members, "vertex,score,degree,seed\nmiso,0.")
	must.Equal(t, strings.Count(members, "\n"), 11)
	must.Equal(t, strings.Count(b.download("graphml", "cluster.graphml"), "<edge "), 26)
	mustContain(t, b.download("svg", "cluster.svg"), "Community of miso")
	b.click("#members button")
	b.click("#start")
	see(b, heading, "Community of rice")

	b.click("#name")
	b.press("misu" + kb.Enter)
	see(b, `[text("#problem").endsWith('did you mean "miso"?'), one("#result").hidden]`, []bool{true, true})
	see(b, `performance.getEntriesByType("resource").filter((r) => !r.name.startsWith(location.origin)).length`, 0)
	b.do(chromedp.Navigate(string(s) + "/?seed=miso&max-volume=1"))
	see(b, heading, "No cut found around miso")
	b.click(".chip")
	b.showing(s, "seed=miso")
}

func byLevels(t *testing.T, chromium context.Context) {
	const buttons, current, checked = `texts("#levels button")`, `texts("#levels [aria-pressed=true]")`, `one("[name=levels]").checked`
	s, levels := serve(t, ingestFile(t, pantry)), []string{"Level 1: 9 vertices", "Level 2: 19 vertices"}
	b := open(t, chromium, s+"/?seed=basil", wide)
	see(b, `text("#summary").endsWith("attachment 100%")`, true)
	see(b, buttons, []string{})
	b.click("[name=levels]")
	b.showing(s, "seed=basil&levels=true")
	see(b, buttons, levels)
	see(b, current, levels[:1])
	see(b, faults, []string{})
	b.click("#levels button:last-child")
	b.showing(s, "seed=basil&levels=true&level=2")
	see(b, current, levels[1:])
	see(b, "document.activeElement.textContent", levels[1])
	b.click("[name=levels]")
	b.showing(s, "seed=basil")
	see(b, buttons, []string{})

	b.do(chromedp.Navigate(string(s) + "/?seed=basil&level=2"))
	b.showing(s, "seed=basil&level=2")
	see(b, current, levels[1:])
	see(b, checked, true)
	b.tabTo("#curve")
	b.press(kb.ArrowLeft)
	b.showing(s, "seed=basil&levels=true&members=18")
	see(b, current, []string{})
	b.press(kb.PageDown)
	b.showing(s, "seed=basil&levels=true&members=9")
	see(b, current, levels[:1])

	// A level belongs to its seed.
	b.click("#levels button:last-child")
	b.showing(s, "seed=basil&levels=true&level=2")
	b.click("#members tr:nth-child(2) button")
	b.click("#start")
	b.showing(s, "seed=olive+oil&levels=true")
}

func withARanking(t *testing.T, chromium context.Context) {
	s := serve(t, ingestFile(t, pantry))
	ranked := func(query string) (names []string) {
		for _, score := range decode[heatwalk.Ranking](t, s.get(t, "/v1/rank?"+query)).Scores {
			names = append(names, score.Vertex)
		}
		return names
	}
	b := open(t, chromium, s+"/?seed=miso&exclude=tofu&members=5", wide)
	see(b, `texts("#ranked button")`, ranked("seed=miso&exclude=tofu"))
	see(b, `one("#ranking").offsetTop === one("#listing").offsetTop`, true)
	b.click("#specific")
	see(b, `texts("#ranked button")`, ranked("seed=miso&exclude=tofu&specific"))
	b.click(`#ranked button[value="ginger"]`)
	see(b, `text("#inspected")`, "ginger")
	b.click("#start")
	see(b, `texts("#ranked button")`, ranked("seed=ginger&exclude=tofu&specific"))
}

func withAwkwardNames(t *testing.T, chromium context.Context) {
	s := serve(t, ingestStar(t, awkwardNames))
	b := open(t, chromium, s+site("/?seed="+url.QueryEscape(awkwardNames[0])), wide)
	shown := slices.Clone(awkwardNames)
	shown[2] = `\u001b[31mred\u009b`
	see(b, listed+".sort()", slices.Sorted(slices.Values(shown)))
	see(b, "document.title", "Community of "+awkwardNames[0]+" · heatwalk")
	b.click("#name")
	b.press("<")
	see(b, `texts("#suggestions li")`, awkwardNames[:1])
	see(b, `all("img").length`, 1) // the logo
	mustContain(t, b.download("members", "members.csv"), "\n'=1+1,")
	for i, name := range awkwardNames {
		evaluate[bool](b, fmt.Sprintf(`all("#members button").find((e) => e.textContent === %q).click(); true`, shown[i]))
		see(b, `text("#inspected")`, shown[i])
		b.click("#start")
		see(b, heading, "Community of "+shown[i])
		see(b, `new URLSearchParams(location.search).get("seed")`, name)
	}
}

func withAToken(t *testing.T, chromium context.Context) {
	b := open(t, chromium, serve(t, ingestFile(t, pantry), "--token-file", tokenFile(t))+"/?seed=miso", narrow)
	see(b, "document.activeElement.id", "token")
	b.press("wrong" + kb.Enter)
	see(b, `text("#problem")`, "That token is not the server's.")
	b.press(token + kb.Enter)
	see(b, heading, "Community of miso")
	mustContain(t, b.download("dot", "cluster.dot"), `label="miso"`)
	b.do(chromedp.Reload())
	see(b, `[`+heading+`, text("#graph"), location.search]`, []string{"Community of miso", "46 vertices, 126 edges", "?seed=miso"})
}

// faults lists the texts of a drawing that overlap or are cut off, as the browser measures them.
const faults = `all("#network > svg, #curve > svg").flatMap((svg) => {
	const frame = svg.getBoundingClientRect(), boxes = [...svg.querySelectorAll("text")].map((e) => [e.textContent, e.getBoundingClientRect()]);
	const overlap = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 1;
	return boxes.filter(([, a], i) => a.left < frame.left - 1 || a.right > frame.right + 1 || a.height < 11 || boxes.slice(0, i).some(([, b]) => overlap(a, b))).map(([name]) => name);
})`

func isLegible(t *testing.T, chromium context.Context) {
	for file, seed := range map[string]string{"paper/dolphins.edges": "27", "paper/facebook_combined.txt.gz": "0", "truth/com-dblp.ungraph.txt.gz": "38868"} {
		t.Run(seed, func(t *testing.T) {
			s := serve(t, ingestFile(t, datasets.Path(t, file)))
			b := open(t, chromium, s+site("/?seed="+seed), wide)
			for _, width := range []int64{wide, narrow} {
				b.do(chromedp.EmulateViewport(width, 800))
				see(b, `one("#network svg")?.width.baseVal.value === one("#network").clientWidth && innerWidth === `+fmt.Sprint(width), true)
				see(b, faults, []string{})
				see(b, `[text("[data-label]") === "`+seed+`", all("[data-label]").length > 10, document.documentElement.scrollWidth <= innerWidth]`, []bool{true, true, true})
				see(b, `all("td").filter((e) => e.scrollWidth > e.clientWidth).length`, 0)
			}
			if members := s.members(t, "seed="+seed); len(members) > 100 {
				see(b, listed, members[:100])
				b.click("#more")
				see(b, listed, members[:min(len(members), 400)])
			}
		})
	}
}
