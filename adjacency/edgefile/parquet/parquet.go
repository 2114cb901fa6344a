// Package parquet lets heatwalk read Parquet files. It is a separate package so
// that programs without it stay small. It exports nothing: an application that
// reads Parquet imports it only for its effect, beside package heatwalk.
//
//	import _ "github.com/heatwalk/heatwalk/adjacency/edgefile/parquet"
package parquet

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/format/columnar"
)

func init() { columnar.OpenParquet = open }

// table implements columnar.Table over the leaf columns of a file.
type table struct {
	name    string
	content io.ReaderAt
	file    *parquet.File
	memory  int64 // for pages
	buffers pageBuffers
	cursors []cursor // of the last call of Rows
}

// guard runs code of parquet-go, which panics on some damaged files.
func guard(run func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("it is damaged: %v", cause)
		}
	}()
	return run()
}

func open(name string, content io.ReaderAt, size, memory int64) (columnar.Table, error) {
	footer, err := checkFooter(name, content, size, memory/2)
	if err != nil {
		return nil, err
	}
	t := &table{name: name, content: content, memory: memory - footer}
	return t, guard(func() (err error) {
		t.file, err = parquet.OpenFile(content, size,
			parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true), parquet.ReadBufferSize(64<<10))
		return err
	})
}

func (t *table) Columns() (names []string) {
	for _, path := range t.file.Schema().Columns() {
		names = append(names, strings.Join(path, "."))
	}
	return names
}

func (t *table) leaf(index int) parquet.LeafColumn {
	leaf, _ := t.file.Schema().Lookup(t.file.Schema().Columns()[index]...)
	return leaf
}

// element returns a column as the footer declares it.
func (t *table) element(index int) *format.SchemaElement {
	elements := t.file.Metadata().Schema
	for i := range elements {
		if elements[i].Type.Valid {
			if index == 0 {
				return &elements[i]
			}
			index--
		}
	}
	return &format.SchemaElement{}
}

func (t *table) IsEmpty() bool {
	return t.file.NumRows() == 0 && !slices.ContainsFunc(t.file.RowGroups(), func(g parquet.RowGroup) bool { return g.NumRows() != 0 })
}

func (t *table) RoundedID() string {
	for _, c := range t.cursors[:min(len(t.cursors), 2)] {
		if c.rounded != "" {
			return c.rounded
		}
	}
	return ""
}

func (t *table) Kind(index int) columnar.Kind {
	c := cursor{isAttribute: true}
	if guard(func() error { return c.describe(t.leaf(index), t.element(index)) }) != nil {
		return columnar.Unreadable
	}
	kind := t.leaf(index).Node.Type().Kind()
	if c.tick != 0 || !c.decimal && (kind == parquet.ByteArray || kind == parquet.FixedLenByteArray) {
		return columnar.Text
	}
	return columnar.Plain
}

func (t *table) Rows(ctx context.Context, columns []int, forAttributes bool, visit func(cells [][]byte) error) error {
	cursors := slices.Repeat([]cursor{{isAttribute: forAttributes}}, len(columns))
	t.cursors = cursors
	defer t.buffers.release()
	for i, index := range columns {
		if err := guard(func() error { return cursors[i].describe(t.leaf(index), t.element(index)) }); err != nil {
			return err
		}
	}
	var rows int64
	for i, group := range t.file.RowGroups() {
		if group.NumRows() == 0 {
			continue
		}
		if err := guard(func() error { return t.checkPages(ctx, i, columns) }); err != nil {
			return err
		}
		if err := t.readGroup(ctx, i, visit); err != nil {
			return err
		}
		rows += group.NumRows()
	}
	if rows != t.file.NumRows() {
		return fmt.Errorf("it declares %d rows but has %d", t.file.NumRows(), rows)
	}
	return nil
}

func (t *table) readGroup(ctx context.Context, index int, visit func(cells [][]byte) error) error {
	group, cursors := t.file.RowGroups()[index], t.cursors
	for i := range cursors {
		c := &cursors[i]
		c.checker = t.newPageChecker(index, c.index)
		if err := guard(func() error { c.pages = group.ColumnChunks()[c.index].Pages(); return nil }); err != nil {
			return err
		}
		defer c.close()
	}
	cells := make([][]byte, len(cursors))
	for range group.NumRows() {
		for i := range cursors {
			var err error
			cells[i], err = cursors[i].next(ctx)
			if errors.Is(err, io.EOF) {
				return errors.New("a column has fewer rows than are declared")
			} else if err != nil {
				return err
			}
		}
		if err := visit(cells); err != nil {
			return err
		}
	}
	return nil
}
