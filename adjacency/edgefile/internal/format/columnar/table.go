package columnar

import (
	"context"
	"io"
)

// OpenParquet is set when the package edgefile/parquet is imported. The name is for messages.
var OpenParquet func(name string, content io.ReaderAt, size, memory int64) (Table, error)

// Table is a file of named columns.
type Table interface {
	Columns() []string
	IsEmpty() bool
	// RoundedID returns a float, from the first two columns of the last call of Rows,
	// that is too large for its type to hold every integer. It is "" if there was none.
	RoundedID() string
	// Rows visits the cells of the given columns as text, empty if they are null.
	// They are valid only during the visit, whose error is passed on. For attributes
	// any column will do that is not Unreadable, such as one of booleans or dates.
	Rows(ctx context.Context, columns []int, forAttributes bool, visit func(cells [][]byte) error) error
	Kind(column int) Kind
}

// Kind is what a column holds.
type Kind int

// The kinds. Dates count as Text, and Plain is numbers or booleans.
const (
	Unreadable Kind = iota
	Text
	Plain
)
