package heatwalk

import (
	"github.com/heatwalk/heatwalk/adjacency/edgefile"
	"github.com/heatwalk/heatwalk/internal/errs"
)

// These errors come with detail added, so compare with [errors.Is].
var (
	// ErrNoStore is returned when a store must exist and its folder is missing or empty,
	// and to a reader whose store has been deleted.
	ErrNoStore = errs.ErrNoStore
	// ErrNotStore is returned for a file, or a folder that holds something other
	// than a store. Nothing in it has been changed.
	ErrNotStore = errs.ErrNotStore
	// ErrExists is returned by Ingest when the store has a graph and Replace is not
	// set, and by Backup when its destination is a store.
	ErrExists = errs.ErrExists
	// ErrInUse is returned at once to a writer when the store has another, in this
	// process or any other. It is also returned to a call that would wait for the
	// Update or the callback that it is made from.
	ErrInUse = errs.ErrInUse
	// ErrNewerFormat is returned for a store that a later release wrote in a format this one does not know.
	ErrNewerFormat = errs.ErrNewerFormat
	// ErrCorrupt is returned when a file of the store is missing or fails its checks.
	ErrCorrupt = errs.ErrCorrupt
	// ErrWriteFailed is returned when the disk refused a write to the store. The DB still
	// reads, and writes again by itself once the disk does, without the update that failed.
	// If it is closed before that, the update may be there. The error is also returned, for
	// good, if the store's files have been deleted or replaced.
	ErrWriteFailed = errs.ErrWriteFailed
	// ErrReadOnly is returned for a change to a read-only DB, to a graph at a URL, or in a View.
	ErrReadOnly = errs.ErrReadOnly
	// ErrUnavailable is returned when the server that holds a graph cannot be reached
	// in time, or refuses a request. A later call may succeed.
	ErrUnavailable = errs.ErrUnavailable
	// ErrClosed is returned by calls on a closed DB or an ended Tx, and may end those that were running.
	ErrClosed = errs.ErrClosed
	// ErrUnknownVertex is returned for a name that is not in the graph.
	ErrUnknownVertex = errs.ErrUnknownVertex
	// ErrBadParameter is returned for an option or a query parameter that is out
	// of range, or that the chosen method would ignore.
	ErrBadParameter = errs.ErrBadParameter
	// ErrBadInput is returned for edges that cannot be read. If one line is at
	// fault, the error is a [*LineError].
	ErrBadInput = errs.ErrBadInput
	// ErrOverBudget is returned for a query that does not fit the memory budget even alone.
	ErrOverBudget = errs.ErrOverBudget
)

// LineError is a bad line of an input file.
type LineError = edgefile.LineError
