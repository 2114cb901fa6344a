package overlay

import (
	"encoding/binary"

	"github.com/heatwalk/heatwalk/adjacency/internal/layout"
	"github.com/heatwalk/heatwalk/internal/errs"
)

// Totals is a graph's counts.
type Totals struct {
	Vertices, Edges int64
	// Weight is the sum of all weighted degrees.
	Weight   float64
	Weighted bool
	// Pending counts the changes since the graph was built.
	Pending int64
}

// Record is one commit, as docs/storage.md lays it out.
type Record struct {
	Totals
	// Names are those of the vertices that the commit gave numbers to, in order.
	Names []string
	Layer *Layer
}

// Encode returns the record's bytes.
func (r Record) Encode() (value []byte) {
	number := func(n uint64) { value = binary.AppendUvarint(value, n) }
	weighted, l := uint64(0), r.Layer
	if r.Weighted {
		weighted = 1
	}
	for _, n := range []uint64{uint64(r.Vertices), uint64(r.Edges), uint64(r.Pending), weighted} {
		number(n)
	}
	value = layout.AppendWeight(value, r.Weight)
	number(uint64(len(r.Names)))
	for _, name := range r.Names {
		number(uint64(len(name)))
		value = append(value, name...)
	}
	number(uint64(len(l.states)))
	number(uint64(len(l.changes.Neighbors)))
	var nextVertex, nextNeighbor uint32
	for i, s := range l.states {
		changes := l.changesAt(i)
		number(uint64(s.Vertex - nextVertex))
		number(uint64(s.Len + 1)) // Removed wraps to 0
		value = layout.AppendWeight(value, s.Degree)
		number(uint64(len(changes.Neighbors)))
		nextVertex, nextNeighbor = s.Vertex+1, 0
		for j, u := range changes.Neighbors {
			number(uint64(u - nextNeighbor))
			value, nextNeighbor = layout.AppendWeight(value, changes.Weights[j]), u+1
		}
	}
	return value
}

// decoder reads varints. After one is out of range, all are 0.
type decoder struct {
	rest []byte
	bad  bool
}

func (d *decoder) below(bound uint64) uint64 {
	x, n := binary.Uvarint(d.rest)
	d.bad = d.bad || n <= 0 || x >= bound
	if d.bad {
		return 0
	}
	d.rest = d.rest[n:]
	return x
}

// count reads the number of things that follow, each of at least a byte.
func (d *decoder) count() int { return int(d.below(uint64(len(d.rest)))) }

func (d *decoder) weight() float64 {
	weight, ok := layout.WeightOf(d.below(1<<64 - 1))
	d.bad = d.bad || !ok
	return weight
}

// DecodeRecord reads a record of a graph that has so far given out so many numbers.
func DecodeRecord(value []byte, numbered uint32) (r Record, err error) {
	d := &decoder{rest: value}
	r.Totals = Totals{
		Vertices: int64(d.below(layout.MaxVertices + 1)), Edges: int64(d.below(1 << 62)), Pending: int64(d.below(1 << 62)),
		Weighted: d.below(2) == 1, Weight: d.weight(),
	}
	for range d.count() {
		length := min(d.count(), len(d.rest))
		r.Names, d.rest = append(r.Names, string(d.rest[:length])), d.rest[length:]
	}
	bound, vertices := min(uint64(numbered)+uint64(len(r.Names)), layout.MaxVertices), d.count()
	l := newLayer(vertices, d.count())
	var nextVertex, nextNeighbor uint64
	for ; vertices > 0 && !d.bad; vertices-- {
		s := State{uint32(nextVertex + d.below(bound-nextVertex)), uint32(d.below(bound+1)) - 1, d.weight()}
		nextVertex, nextNeighbor = uint64(s.Vertex)+1, 0
		for n := d.count(); n > 0 && !d.bad; n-- {
			u := nextNeighbor + d.below(bound-nextNeighbor)
			l.changes.add(uint32(u), d.weight())
			nextNeighbor = u + 1
		}
		l.endVertex(s)
	}
	if d.bad || len(d.rest) > 0 {
		return Record{}, errs.Newf(errs.ErrCorrupt, "a pending change does not decode")
	}
	r.Layer = l.index()
	return r, nil
}
