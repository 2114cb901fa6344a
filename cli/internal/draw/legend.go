package draw

import "fmt"

// legendEntry is a caption after a symbol, which is drawn rightwards from the origin.
type legendEntry struct {
	caption     string
	symbolWidth float64
	symbol      *Element
}

// legend flows the entries and then a note along the bottom of a panel, and returns the height that they take.
func legend(panel point, entries []legendEntry, note string) (_ *Element, height float64) {
	const margin, rowHeight = 4, 22
	moved := func(by point) string { return fmt.Sprintf("translate(%v)", by) }
	group, at := element("g", "class", "legend"), point{margin, rowHeight/2 + 4}
	for _, entry := range entries {
		width := entry.symbolWidth + 5 + textWidth(entry.caption, labelSize)
		if at.x > margin && at.x+width > panel.x {
			at = point{margin, at.y + rowHeight}
		}
		caption := text(point{entry.symbolWidth + 5, 4}, labelSize, softInk, entry.caption)
		group.add(element("g", "transform", moved(at)).add(entry.symbol, caption))
		at.x += width + 16
	}
	height = at.y + rowHeight/2
	for _, line := range wrap(note, labelSize, panel.x-2*margin) {
		group.add(text(point{margin, height + 13}, labelSize, ink, line))
		height += lineHeight
	}
	return group.with("transform", moved(point{0, panel.y - height})), height
}
