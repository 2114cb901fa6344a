package pebblekv

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/objstorage/objstorageprovider"
	"github.com/cockroachdb/pebble/v2/sstable"
	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/heatwalk/heatwalk/kv"
)

const (
	// Opening a store costs a little for each table, so they are large. A table's
	// index stays in memory while it is written, so they are not larger.
	tableSize = 256 << 20
	// Syncing as it goes keeps the last sync of a table, and so a cancellation, short.
	bytesPerSync = 2 << 20
)

// Loader builds a new database from sorted ranges, by writing them as tables
// and ingesting those. It implements kv.Loader.
type Loader struct {
	dir     string
	options Options
	writer  sstable.WriterOptions

	mu     sync.Mutex
	tables []string
}

// NewLoader starts a database in dir, which must not hold one. If the load
// fails, the caller removes dir.
func NewLoader(dir string, o Options) (*Loader, error) {
	return &Loader{dir: dir, options: o, writer: o.forWriter()}, o.Disk.MakeDir(dir)
}

// NewRange implements kv.Loader.
func (l *Loader) NewRange() kv.RangeWriter { return &rangeWriter{loader: l} }

func (l *Loader) newTable() (*sstable.Writer, error) {
	fsys := l.options.Disk.fs()
	l.mu.Lock()
	path := fsys.PathJoin(l.dir, fmt.Sprintf("load-%d", len(l.tables)))
	l.tables = append(l.tables, path)
	l.mu.Unlock()
	return newTableWriter(path, l.options.Disk, l.writer)
}

func newTableWriter(path string, d Disk, options sstable.WriterOptions) (*sstable.Writer, error) {
	file, err := d.fs().Create(path, vfs.WriteCategoryUnspecified)
	if err != nil {
		return nil, err
	}
	file = vfs.NewSyncingFile(file, vfs.SyncingFileOptions{BytesPerSync: bytesPerSync})
	return sstable.NewWriter(objstorageprovider.NewFileWritable(file), options), nil
}

// Commit makes the closed ranges a complete, durable database.
func (l *Loader) Commit(ctx context.Context) error {
	store, err := Open(l.dir, l.options)
	if err != nil {
		return err
	}
	err = store.use(ctx, func(db *pebble.DB) error { return db.Ingest(ctx, l.tables) })
	if closeErr := store.Close(); closeErr != nil {
		return closeErr // a failed write, which says more than what followed from it
	}
	return err
}

type rangeWriter struct {
	loader *Loader
	table  *sstable.Writer
	size   int
}

func (w *rangeWriter) Set(key, value []byte) (err error) {
	if w.table == nil {
		if w.table, err = w.loader.newTable(); err != nil {
			return err
		}
	}
	err = w.table.Set(key, value)
	w.size += len(key) + len(value)
	if w.size >= tableSize {
		return errors.Join(err, w.Close())
	}
	return err
}

func (w *rangeWriter) Close() error {
	table := w.table
	w.table, w.size = nil, 0
	if table == nil {
		return nil
	}
	return table.Close()
}
