package table

import (
	"context"
	"io"
	"math"

	"github.com/parquet-go/parquet-go"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/spool"
)

// A row group is held in memory until it is whole.
const rowGroupBytes = 4 << 20

// writeParquet goes through a spool, since a column's type must fit all its values and comes before them.
func writeParquet(ctx context.Context, w io.Writer, tempDir string, columns []Column, rows rowSource) error {
	create := func() (spool.File, error) { return spool.TempFile(tempDir) }
	waiting := spool.NewSet(ctx, create, 64<<10).NewSpool()
	defer waiting.Remove()
	if err := spill(waiting, columns, rows); err != nil {
		return err
	}
	return convert(ctx, w, columns, waiting.Read())
}

// spill writes the rows in the encoding of attributes, and widens the columns' types to fit them.
func spill(out *spool.Spool, columns []Column, rows rowSource) error {
	var cells attr.Builder
	return rows(func(row []heatwalk.Value) error {
		for i, value := range row {
			columns[i].Type = widen(columns[i].Type, typeOf(value))
			cells.Set("", value)
		}
		return out.WriteRecord([]byte(attr.Encode(cells.Take())))
	})
}

func convert(ctx context.Context, w io.Writer, columns []Column, rows *spool.Reader) error {
	out := parquet.NewWriter(w, schemaOf(columns), parquet.Compression(&parquet.Snappy),
		parquet.PageBufferSize(min(rowGroupBytes/len(columns), 64<<10)))
	var row parquet.Row
	for held := 0; ctx.Err() == nil; {
		if rows.Left() == 0 {
			return out.Close()
		}
		encoded, err := rows.Record()
		if err != nil {
			return err
		}
		row = row[:0]
		for _, value := range attr.Decode(string(encoded)).All() {
			row = append(row, parquetValue(value, columns[len(row)].Type, len(row)))
		}
		_, err = out.WriteRows([]parquet.Row{row})
		held += len(encoded) + 8*len(row)
		if err == nil && held >= rowGroupBytes {
			held = 0
			err = out.Flush()
		}
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}

func typeOf(v heatwalk.Value) Type {
	x, isNumber := v.Number()
	_, isBool := v.Bool()
	switch {
	case v.IsZero():
		return unknown
	case isBool:
		return boolean
	case !isNumber:
		return Text
	case x == math.Trunc(x) && math.Abs(x) <= 1<<53:
		return Integer
	}
	return Number
}

// widen returns the narrowest type that holds the values of both.
func widen(a, b Type) Type {
	if min(a, b) == boolean && a != b {
		return Text
	}
	return max(a, b)
}

func parquetValue(v heatwalk.Value, t Type, column int) parquet.Value {
	x, _ := v.Number()
	b, _ := v.Bool()
	var value parquet.Value
	switch {
	case v.IsZero():
		return parquet.NullValue().Level(0, 0, column)
	case t == boolean:
		value = parquet.BooleanValue(b)
	case t == Integer:
		value = parquet.Int64Value(int64(x))
	case t == Number:
		value = parquet.DoubleValue(x)
	default:
		value = parquet.ByteArrayValue([]byte(v.String()))
	}
	return value.Level(0, 1, column)
}

// orderedGroup keeps its columns in their order, where a parquet.Group sorts them by name.
type orderedGroup struct {
	parquet.Group
	fields []parquet.Field
}

func (g orderedGroup) Fields() []parquet.Field { return g.fields }

func schemaOf(columns []Column) *parquet.Schema {
	nodes := map[Type]parquet.Node{
		unknown: parquet.String(), Text: parquet.String(),
		boolean: parquet.Leaf(parquet.BooleanType), Integer: parquet.Int(64), Number: parquet.Leaf(parquet.DoubleType),
	}
	root := orderedGroup{Group: parquet.Group{}}
	for _, column := range columns {
		node := parquet.Optional(nodes[column.Type])
		root.Group[column.Name] = node
		root.fields = append(root.fields, parquet.Group{column.Name: node}.Fields()...)
	}
	return parquet.NewSchema("table", root)
}
