package heatwalk

import (
	"context"

	"github.com/heatwalk/heatwalk/adjacency/bulk"
	"github.com/heatwalk/heatwalk/internal/store"
	"github.com/heatwalk/heatwalk/kv"
)

// Compact folds the pending changes into the stored lists, which makes queries
// faster. The DB does so by itself, in the background, once they are many. It
// rewrites the graph, and needs the disk for that. Queries and updates run beside it.
//
// As for Verify and Backup, progress may be nil, and is called on the caller's goroutine.
func (db *DB) Compact(ctx context.Context, progress func(Progress)) error {
	if err := db.writable(ctx); err != nil {
		return err
	}
	return db.writer.Compact(ctx, byPhase(progress))
}

// AwaitCompaction returns once the DB has no work to do in the background, or with
// the error of that work. Close abandons such work, so a program that updates a
// store and exits should call this first.
func (db *DB) AwaitCompaction(ctx context.Context) error {
	if err := db.writable(ctx); err != nil {
		return err
	}
	return db.writer.Await(ctx)
}

// Verify reads the whole store, and checks its checksums, the symmetry of its
// edges, and its degrees, names and counts. Damage is ErrCorrupt.
func (db *DB) Verify(ctx context.Context, progress func(Progress)) error {
	report := byPhase(progress)
	return db.at(ctx).with(func(v view) error {
		if err := db.backend.VerifyFiles(ctx, report); err != nil {
			return err
		}
		return v.Graph.Verify(ctx, func(done, total int64) { report("graph", "vertices", done, total) })
	})
}

// Backup copies the graph, as of one moment, into a new store in the folder dest.
// It checks what it copies, and updates go on beside it. To restore, open dest.
func (db *DB) Backup(ctx context.Context, dest string, progress func(Progress)) error {
	if err := db.ready(ctx); err != nil {
		return err
	}
	if local, hasFiles := db.backend.(*store.Store); hasFiles {
		return local.Backup(ctx, dest, byPhase(progress))
	}
	return db.at(ctx).with(func(v view) error {
		fill := func(out kv.Loader, _ bulk.Config) error { return v.copyTo(out, progress) }
		_, err := store.Load(ctx, dest, db.options.forStore(), false, fill)
		return err
	})
}

// CacheStats is the size of the result cache.
type CacheStats struct {
	Entries int64 `json:"entries"`
	// Bytes is the size of its files.
	Bytes int64 `json:"bytes"`
	// Limit is the most that Bytes grows to. It is 0 on a server, where they expire instead.
	Limit int64 `json:"limit"`
}

// CacheStats describes the result cache.
func (db *DB) CacheStats(ctx context.Context) (CacheStats, error) {
	return read(db.at(ctx), func(v view) (CacheStats, error) {
		stats, err := v.Results.Stats(ctx)
		return CacheStats(stats), err
	})
}

// ClearCache empties the result cache. It works on a read-only DB too.
func (db *DB) ClearCache(ctx context.Context) error {
	return db.at(ctx).with(func(v view) error { return v.Results.Clear(ctx) })
}
