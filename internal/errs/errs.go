// Package errs holds the sentinel errors that every layer shares. The root
// package exports and documents them.
package errs

import (
	"errors"
	"fmt"
)

// Each value is documented under its name in the root package.
var (
	ErrNoStore       = errors.New("no heatwalk store")
	ErrNotStore      = errors.New("not a heatwalk store")
	ErrExists        = errors.New("store already holds a graph")
	ErrInUse         = errors.New("store is in use")
	ErrNewerFormat   = errors.New("store is in a newer format")
	ErrCorrupt       = errors.New("store is damaged")
	ErrWriteFailed   = errors.New("write failed")
	ErrReadOnly      = errors.New("store is read-only")
	ErrUnavailable   = errors.New("store is unavailable")
	ErrClosed        = errors.New("store is closed")
	ErrUnknownVertex = errors.New("unknown vertex")
	ErrBadParameter  = errors.New("bad parameter")
	ErrBadInput      = errors.New("bad input")
	ErrOverBudget    = errors.New("over the memory budget")
)

// Newf returns an error that matches kind under errors.Is and reads
// "kind: detail". The format may wrap a cause with %w.
func Newf(kind error, format string, args ...any) error {
	return fmt.Errorf("%w: %w", kind, fmt.Errorf(format, args...))
}

// BadParameter returns an ErrBadParameter.
func BadParameter(format string, args ...any) error { return Newf(ErrBadParameter, format, args...) }
