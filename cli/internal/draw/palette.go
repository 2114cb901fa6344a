package draw

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/internal/attr"
)

// palette colours the members.
type palette struct {
	// key is the attribute that it shows, or "" for heat.
	key string
	// fills has several colours for a member with several values.
	fills  func(vertex) []string
	legend []legendEntry
}

// checkAttribute returns an error unless key is "" or some vertex has had it.
func checkAttribute(schema heatwalk.Schema, key string) error {
	if key == "" || slices.Contains(schema.Keys, key) {
		return nil
	}
	return attr.NoSuchKey("color-by:", key, schema.Keys)
}

func newPalette(schema heatwalk.Schema, key string, members []vertex) palette {
	if key == "" {
		return heatPalette(members)
	}
	var numbers []float64
	var hasText, hasNone bool
	for _, v := range members {
		value := v.Attributes.Get(key)
		x, isNumber := value.Number()
		switch {
		case isNumber:
			numbers = append(numbers, x)
		case len(attr.Categories(value)) == 0:
			hasNone = true
		default:
			hasText = true
		}
	}
	slices.Sort(numbers)
	numbers = slices.Compact(numbers)
	// A few whole numbers are more likely classes or communities than amounts.
	isAmount := len(numbers) > len(categoryColours) || len(numbers) > 1 && slices.ContainsFunc(numbers, func(x float64) bool { return x != math.Trunc(x) })
	var p palette
	if isAmount && !hasText && !slices.Contains(schema.Groupings, key) {
		p = numberPalette(key, numbers[0], numbers[len(numbers)-1])
	} else {
		p = categoryPalette(key, members)
	}
	if hasNone {
		p.legend = append(p.legend, swatch("no value", paper))
	}
	return p
}

func heatPalette(members []vertex) palette {
	var heat logScale
	for _, v := range members {
		heat.include(v.score)
	}
	p := palette{fills: func(v vertex) []string { return []string{heatColour(heat.place(v.score))} }}
	least := fmt.Sprintf("heat %.2g", heat.least)
	if heat.least < heat.most {
		p.legend = []legendEntry{rampEntry(least, fmt.Sprintf("%.2g", heat.most))}
	} else if heat.most > 0 {
		p.legend = []legendEntry{swatch(least, heatColour(1))}
	}
	return p
}

func numberPalette(key string, least, most float64) palette {
	place, end := func(x float64) float64 { return (x/2 - least/2) / max(most/2-least/2, math.SmallestNonzeroFloat64) }, legendNumber(most)
	if least > 0 && most >= 100*least {
		place, end = logScale{least, most}.place, end+" (log scale)"
	}
	fills := func(v vertex) []string {
		if x, ok := v.Attributes.Get(key).Number(); ok {
			return []string{heatColour(place(x))}
		}
		return []string{paper}
	}
	return palette{key, fills, []legendEntry{rampEntry(legendText(key)+" "+legendNumber(least), end)}}
}

// categoryPalette gives the commonest values a colour each. They take them in the order of the
// alphabet, so that colours seldom change as a cluster grows.
func categoryPalette(key string, members []vertex) palette {
	counts := map[string]int{}
	for _, v := range members {
		for _, category := range attr.Categories(v.Attributes.Get(key)) {
			counts[category]++
		}
	}
	common := slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) })
	common = common[:min(len(common), len(categoryColours))]
	slices.Sort(common)
	p := palette{key: key, legend: []legendEntry{{legendText(key) + ":", 0, element("g")}}}
	for i, category := range common {
		p.legend = append(p.legend, swatch(legendText(category), categoryColours[i]))
	}
	p.fills = func(v vertex) (fills []string) {
		categories := attr.Categories(v.Attributes.Get(key))
		for _, category := range categories {
			if i, found := slices.BinarySearch(common, category); found {
				fills = append(fills, categoryColours[i])
			}
		}
		switch {
		case len(categories) == 0:
			return []string{paper}
		case len(fills) == 0:
			return []string{otherColour}
		}
		return fills
	}
	if slices.ContainsFunc(members, func(v vertex) bool { return p.fills(v)[0] == otherColour }) {
		p.legend = append(p.legend, swatch("other", otherColour))
	}
	return p
}

func legendText(users string) string { return shorten(visible(users), labelSize, 120) }

// legendNumber writes a year without a comma.
func legendNumber(x float64) string {
	if math.Abs(x) < 10_000 || math.Abs(x) >= 1e15 {
		return fmt.Sprintf("%.4g", x)
	}
	return amount(math.Round(x))
}

func swatch(caption, fill string) legendEntry {
	return legendEntry{caption, 12, circle(point{6, 0}, 5.5, fill, memberRim).with("stroke-width", "0.8")}
}

func rampEntry(before, after string) legendEntry {
	const steps, stepWidth = 16, 4
	start := textWidth(before, labelSize) + 4
	bar := element("g", "shape-rendering", "crispEdges").add(text(point{start - 5, 4}, labelSize, softInk, before).with("text-anchor", "end"))
	for i := range steps {
		bar.add(rectangle(point{start + float64(i*stepWidth), -5}, point{stepWidth, 10}, heatColour(float64(i)/(steps-1))))
	}
	return legendEntry{after, start + steps*stepWidth, bar}
}
