package draw

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/heatwalk/heatwalk"
)

// Network is the part of a cluster that fits a picture, with some of its boundary.
type Network struct {
	// vertices has the seeds, then the members by falling heat, then the boundary.
	vertices []vertex
	links    []heatwalk.Link
	// members counts those of the cluster, drawn or not.
	members      int
	moreBoundary bool
	size         point
}

type vertex struct {
	name          string
	score, degree float64
	member, seed  bool
}

const (
	// A member needs this many square pixels to be told from the others.
	areaPerMember = 5000
	mostMembers   = 100
	// Members that are not drawn compete with the boundary for its places. So many are passed over.
	mostPassedOver = 500
	seedRing       = 4
	// A label keeps this far from the discs that it does not name.
	clearance = 4
)

// NewNetwork reads what there is room to draw of c, which must have a profile.
func NewNetwork(tx *heatwalk.Tx, c *heatwalk.Cluster, width, height int) (*Network, error) {
	room := min(max(width*height/areaPerMember, 10), mostMembers)
	known := describe(c)
	inner := slices.Clone(c.Members)
	for _, seed := range slices.Compact(slices.Sorted(slices.Values(c.Seeds))) {
		if !known[seed].member {
			inner = append(inner, seed)
		}
	}
	slices.SortStableFunc(inner, func(a, b string) int {
		x, y := known[a], known[b]
		if x.seed == y.seed {
			return cmp.Compare(y.score, x.score)
		} else if x.seed {
			return -1
		}
		return 1
	})
	drawn := min(len(inner), room)
	boundary := min(max(drawn, 12), room/4, 16)
	sub, err := tx.Subgraph(inner[:drawn], boundary+1+min(len(inner)-drawn, mostPassedOver))
	if err != nil {
		return nil, err
	}
	n := &Network{members: len(c.Members), size: point{float64(width), float64(height)}}
	places := map[int]int{}
	for i, name := range sub.Vertices {
		v := known[name]
		if i >= drawn && (v.member || v.seed) {
			continue
		}
		n.moreBoundary = len(n.vertices) == drawn+boundary
		if n.moreBoundary {
			break
		}
		v.name, v.degree = name, sub.Degrees[i]
		places[i], n.vertices = len(n.vertices), append(n.vertices, v)
	}
	for _, link := range sub.Links {
		if b, kept := places[link.B]; kept {
			n.links = append(n.links, heatwalk.Link{A: link.A, B: b, Weight: link.Weight})
		}
	}
	return n, nil
}

// describe returns what c says of its members and seeds.
func describe(c *heatwalk.Cluster) map[string]vertex {
	known := make(map[string]vertex, len(c.Members))
	for _, name := range c.Members {
		known[name] = vertex{member: true}
	}
	for _, name := range c.Seeds {
		known[name] = vertex{member: known[name].member, seed: true}
	}
	for _, p := range c.Profile {
		if v, ok := known[p.Vertex]; ok {
			v.score = p.Score
			known[p.Vertex] = v
		}
	}
	return known
}

// Names lists the vertices that are drawn. The data-vertex attributes of the drawing are places in it.
func (n *Network) Names() []string {
	names := make([]string, len(n.vertices))
	for i, v := range n.vertices {
		names[i] = v.name
	}
	return names
}

// note says what has been left out.
func (n *Network) note() string {
	var members, boundary int
	for _, v := range n.vertices {
		if v.member {
			members++
		} else if !v.seed {
			boundary++
		}
	}
	var sentences []string
	if members < n.members {
		sentences = append(sentences, fmt.Sprintf("Only the hottest %d of the %s members are drawn.", members, whole(n.members)))
	}
	if n.moreBoundary {
		sentences = append(sentences, fmt.Sprintf("Of the neighbours outside, the %d most attached are drawn.", boundary))
	}
	if len(n.vertices) == 1 && n.vertices[0].degree == 0 {
		sentences = append(sentences, "This vertex has no edges.")
	}
	return strings.Join(sentences, " ")
}

// Draw returns the network with its legend.
func (n *Network) Draw() *Element {
	var heat logScale
	for _, v := range n.vertices {
		if v.member {
			heat.include(v.score)
		}
	}
	key, keyHeight := legend(n.size, n.legendEntries(heat), n.note())
	frame := box{to: point{n.size.x, n.size.y - keyHeight}}
	margin := point{min(n.size.x/14, 48), 30}
	radii := n.radii()
	at := layOut(radii, n.links, box{margin, frame.to.minus(margin)})

	discs := element("g")
	for i, v := range n.vertices {
		discs.add(v.draw(at[i], radii[i], heat).with("data-vertex", strconv.Itoa(i)))
	}
	return canvas(n.size).add(n.drawLinks(at), discs, n.drawLabels(at, radii, frame), key)
}

// drawLabels names the vertices that there is room to, hottest first.
func (n *Network) drawLabels(at []point, radii []float64, frame box) *Element {
	labels, space := labelLayer(), labeller{frame: frame}
	for i := range at {
		space.taken = append(space.taken, around(at[i], radii[i]+clearance))
	}
	if len(n.links) <= mostTraceableLinks {
		for _, link := range n.links {
			space.avoid(at[link.A], at[link.B])
		}
	}
	for i, v := range n.vertices {
		name := label{shorten(visible(v.name), labelSize, 130), ink, v.seed}
		if !v.member && !v.seed {
			name.fill = softInk
		}
		disc := space.taken[i]
		space.taken[i] = box{} // its own needs no clearance
		placed := space.place(name, at[i], radii[i])
		space.taken[i] = disc
		if placed == nil && i == 0 {
			// The first seed is named even if that covers a disc.
			free := labeller{frame: frame}
			placed = free.place(name, at[i], radii[i])
			space.taken = append(space.taken, free.taken...)
		}
		if placed != nil {
			labels.add(placed.with("data-label", strconv.Itoa(i)))
		}
	}
	return labels
}

// radii grow with the degree, and shrink in a crowd. A seed's includes its ring.
func (n *Network) radii() []float64 {
	var degrees logScale
	for _, v := range n.vertices {
		degrees.include(v.degree)
	}
	// Degrees that hardly differ should not look far apart.
	degrees.include(degrees.most / 8)
	largest := min(max(math.Sqrt(n.size.x*n.size.y/float64(len(n.vertices)))/6, 9), 14)
	radii := make([]float64, len(n.vertices))
	for i, v := range n.vertices {
		radii[i] = largest * (0.42 + 0.58*degrees.place(v.degree))
		if v.seed {
			radii[i] += seedRing
		}
	}
	return radii
}

func (v vertex) draw(at point, radius float64, heat logScale) *Element {
	fill, rim, about := outerFill, outerRim, "outside the cluster"
	if v.member {
		fill, rim, about = heatColour(heat.place(v.score)), "#5b3a45", fmt.Sprintf("heat %.3g", v.score)
	}
	disc := element("g").add(title(fmt.Sprintf("%s: %s, degree %.6g", shorten(visible(v.name), labelSize, 900), about, v.degree)))
	if v.seed {
		disc.add(ring(at, radius-1))
		radius -= seedRing
	}
	return disc.add(circle(at, radius, fill, rim).with("stroke-width", "0.8"))
}

func ring(at point, radius float64) *Element {
	return circle(at, radius, paper, ink).with("stroke-width", "2", "class", "seed")
}

// drawLinks makes one path of each kind and width. They fade as they multiply, so that a dense cluster is no blot.
func (n *Network) drawLinks(at []point) *Element {
	var weights logScale
	for _, link := range n.links {
		weights.include(link.Weight)
	}
	var inside, leaving [4]strings.Builder
	var insideCount int
	for _, link := range n.links {
		paths, width := &leaving, 0
		if n.vertices[link.A].member && n.vertices[link.B].member {
			paths = &inside
			insideCount++
		}
		if weights.least < weights.most {
			width = int(math.Round(weights.place(link.Weight) * float64(len(paths)-1)))
		}
		paths[width].WriteString(segment(at[link.A], at[link.B]))
	}
	fade := func(count int) string { return fmt.Sprintf("%.2f", min(12/math.Pow(float64(count), 0.62), 0.75)) }
	layer := element("g")
	for width := range inside {
		if steps := leaving[width].String(); steps != "" {
			layer.add(leavingPath(steps, 1+0.8*float64(width)).with("stroke-opacity", fade(len(n.links)-insideCount)))
		}
		if steps := inside[width].String(); steps != "" {
			layer.add(path(steps, innerEdge, 1+0.8*float64(width)).with("stroke-opacity", fade(insideCount)))
		}
	}
	return layer
}

func leavingPath(steps string, width float64) *Element {
	return path(steps, outerEdge, width).with("stroke-dasharray", "4 3")
}

func (n *Network) legendEntries(heat logScale) []legendEntry {
	entries := []legendEntry{{"seed", 16, element("g").add(ring(point{8, 0}, 7), circle(point{8, 0}, 4, outerFill, "none"))}}
	if heat.most > 0 {
		entries = append(entries, heatEntry(heat))
	}
	if slices.ContainsFunc(n.vertices, func(v vertex) bool { return !v.member }) {
		entries = append(entries, legendEntry{"outside", 12, circle(point{6, 0}, 5.5, outerFill, outerRim)})
		if n.members > 0 {
			entries = append(entries, legendEntry{"cut edge", 18, leavingPath("M0 0H18", 1.5)})
		}
	}
	if len(n.vertices) > 1 {
		entries = append(entries, legendEntry{"degree", 22, element("g").add(circle(point{3, 0}, 3, paper, softInk), circle(point{15, 0}, 6.5, paper, softInk))})
	}
	return entries
}

func heatEntry(heat logScale) legendEntry {
	const steps, stepWidth = 16, 4
	least := fmt.Sprintf("heat %.2g", heat.least)
	if heat.least == heat.most {
		return legendEntry{least, 12, circle(point{6, 0}, 5.5, heatColour(1), "none")}
	}
	start := textWidth(least, labelSize) + 4
	bar := element("g", "shape-rendering", "crispEdges").add(text(point{start - 5, 4}, labelSize, softInk, least).with("text-anchor", "end"))
	for i := range steps {
		bar.add(rectangle(point{start + float64(i*stepWidth), -5}, point{stepWidth, 10}, heatColour(float64(i)/(steps-1))))
	}
	return legendEntry{fmt.Sprintf("%.2g", heat.most), start + steps*stepWidth, bar}
}
