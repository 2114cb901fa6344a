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
	// vertices has the seeds, the listed members from the nearest, the other members, and then the boundary.
	vertices []vertex
	links    []link
	// members counts those of the cluster, drawn or not.
	members      int
	moreBoundary bool
	palette      palette

	size point
	// frame is what the legend leaves of the size.
	frame  box
	legend *Element
	at     []point
	radii  []float64
	// reserved counts the first vertices, below which the layout has left room for a label.
	reserved int
}

const (
	seedRing        = 4
	unlistedOpacity = "0.4"
)

// NewNetwork reads what there is room to draw of a subject, and lays it out.
func NewNetwork(tx *heatwalk.Tx, s Subject, width, height int) (*Network, error) {
	schema, err := tx.Schema()
	if err != nil {
		return nil, err
	}
	if err := checkAttribute(schema, s.ColourBy); err != nil {
		return nil, err
	}
	n := &Network{members: s.Cluster.Size, size: point{float64(width), float64(height)}}
	if err := n.read(tx, s); err != nil {
		return nil, err
	}
	weigh(len(n.vertices), n.links)
	n.palette = newPalette(schema, s.ColourBy, slices.DeleteFunc(slices.Clone(n.vertices), func(v vertex) bool { return !v.member }))
	var legendHeight float64
	n.legend, legendHeight = legend(n.size, n.legendEntries(), n.note())
	n.frame = box{to: point{n.size.x, max(n.size.y-legendHeight, n.size.y/2)}}
	n.sizeDiscs()
	n.arrange()
	return n, nil
}

// Names lists the vertices that are drawn. The data-vertex attributes of the drawing are places in it.
func (n *Network) Names() []string {
	names := make([]string, len(n.vertices))
	for i, v := range n.vertices {
		names[i] = v.Name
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
		sentences = append(sentences, fmt.Sprintf("Of the %s members, %d of the nearest are drawn.", whole(n.members), members))
	}
	if n.moreBoundary {
		sentences = append(sentences, fmt.Sprintf("Of the neighbours outside, the %d most attached are drawn.", boundary))
	}
	if slices.ContainsFunc(n.links, func(l link) bool { return l.faint != n.links[0].faint }) {
		sentences = append(sentences, "Each vertex's strongest edges stand out.")
	}
	if len(n.vertices) == 1 && n.vertices[0].Degree == 0 {
		sentences = append(sentences, "This vertex has no edges.")
	}
	return strings.Join(sentences, " ")
}

// Draw returns the network with its legend. The inner svg keeps a zoomed scene off the legend.
func (n *Network) Draw() *Element {
	discs := element("g", "class", "discs")
	for i, v := range n.vertices {
		discs.add(v.draw(n.at[i], n.radii[i], n.palette).with("data-vertex", strconv.Itoa(i)))
	}
	scene := element("g", "class", "scene").add(n.drawLinks(), discs, n.Labels(1))
	return canvas(n.size).add(element("svg", "width", pixels(n.frame.to.x), "height", pixels(n.frame.to.y)).add(scene), n.legend)
}

// sizeDiscs makes radii that grow with the degree, and shrink in a crowd. A seed's includes its ring.
func (n *Network) sizeDiscs() {
	var degrees logScale
	for _, v := range n.vertices {
		degrees.include(v.Degree)
	}
	// Degrees that hardly differ should not look far apart.
	degrees.include(degrees.most / 8)
	largest := min(max(math.Sqrt(n.size.x*n.size.y/float64(len(n.vertices)))/6, 9), 14)
	n.radii = make([]float64, len(n.vertices))
	for i, v := range n.vertices {
		n.radii[i] = largest * (0.42 + 0.58*degrees.place(v.Degree))
		if v.seed {
			n.radii[i] += seedRing
		} else if v.unlisted() {
			n.radii[i] *= 0.6
		}
	}
}

func (v vertex) unlisted() bool { return v.member && !v.listed }

// shown is what people know the vertex by.
func (v vertex) shown() string { return visible(cmp.Or(v.Label, v.Name)) }

func (v vertex) draw(at point, radius float64, p palette) *Element {
	fills, rim, about := []string{outerFill}, outerRim, "outside the cluster"
	if v.member {
		fills, rim, about = p.fills(v), memberRim, fmt.Sprintf("heat %.3g", v.score)
	}
	about += fmt.Sprintf(", degree %.6g", v.Degree)
	if value := v.Attributes.Get(p.key); !value.IsZero() {
		about += ", " + shorten(visible(p.key+" "+value.String()), labelSize, 600)
	}
	mark := element("g").add(title(shorten(v.shown(), labelSize, 900) + ": " + about))
	if v.seed {
		mark.add(ring(at, radius-1))
		radius -= seedRing
	} else if v.unlisted() {
		mark.with("opacity", unlistedOpacity)
	}
	mark.add(circle(at, radius, fills[0], rim).with("stroke-width", "0.8", "class", "disc"))
	for i := 1; i < len(fills); i++ {
		mark.add(slice(at, radius-0.4, i, len(fills), fills[i]))
	}
	return mark
}

// slice is one of count equal parts of a disc, clockwise from the top.
func slice(centre point, radius float64, place, count int, fill string) *Element {
	corner := func(i int) point {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(count))
		return centre.plus(point{sin, -cos}.times(radius))
	}
	return element("path", "d", fmt.Sprintf("%sA%v 0 0 1 %vz", segment(centre, corner(place)), point{radius, radius}, corner(place+1)), "fill", fill)
}

func ring(at point, radius float64) *Element {
	return circle(at, radius, paper, ink).with("stroke-width", "2", "class", "seed")
}

func (n *Network) legendEntries() []legendEntry {
	entries := slices.Concat(n.palette.legend, []legendEntry{{"seed", 16, element("g").add(ring(point{8, 0}, 7), circle(point{8, 0}, 4, outerFill, "none"))}})
	if slices.ContainsFunc(n.vertices, func(v vertex) bool { return v.unlisted() && !v.seed }) {
		entries = append(entries, legendEntry{"not listed", 8, circle(point{4, 0}, 3.5, heatColour(0.5), memberRim).with("opacity", unlistedOpacity)})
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
