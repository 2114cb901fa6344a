package bulk

import (
	"errors"

	"github.com/heatwalk/heatwalk/adjacency/internal/layout"
	"github.com/heatwalk/heatwalk/internal/spool"
	"github.com/heatwalk/heatwalk/internal/words"
	"github.com/heatwalk/heatwalk/kv"
)

// indexWriter writes what is found by a vertex's name, and gathers the postings.
type indexWriter struct {
	*load
	degrees           *layout.DegreeTable
	namesOut, rowsOut kv.RangeWriter
	postings          *spool.Spool
	posted            int64
	key, value        []byte
}

// writeIndexes writes the keys that lead from a name to its number and its attributes, and from a word or a label to a vertex.
func (l *load) writeIndexes(order *vertexOrder) error {
	if err := l.sortRows(); err != nil {
		return err
	}
	w := &indexWriter{load: l, degrees: layout.NewDegreeTable(order.degrees), namesOut: l.out.NewRange(), rowsOut: l.out.NewRange(), postings: l.NewSpool()}
	if err := closeAfter(w.addAll(order.names), w.namesOut, w.rowsOut); err != nil {
		return err
	}
	out := l.out.NewRange()
	return closeAfter(l.sortText("words", "words", w.postings, w.posted, func(key []byte) error { return out.Set(key, nil) }), out)
}

func (w *indexWriter) addAll(names *spool.Spool) error {
	if !w.rows.schema.IsZero() {
		if err := w.rowsOut.Set([]byte(layout.RowKey("")), []byte(w.rows.schema.Encode())); err != nil {
			return err
		}
	}
	advance := w.phase("index", "vertices", 2*w.counts.Vertices)
	sorted := newTextSorter(w.scratch, w.memory, w.counts.Vertices, names.Size())
	defer sorted.close()
	r := names.Read()
	for v := range uint32(w.counts.Vertices) {
		name, err := r.Text()
		if err == nil {
			err = sorted.add(name, v)
		}
		if err != nil {
			return err
		}
		advance(1)
	}
	err := sorted.drain(func(name []byte, vertex uint32) error {
		advance(1)
		return w.add(name, vertex)
	})
	if err == nil && len(w.rows.formerRows.name)+len(w.rows.givenRows.name) > 0 {
		return errors.New("some attributes belong to no vertex")
	}
	return err
}

func (w *indexWriter) add(name []byte, vertex uint32) error {
	w.key, w.value = layout.AppendNameKey(w.key[:0], name), layout.AppendVertex(w.value[:0], vertex)
	if err := w.namesOut.Set(w.key, w.value); err != nil {
		return err
	}
	stored, given, err := w.rows.take(name)
	if err != nil {
		return err
	}
	if given > 0 && w.degrees.Degree(vertex) == 0 {
		w.counts.IsolatedRows += given
	}
	label := ""
	if stored != "" {
		attributes, err := w.rows.schema.Read("", stored)
		if err != nil {
			return err
		}
		label = w.rows.schema.LabelOf(attributes)
		if err := w.rowsOut.Set([]byte(layout.RowKey(string(name))), []byte(stored)); err != nil {
			return err
		}
	}
	if label == "" && words.IsPlain(name) {
		return nil
	}
	for _, key := range layout.Postings(string(name), label, vertex) {
		w.posted++
		if err := w.postings.WriteText([]byte(key)); err != nil {
			return err
		}
	}
	return nil
}
