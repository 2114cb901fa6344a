// Only the promise of compatibility keeps these exports: heatwalk itself does not need them.

package kv

import "context"

// Store is a Reader that also takes writes.
type Store interface {
	Reader
	// Apply makes all of the writes, in order, or none.
	Apply(ctx context.Context, writes []Write) error
	Close() error
}

// Op is the kind of a Write.
type Op uint8

// The kinds of Write.
const (
	// Set stores Value under Key.
	Set Op = iota
	// Delete removes Key.
	Delete
	// DeleteRange removes the keys in [Key, Value).
	DeleteRange
)

// Write is one change to a Store.
type Write struct {
	Op         Op
	Key, Value []byte
}
