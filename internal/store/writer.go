package store

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/change"
	"github.com/heatwalk/heatwalk/internal/progress"
	"github.com/heatwalk/heatwalk/internal/snapshot"
	"github.com/heatwalk/heatwalk/internal/store/folder"
)

// Writer is a transaction. It takes names, so that no caller sees a renumbering.
//
// Changes wait in a batch until that is full or the graph is read. Those that
// then outgrow their memory go into tables, which nobody else sees before the commit.
type Writer struct {
	// Tally counts the changes that have been applied.
	Tally change.Tally

	store *Store
	// on is what editor started from. If it has files of its own, the commit is a switch.
	on     *version
	from   folder.Marker // the files that are not its own
	editor *adjacency.Editor

	batch      []change.Change
	batchBytes int64
	// log has the changes again, while a compaction needs to carry them over.
	log *changeLog
}

// Write waits for its turn, runs work, and commits unless that fails.
func (s *Store) Write(ctx context.Context, work func(*Writer) error) error {
	if err := s.yieldToBackground(ctx); err != nil {
		return err
	}
	s.writers.Add(1)
	defer s.writers.Add(-1)
	var finish func() error
	err := s.inTurn(ctx, func() (err error) {
		defer func(start time.Time) { s.turnTime.Store(int64(time.Since(start))) }(time.Now())
		tip, err := s.pinTip()
		if err != nil {
			return err
		}
		w := s.newWriter(tip, tip.marker())
		defer w.end()
		w.log = s.startLog()
		before := tip.graph.Info()
		if err := work(w); err != nil {
			return err
		}
		if err := w.noteOutdated(ctx, before); err != nil {
			return err
		}
		finish, err = w.commit(ctx)
		return err
	})
	if err != nil {
		return err
	}
	return finish()
}

func (s *Store) inTurn(ctx context.Context, work func() error) error {
	if err := s.turn.take(ctx); err != nil {
		return err
	}
	defer s.turn.release()
	if err := s.resume(ctx); err != nil {
		return err
	}
	return work()
}

// pinTip is pin for whoever has the turn.
func (s *Store) pinTip() (*version, error) {
	if _, err := s.pin(); err != nil {
		return nil, err
	}
	return s.tip, nil // which has the same files
}

// newWriter takes over a hold of on.
func (s *Store) newWriter(on *version, from folder.Marker) *Writer {
	return &Writer{store: s, on: on, from: from, editor: on.graph.Edit()}
}

// moveTo continues the transaction on a version that has all its changes so far, and deletes those of its own files that are then unused.
func (w *Writer) moveTo(next *version) {
	former := w.on
	w.on = next.hold()
	w.editor = next.graph.Edit()
	former.release()
	w.store.folder.RemoveUnused(former.marker(), w.from, next.marker())
}

func (w *Writer) hasOwnFiles() bool { return !w.on.marker().Equal(w.from) }

// end deletes whatever has not been committed.
func (w *Writer) end() {
	w.log.close()
	w.on.release()
	if w.hasOwnFiles() {
		w.store.discard(w.on.marker(), w.from)
	}
}

// Change makes a change, or at least will before the graph is next read.
func (w *Writer) Change(ctx context.Context, c change.Change) error {
	switch c.Op {
	case change.Barrier:
		return w.Flush(ctx)
	case change.RemoveVertex, change.SetSchema:
		if err := w.Flush(ctx); err != nil {
			return err
		}
		w.log.add(c)
		if c.Op == change.RemoveVertex {
			return w.removeVertex(ctx, c.A)
		}
		schema, err := attr.DecodeSchema(c.A)
		if err != nil {
			return err
		}
		return w.editor.SetSchema(ctx, schema)
	}
	w.batch = append(w.batch, c)
	w.batchBytes += c.Bytes()
	if w.batchBytes < w.store.Shares.Batch {
		return nil
	}
	return w.Flush(ctx)
}

// EditSchema changes the schema. Its keys must keep their places.
func (w *Writer) EditSchema(ctx context.Context, edit func(*attr.Schema) error) error {
	if err := w.Flush(ctx); err != nil {
		return err
	}
	schema := w.editor.Graph().Schema()
	if err := edit(&schema); err != nil {
		return err
	}
	return w.Change(ctx, change.Change{Op: change.SetSchema, A: schema.Encode()})
}

// noteOutdated marks any saved communities, if the transaction has changed a vertex or an edge.
func (w *Writer) noteOutdated(ctx context.Context, before adjacency.Info) error {
	if err := w.Flush(ctx); err != nil {
		return err
	}
	if w.Tally.Added+w.Tally.Removed+w.Tally.Reweighted == 0 && sameTotals(before, w.editor.Info()) {
		return nil
	}
	if schema, changed := w.editor.Graph().Schema().WithOutdated(); changed {
		return w.Change(ctx, change.Change{Op: change.SetSchema, A: schema.Encode()})
	}
	return nil
}

func sameTotals(a, b adjacency.Info) bool { return a.Vertices == b.Vertices && a.Edges == b.Edges }

func (w *Writer) changeAll(ctx context.Context, log *changeLog, report progress.Func) error {
	advance := progress.Start(report, "update", "edges", log.count)
	err := log.each(func(changes []change.Change) error {
		for _, c := range changes {
			if err := w.Change(ctx, c); err != nil {
				return err
			}
		}
		advance(int64(len(changes)))
		return nil
	})
	if err != nil {
		return err
	}
	return w.Flush(ctx)
}

// Flush applies the changes that are waiting.
func (w *Writer) Flush(ctx context.Context) error {
	if len(w.batch) == 0 {
		return nil
	}
	label := w.editor.Graph().Schema().Label
	if err := w.editor.Apply(ctx, w.batch, &w.Tally); err != nil {
		return err
	}
	// The label is chosen among the keys of one batch, so a compaction must repeat that batch as it was.
	if w.editor.Graph().Schema().Label != label {
		barrier := []change.Change{{Op: change.Barrier}}
		w.batch = slices.Concat(barrier, w.batch, barrier)
	}
	for _, c := range w.batch {
		w.log.add(c)
	}
	clear(w.batch)
	w.batch = w.batch[:0]
	w.batchBytes = 0
	return w.makeRoom(ctx)
}

// Snapshot returns the graph with the changes that have been applied.
func (w *Writer) Snapshot() snapshot.Snapshot {
	s := w.store.snapshotOf(w.on.hold())
	s.Graph = w.editor.Graph()
	s.Uncommitted = true
	return s
}

// removeVertex removes a vertex and its edges, if it is there.
func (w *Writer) removeVertex(ctx context.Context, name string) error {
	before := w.Snapshot()
	defer before.Release()
	r := before.Graph.NewReader()
	v, found, err := r.Number(ctx, name)
	if err != nil || !found {
		return err
	}
	err = r.EachPiece(ctx, v, func(neighbors []uint32, weights []float64) error {
		if err := w.editor.RemoveEdges(ctx, v, neighbors, weights); err != nil {
			return err
		}
		return w.makeRoom(ctx)
	})
	if err != nil {
		return err
	}
	if err := w.editor.RemoveVertex(ctx, v); err != nil {
		return err
	}
	return w.makeRoom(ctx)
}

// makeRoom spills the changes in memory once there are too many. The journal counts too, since it also has those that later ones have undone.
func (w *Writer) makeRoom(ctx context.Context) error {
	most, bytes := w.store.Shares.Changes, w.editor.Info().PendingBytes
	if bytes <= most && (bytes == 0 || w.on.upTo.length <= most/4) {
		return nil
	}
	return w.spill(ctx)
}

// spill moves the changes in memory to a table. That is also all that upgrades a store of format 1.
func (w *Writer) spill(ctx context.Context) error {
	if w.on.format == 1 {
		if err := w.editor.AddUpAgain(ctx); err != nil {
			return err
		}
	}
	s, graph := w.store, w.editor.Graph()
	// The transaction's own tables are not the background's to merge, so the new one takes them in.
	tables := w.on.tables
	if len(tables) >= mostTables {
		return errors.Join(errors.New("the store's pending changes cannot be merged; compact it"), s.lastSetback())
	}
	firstOwn := slices.IndexFunc(tables, func(t *table) bool { return !slices.Contains(w.from.Tables, t.file) })
	keep := len(tables)
	if firstOwn >= 0 {
		keep = firstOwn + tablesToKeep(tables[firstOwn:], graph.Info().PendingBytes/2)
	}
	return s.life.run(ctx, func(ctx context.Context) error {
		t, err := s.writeTable(ctx, w.on.generation, graph, keep)
		if err != nil {
			return err
		}
		defer t.release()
		w.moveTo(onlyTables(w.on.generation, append(slices.Clip(tables[:keep]), t), folder.NewJournalName()))
		return nil
	})
}

// commit is called in a turn. The function that it returns is called after the turn, and says whether the commit is durable.
func (w *Writer) commit(ctx context.Context) (finish func() error, err error) {
	s := w.store
	if err := w.Flush(ctx); err != nil {
		return nil, err
	}
	if w.on.format == 1 && w.editor.Info() != w.on.graph.Info() {
		if err := w.spill(ctx); err != nil {
			return nil, err
		}
	}
	err = s.life.run(ctx, func(ctx context.Context) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		next := *w.on
		var record []byte
		next.graph, record = w.editor.Commit()
		record, next.upTo = next.upTo.frame(record)
		if !w.hasOwnFiles() {
			finish = s.join(&next, record)
		} else if finish, err = s.commitFiles(&next, record); err != nil {
			return err
		}
		w.on = &next
		w.from = next.marker()
		s.carryOver(w.log)
		s.startDueWork()
		return nil
	})
	return finish, err
}

// commitFiles commits a transaction's own files, with a new journal for its last record.
func (s *Store) commitFiles(next *version, record []byte) (finish func() error, err error) {
	if err := s.sync(); err != nil {
		return nil, err
	}
	if err := writeJournal(s.folder.Disk, next.path(next.journal), record); err != nil {
		return nil, s.fail(err)
	}
	tidy, err := s.switchTo(next)
	return func() error {
		tidy()
		return nil
	}, err
}
