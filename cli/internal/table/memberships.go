package table

import (
	"fmt"
	"iter"

	"github.com/heatwalk/heatwalk"
)

// LevelColumn names the column of a finer level of a partition, counted from 0.
func LevelColumn(level int) string { return fmt.Sprint("level_", level+1) }

// OfMemberships returns the table of a partition or of components, and the function that fills it.
func OfMemberships(m heatwalk.Memberships) (Table, func(AddRow) error) {
	columns := []Column{{"vertex", Text}, {"community", Integer}}
	for level := range m.Finer {
		columns = append(columns, Column{LevelColumn(level), Integer})
	}
	if m.Labelled {
		columns = append(columns, Column{"label", Text})
	}
	return Table{Columns: columns}, func(add AddRow) error {
		var cells []heatwalk.Value
		for row, err := range m.Rows {
			if err != nil {
				return err
			}
			cells = append(cells[:0], heatwalk.TextValue(row.Vertex), heatwalk.NumberValue(float64(row.Community)))
			for _, number := range row.Finer {
				cells = append(cells, heatwalk.NumberValue(float64(number)))
			}
			if row.Label != "" {
				cells = append(cells, heatwalk.TextValue(row.Label))
			}
			if err := add(cells, heatwalk.Attributes{}); err != nil {
				return err
			}
		}
		return nil
	}
}

// OfMoves returns the table of the vertices whose community has changed, and the function that fills it.
func OfMoves(moves iter.Seq2[heatwalk.Move, error]) (Table, func(AddRow) error) {
	return Table{Columns: []Column{{"vertex", Text}, {"from", unknown}, {"to", Integer}}}, func(add AddRow) error {
		for m, err := range moves {
			if err == nil {
				err = add([]heatwalk.Value{heatwalk.TextValue(m.Vertex), m.From, heatwalk.NumberValue(float64(m.To))}, heatwalk.Attributes{})
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
}
