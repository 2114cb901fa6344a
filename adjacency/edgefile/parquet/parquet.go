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
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/format/columnar"
)

func init() { columnar.OpenParquet = open }

// table implements columnar.Table over the leaf columns of a file.
type table struct {
	content io.ReaderAt
	file    *parquet.File
	memory  int64 // for pages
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

func open(content io.ReaderAt, size, memory int64) (columnar.Table, error) {
	footer, err := checkFooter(content, size, memory/2)
	if err != nil {
		return nil, err
	}
	t := &table{content: content, memory: memory - footer}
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

func (t *table) Rows(ctx context.Context, columns []int, visit func(cells [][]byte) error) error {
	cursors := make([]cursor, len(columns))
	for i, index := range columns {
		if err := guard(func() error { return cursors[i].describe(t.file.Schema(), index) }); err != nil {
			return err
		}
	}
	var rows int64
	for i, group := range t.file.RowGroups() {
		if err := guard(func() error { return t.checkPages(ctx, i, columns) }); err != nil {
			return err
		}
		if err := readGroup(ctx, group, cursors, visit); err != nil {
			return err
		}
		rows += group.NumRows()
	}
	if rows != t.file.NumRows() {
		return fmt.Errorf("it declares %d rows but has %d", t.file.NumRows(), rows)
	}
	return nil
}

func readGroup(ctx context.Context, group parquet.RowGroup, cursors []cursor, visit func(cells [][]byte) error) error {
	for i := range cursors {
		c := &cursors[i]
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
