package draw

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/heatwalk/heatwalk"
)

// These are light, for text to stand on. Neighbours differ in colour, which means no more than that.
var mapColours = [...]string{"#b9dcf2", "#f8d9a0", "#b2e3cf", "#efc6de", "#d5cdf0", "#f5c0a6", "#e9ebad"}

// Map draws at least one community, the largest first, as discs whose areas follow their sizes. Each links to its address, unless that is "".
func Map(communities []heatwalk.Community, addresses []string, width, height int) *Element {
	const pixelsPerDisc = 9000
	size := point{float64(width), float64(height)}
	communities = communities[:min(len(communities), max(width*height/pixelsPerDisc, 1))]
	for len(communities) > 1 && communities[len(communities)-1].Size == 1 && communities[0].Size > 1 {
		communities = communities[:len(communities)-1]
	}
	radii, links := mapRadii(communities, size), mapLinks(communities)
	at := layOut(radii, links, box{to: size}.grown(point{-radii[0] - 4, -radii[0] - 4}))

	lines := element("g")
	for _, l := range links {
		// A straight line would seem to end at any disc that is in a row with its own two.
		along := at[l.b].minus(at[l.a])
		bend := at[l.a].plus(along.times(0.5)).plus(point{-along.y, along.x}.times(0.15))
		lines.add(path(fmt.Sprintf("M%vQ%v %v", at[l.a], bend, at[l.b]), outerRim, 1+4*l.overlap).with("stroke-opacity", "0.5"))
	}
	drawing, colours := canvas(size).add(lines), mapColouring(at)
	for i, c := range communities {
		mark := element("g")
		if addresses[i] != "" {
			// The list below the map has the same links for a keyboard.
			mark = element("a", "href", addresses[i], "tabindex", "-1")
		}
		var leaders []string
		for _, leader := range c.Leaders {
			leaders = append(leaders, shorten(visible(cmp.Or(leader.Label, leader.Name)), labelSize, 300))
		}
		mark.add(title(fmt.Sprintf("Community %d, of %s: %s", c.Number, whole(c.Size), strings.Join(leaders, ", "))))
		mark.add(circle(at[i], radii[i], mapColours[colours[i]], softInk).with("stroke-width", "0.8", "class", "disc"))
		drawing.add(mark.add(mapCaption(at[i], radii[i], leaders, c.Size)...))
	}
	return drawing
}

func mapRadii(communities []heatwalk.Community, size point) []float64 {
	const filled, least = 0.27, 13
	var total float64
	for _, c := range communities {
		total += float64(c.Size)
	}
	scale := min(math.Sqrt(filled*size.x*size.y/math.Pi/total), min(size.x, size.y)/6/math.Sqrt(float64(communities[0].Size)))
	radii := make([]float64, len(communities))
	for i, c := range communities {
		radii[i] = max(scale*math.Sqrt(float64(c.Size)), least)
	}
	return radii
}

// mapLinks joins each community to its strongest neighbours. A link's overlap is its weight as a share of the heaviest.
func mapLinks(communities []heatwalk.Community) (links []link) {
	var heaviest float64
	const mostLinks = 48
	for a, c := range communities {
		for _, neighbor := range c.Neighbors[:min(len(c.Neighbors), mostLinks/len(communities))] {
			b := int(neighbor.Number)
			if b < len(communities) && !slices.ContainsFunc(links, func(l link) bool { return l.a == b && l.b == a }) {
				links, heaviest = append(links, link{a: a, b: b, overlap: neighbor.Weight}), max(heaviest, neighbor.Weight)
			}
		}
	}
	for i := range links {
		links[i].overlap /= heaviest
	}
	return links
}

// mapColouring gives each disc the colour whose nearest use so far is farthest away.
func mapColouring(at []point) []int {
	colours := make([]int, len(at))
	for i := range at {
		nearest := slices.Repeat([]float64{math.Inf(1)}, len(mapColours))
		for j := range i {
			nearest[colours[j]] = min(nearest[colours[j]], at[i].minus(at[j]).length())
		}
		colours[i] = slices.Index(nearest, slices.Max(nearest))
	}
	return colours
}

// mapCaption writes as many leaders in a disc as it has room for, and then its size.
func mapCaption(centre point, radius float64, leaders []string, size int) (caption []*Element) {
	const spacing, leastWidth = 15, 56
	lines := slices.Clone(leaders[:min(len(leaders), 3, max(int(1.2*radius/spacing)-1, 0))])
	if len(lines) == 0 && len(leaders) > 0 && 2*radius > min(leastWidth, textWidth(leaders[0], labelSize)+12) && radius > spacing+3 {
		lines = []string{leaders[0]}
	}
	lines = append(lines, whole(size))
	for i, line := range lines {
		down := spacing * (float64(i) - float64(len(lines)-1)/2)
		reach := math.Abs(down) + labelSize/3
		room, fontSize, fill := 2*math.Sqrt(radius*radius-reach*reach)-2, float64(labelSize), ink
		if i == len(lines)-1 {
			fontSize, fill = 10.5, softInk
			if textWidth(line, fontSize) > room {
				break
			}
		}
		caption = append(caption, text(centre.plus(point{0, down + 4}), fontSize, fill, shorten(line, fontSize, room)).with("text-anchor", "middle"))
	}
	return caption
}
