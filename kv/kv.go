// Package kv is what heatwalk asks of a key-value engine: batched point reads,
// ordered scans and a sorted bulk load. Each engine is a subpackage.
//
// An application does not need this package: it imports heatwalk.
package kv

import "context"

// Reader reads keys. It is safe for concurrent use. Slices passed to a visit
// function are valid only during that call.
type Reader interface {
	// Get calls visit, in order and on the caller's goroutine, for each of the
	// ascending keys that exists. One call is the unit that an engine overlaps
	// or pipelines, so callers ask for all they need at once.
	Get(ctx context.Context, keys [][]byte, visit func(i int, value []byte) error) error
	// Scan visits the keys in [from, to) in order, until visit returns false.
	Scan(ctx context.Context, from, to []byte, visit func(key, value []byte) (more bool, err error)) error
}

// Loader fills a new store.
type Loader interface {
	// NewRange starts a run of keys that overlaps no other. Several may be
	// written at once, each by one goroutine.
	NewRange() RangeWriter
}

// RangeWriter takes strictly ascending keys.
type RangeWriter interface {
	Set(key, value []byte) error
	Close() error
}
