package structured

import (
	"encoding/binary"
	"math"
	"strconv"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/input"
	"github.com/heatwalk/heatwalk/internal/attr"
)

// Labeller names vertices by their labels if all have distinct ones, and else
// by their ids. Until it knows which, it holds the edges back in spools.
type Labeller struct {
	*Output
	ByID     bool   // labels have been given up
	labelled bool   // some vertex has a label
	vertices *Pairs // id → label
	labels   *Pairs // label → nothing
	edges    *Pairs // source → weight, line and target
	rows     *Pairs // id → label and attributes

	ids, value []byte // reused buffers
}

// NewLabeller returns a labeller. The caller must Close it, and call Finish after the last edge.
func NewLabeller(o *Output) *Labeller {
	return &Labeller{Output: o, vertices: NewPairs(o), labels: NewPairs(o), edges: NewPairs(o), rows: NewPairs(o)}
}

// Close frees the scratch files.
func (l *Labeller) Close() {
	l.vertices.Close()
	l.labels.Close()
	l.edges.Close()
	l.rows.Close()
}

// AddVertex declares a vertex. An empty label means that it has none.
func (l *Labeller) AddVertex(id, label []byte) {
	if len(label) == 0 {
		l.UseIDs()
	}
	l.labelled = l.labelled || len(label) > 0
	if l.ByID {
		l.Add(id, nil, 1)
		return
	}
	l.vertices.Add(id, label)
	l.labels.Add(label, nil)
}

// DescribeVertex gives the vertex that has just been added its attributes, if it has any.
func (l *Labeller) DescribeVertex(id, label []byte, attributes attr.Attributes) {
	if l.ByID {
		l.Describe(string(id), attributes)
	} else if !attributes.IsZero() {
		l.value = appendPair(l.value[:0], label, []byte(attr.Encode(attributes)))
		l.rows.Add(id, l.value)
	}
}

// emitRows emits the attributes that were held back. They go before the edges, so that a preview sees them.
func (l *Labeller) emitRows() {
	for id, value := range l.rows.All() {
		name, attributes := firstPair(value)
		if l.ByID {
			name = id
		}
		l.Describe(string(name), attr.Decode(string(attributes)))
	}
	l.rows.Close()
}

// AddNumberedVertex is AddVertex for an id that is a number.
func (l *Labeller) AddNumberedVertex(id uint64, label []byte) {
	l.ids = strconv.AppendUint(l.ids[:0], id, 10)
	l.AddVertex(l.ids, label)
}

// AddEdge adds an edge between two ids. line is for the message if no vertex has one of them.
func (l *Labeller) AddEdge(source, target []byte, weight float64, line int64) {
	if l.ByID {
		l.Add(source, target, weight)
		return
	}
	l.edges.Add(source, l.packEdge(weight, line, target))
}

// AddNumberedEdge is AddEdge for ids that are numbers. prefix applies only once ByID is set.
func (l *Labeller) AddNumberedEdge(prefix Numbering, source, target uint64, weight float64) {
	if l.ByID {
		l.AddNumbered(prefix, source, target, weight)
		return
	}
	l.ids = strconv.AppendUint(l.ids[:0], source, 10)
	middle := len(l.ids)
	l.ids = strconv.AppendUint(l.ids, target, 10)
	l.AddEdge(l.ids[:middle], l.ids[middle:], weight, 0) // the numbers are in range, so no line is needed
}

func (l *Labeller) packEdge(weight float64, line int64, end []byte) []byte {
	l.value = binary.AppendUvarint(l.value[:0], uint64(line))
	if l.Weighted {
		l.value = binary.LittleEndian.AppendUint64(l.value, math.Float64bits(weight))
	}
	l.value = append(l.value, end...)
	return l.value
}

func (l *Labeller) unpackEdge(value []byte) (weight float64, line int64, end []byte) {
	number, n := binary.Uvarint(value)
	if !l.Weighted {
		return 1, int64(number), value[n:]
	}
	return math.Float64frombits(binary.LittleEndian.Uint64(value[n:])), int64(number), value[n+8:]
}

// UseIDs gives up on labels and emits what was held back.
func (l *Labeller) UseIDs() {
	if l.ByID {
		return
	}
	l.ByID = true
	l.emitRows()
	for source, value := range l.edges.All() {
		weight, _, target := l.unpackEdge(value)
		l.Add(source, target, weight)
	}
	for id := range l.vertices.All() {
		l.Add(id, nil, 1)
	}
	l.Close()
}

// ExpectLabels gives up on labels unless count vertices have had one.
func (l *Labeller) ExpectLabels(count uint64) {
	if uint64(l.vertices.Count) < count {
		l.UseIDs()
	}
}

// Finish emits what is still held back.
func (l *Labeller) Finish() error {
	if l.vertices.Count == 0 {
		l.UseIDs()
	}
	if l.ByID {
		if l.labelled {
			l.Notice("vertices go by their ids, as not all have a label")
		}
		return nil
	}
	if repeated := Join(l.labels, NewPairs(l.Output), nil); repeated != nil {
		l.Notice("vertices go by their ids, as some share a label, such as %q", input.Excerpt(repeated))
		l.UseIDs()
		return nil
	}
	l.labels.Close()
	l.Detected.Source, l.Detected.Target = "label", "label"
	l.emitRows()

	byTarget := NewPairs(l.Output)
	defer byTarget.Close()
	err := l.relabel(l.edges, func(source, target []byte, weight float64, line int64) {
		byTarget.Add(target, l.packEdge(weight, line, source))
	})
	if err != nil {
		return err
	}
	l.edges.Close()
	err = l.relabel(byTarget, func(target, source []byte, weight float64, _ int64) { l.Add(source, target, weight) })
	if err != nil {
		return err
	}
	for _, label := range l.vertices.All() {
		l.Add(label, nil, 1)
	}
	return nil
}

// relabel looks up the id that each of edges is keyed by, and visits its label
// with the edge's other end.
func (l *Labeller) relabel(edges *Pairs, visit func(label, other []byte, weight float64, line int64)) (err error) {
	repeated := Join(l.vertices, edges, func(id, value, label []byte) {
		switch weight, line, other := l.unpackEdge(value); {
		case err != nil:
		case label == nil:
			err = l.SkipIfBad(l.BadLine(line, id, "the edge has an id that no vertex has"))
		default:
			visit(label, other, weight, line)
		}
	})
	if repeated != nil {
		return l.BadFile("two vertices have the id %q", input.Excerpt(repeated))
	}
	return err
}
