package table

import (
	"io"
	"slices"
	"strconv"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/cli/internal/jsonout"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/export"
)

// Escapes reports whether CSV and TSV put an apostrophe before a value, lest a spreadsheet run it as a formula.
func Escapes(v heatwalk.Value) bool {
	return typeOf(v) == Text && export.EscapeFormula(v.String()) != v.String()
}

func (t Table) writeDelimited(w io.Writer, delimiter byte, columns []Column, rows rowSource) error {
	out := export.NewRows(w, delimiter, t.Formulas)
	for _, column := range columns {
		out.Text(column.Name)
	}
	if t.Marked {
		out.Plain(export.EscapeColumn)
	}
	if err := out.End(); err != nil {
		return err
	}
	return rows(func(row []heatwalk.Value) error {
		for _, value := range row {
			if typeOf(value) == Text {
				out.Text(value.String())
			} else {
				out.Plain(value.String())
			}
		}
		if t.Marked {
			out.Plain(strconv.FormatBool(slices.ContainsFunc(row, Escapes)))
		}
		return out.End()
	})
}

// writeJSONLines gives every line every column, with null for an empty cell.
func writeJSONLines(w io.Writer, columns []Column, rows rowSource) error {
	var object attr.Builder // attributes are an object that keeps its order
	return rows(func(row []heatwalk.Value) error {
		for i, value := range row {
			object.Set(columns[i].Name, value)
		}
		line, err := jsonout.Encode(object.Take())
		if err != nil {
			return err
		}
		_, err = io.WriteString(w, line+"\n")
		return err
	})
}
