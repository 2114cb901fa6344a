package heatwalk

import (
	"context"

	"github.com/heatwalk/heatwalk/internal/naming"
)

// EraseReport is the graph after [DB.Erase], and what became of the names.
type EraseReport struct {
	Info
	// Erased counts the vertices that were in the graph, and Absent has the names of the others.
	Erased int64    `json:"erased"`
	Absent []string `json:"absent,omitempty"`
	// Notices are for people. They say which of the Absent are labels, and how to erase their vertices.
	Notices []string `json:"notices,omitempty"`
}

// Erase removes some vertices, by name or label, with their edges and attributes, and then every file of the store
// that has held their names: the journal, the former lists and the cached results.
// It compacts the store to do so, so pass all the names in one call.
//
// The vertices are gone from the graph first. If it fails after that, or the process
// is killed, call it again: a name that is absent is no error, and its traces go too.
//
// A repeat removes no other vertex. So a label counts only if it is not a whole number, and no
// name uses the same classes of character; "label [name]" needs neither. A call whose repeat
// would still find a vertex is ErrBadParameter, and changes nothing.
func (db *DB) Erase(ctx context.Context, vertices []string, progress func(Progress)) (*EraseReport, error) {
	if err := db.writable(ctx); err != nil {
		return nil, err
	}
	if err := checkNames(vertices); err != nil {
		return nil, err
	}
	var names, notices []string
	err := db.at(ctx).with(func(v view) (err error) {
		names, notices, err = naming.ResolveToErase(ctx, v.Graph, vertices)
		return err
	})
	if err != nil {
		return nil, err
	}
	erased, err := db.writer.Erase(ctx, names, byPhase(progress))
	if err != nil {
		return nil, err
	}
	return &EraseReport{newInfo(erased.Facts), erased.Erased, erased.Absent, notices}, nil
}
