package bulk

import (
	"bytes"
	"cmp"
	"encoding/binary"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/spool"
)

// rowList gathers the attributes of a load, and then hands them out in the order of their vertices' names.
type rowList struct {
	schema attr.Schema
	typer  attr.Typer
	// former has a name and its stored attributes for each vertex of the graph that the load started from.
	former *spool.Spool
	// given has each row of the input as a key that sorts by name, and then by its place in the input.
	given *spool.Spool
	count int64

	formerRows, givenRows rowQueue
	key                   []byte
}

func (l *load) keepRowsOf(graph *adjacency.Graph) error {
	l.rows.schema = *cmp.Or(l.schema, new(graph.Schema()))
	return graph.EachRow(l.ctx, func(name, stored string) error { return writeRow(l.rows.former, []byte(name), []byte(stored)) })
}

func writeRow(to *spool.Spool, name, attributes []byte) error {
	if err := to.WriteText(name); err != nil {
		return err
	}
	return to.WriteText(attributes)
}

func (r *rowList) add(row attr.Row) (err error) {
	if err := row.Check(); err != nil {
		return err
	}
	if r.schema, err = r.schema.WithKeysOf(row.Attributes); err != nil {
		return err
	}
	r.typer.Observe(row.Attributes)
	// A zero byte ends the name, so the bytes of UTF-8 are raised by one to make room for it.
	r.key = r.key[:0]
	for i := range len(row.Vertex) {
		r.key = append(r.key, row.Vertex[i]+1)
	}
	r.key = append(binary.BigEndian.AppendUint64(append(r.key, 0), uint64(r.count)), attr.Encode(row.Attributes)...)
	r.count++
	return r.given.WriteText(r.key)
}

// sortRows ends the gathering.
func (l *load) sortRows() (err error) {
	r := &l.rows
	l.counts.Rows = r.count
	if r.schema, err = r.schema.WithLabel(l.label); err != nil {
		return err
	}
	sorted := l.NewSpool()
	var name []byte
	err = l.sortText("attributes", "rows", r.given, r.count, func(key []byte) error {
		end := bytes.IndexByte(key, 0)
		name = name[:0]
		for _, b := range key[:end] {
			name = append(name, b-1)
		}
		return writeRow(sorted, name, key[end+1+8:])
	})
	if err != nil {
		return err
	}
	if err := r.formerRows.start(r.former); err != nil {
		return err
	}
	return r.givenRows.start(sorted)
}

// sortText visits the count texts of a spool in order, and removes it.
func (l *load) sortText(phase, unit string, texts *spool.Spool, count int64, visit func([]byte) error) error {
	defer texts.Remove()
	if count == 0 {
		return nil
	}
	advance := l.phase(phase, unit, 2*count)
	sorted := newTextSorter(l.scratch, l.memory, count, texts.Size())
	defer sorted.close()
	for r := texts.Read(); r.Left() > 0; advance(1) {
		text, err := r.Text()
		if err == nil {
			err = sorted.add(text, 0)
		}
		if err != nil {
			return err
		}
	}
	texts.Remove()
	return sorted.drain(func(text []byte, _ uint32) error {
		advance(1)
		return visit(text)
	})
}

// take returns the stored attributes of the next vertex, and how many of the input's rows set them.
func (r *rowList) take(name []byte) (stored string, given int64, err error) {
	for r.formerRows.isAt(name) && err == nil {
		stored, err = r.formerRows.take()
	}
	for ; r.givenRows.isAt(name) && err == nil; given++ {
		var encoded string
		if encoded, err = r.givenRows.take(); err == nil {
			stored, err = r.schema.Apply(stored, attr.Row{Vertex: string(name), Attributes: r.typer.Resolve(attr.Decode(encoded))})
		}
	}
	return stored, given, err
}

// rowQueue reads a spool of names, each followed by its attributes.
type rowQueue struct {
	rows   *spool.Spool
	reader *spool.Reader
	name   []byte // the next, and empty at the end
}

func (q *rowQueue) start(rows *spool.Spool) error {
	q.rows, q.reader = rows, rows.Read()
	return q.advance()
}

func (q *rowQueue) advance() error {
	q.name = q.name[:0]
	if q.reader.Left() == 0 {
		q.rows.Remove()
		return nil
	}
	name, err := q.reader.Text()
	q.name = append(q.name, name...)
	return err
}

func (q *rowQueue) isAt(name []byte) bool { return len(q.name) > 0 && bytes.Equal(q.name, name) }

func (q *rowQueue) take() (string, error) {
	text, err := q.reader.Text()
	if err != nil {
		return "", err
	}
	attributes := string(text)
	return attributes, q.advance()
}
