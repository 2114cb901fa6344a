package columnar

import (
	"unicode/utf8"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/structured"
	"github.com/heatwalk/heatwalk/internal/attr"
)

// ParseVertices reads rows that each hold a vertex and its attributes.
func ParseVertices(o *structured.Output) error { return open(o, (*parser).readVertices) }

func (p *parser) readVertices(file Table) error {
	var columns []int
	var headings []string
	var types []func(string) attr.Value
	for i, name := range file.Columns() {
		switch file.Kind(i) {
		case Unreadable:
			p.LeaveOut(name)
		case Text:
			columns, headings, types = append(columns, i), append(headings, name), append(types, attr.Text)
		default:
			columns, headings, types = append(columns, i), append(headings, name), append(types, attr.Cell)
		}
	}
	if len(columns) == 0 {
		return p.BadFile("no column holds text or plain numbers")
	}
	table, err := structured.NewVertexTable(p.Output, headings)
	if err != nil {
		return err
	}
	return p.eachRow(file, columns, func(cells [][]byte) error {
		for i, cell := range cells {
			switch {
			case i == table.Key:
			case !utf8.Valid(cell):
				p.LeaveOut(headings[i])
			default:
				table.Set(headings[i], cell, types[i])
			}
		}
		return table.EndRow(cells[table.Key], p.row, cells[table.Key])
	})
}
