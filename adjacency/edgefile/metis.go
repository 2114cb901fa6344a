package edgefile

import (
	"encoding/binary"
	"hash/maphash"
)

// metisReader reads METIS: a line of sizes, and then each vertex's neighbours
// on a line of its own. Every edge is listed at both ends and emitted at the lower.
type metisReader struct {
	*lexer
	vertices, edges uint64
	leading         uint64 // sizes and weights of the vertex, before its neighbours
	edgeWeights     bool
	seed            maphash.Seed

	entries, loops uint64
	// balance gains a hash at an edge's lower end and loses it at the upper, so
	// it ends at 0 if the lists agree.
	balance uint64

	// The code 100 means a size before the neighbours in METIS, but loops and
	// repeats in the 10th DIMACS Challenge. The first number of each line waits
	// in undecided until the counts show which.
	ambiguous bool
	undecided spool
}

func parseMETIS(o *output) error {
	m := &metisReader{lexer: newLexer(o), seed: maphash.MakeSeed(), undecided: spool{out: o}}
	defer m.undecided.close()
	if err := m.readSizes(); err != nil {
		return err
	}
	var v uint64
	for m.nextLine() {
		switch c := m.peek(); {
		case c == '%', c == '\n' && v == m.vertices:
		case v == m.vertices:
			return m.bad("the graph has more lines than the %d vertices that it declares", m.vertices)
		default:
			v++
			if err := m.readNeighbours(v); err != nil {
				return err
			}
		}
	}
	// Editors drop a last line that is blank, and the edges are counted below.
	if v+1 < m.vertices {
		return m.checkDeclared(v, m.vertices, "vertices")
	}
	if err := m.checkEdges(); err != nil {
		return err
	}
	m.declareNumbered("", m.vertices)
	return nil
}

func (m *metisReader) readSizes() error {
	if !m.nextContent('%') {
		return badFile(m.name, "the graph has no line of sizes")
	}
	sizes, given := [4]uint64{}, 0
	for ok := true; ok && given < len(sizes) && !m.atLineEnd(); given++ {
		sizes[given], ok = m.count()
		if !ok {
			given = -1
		}
	}
	code, vertexWeights := sizes[2], max(sizes[3], 1)
	if given < 2 || !m.atLineEnd() || code > 111 || code%10 > 1 || code/10%10 > 1 {
		return m.bad("expected the numbers of vertices and edges, and perhaps a code such as 011")
	}
	m.vertices, m.edges = sizes[0], sizes[1]
	m.leading, m.edgeWeights, m.ambiguous = code/100+code/10%10*vertexWeights, code%10 == 1, code == 100
	if err := m.checkVertexCount(m.vertices); err != nil {
		return err
	}
	if m.edgeWeights {
		return m.declareWeights("the edge weights")
	}
	return m.declareWeights("")
}

// readNeighbours forgives only a bad weight, as any other fault unpairs the lists.
func (m *metisReader) readNeighbours(v uint64) error {
	for i := uint64(0); i < m.leading && (!m.ambiguous || !m.atLineEnd()); i++ {
		number, ok := m.count()
		if !ok {
			return m.bad("the vertex's size or weight is missing or not a whole number")
		}
		if m.ambiguous {
			var pair [16]byte
			binary.LittleEndian.PutUint64(pair[:], v)
			binary.LittleEndian.PutUint64(pair[8:], number)
			m.undecided.add(pair[:8], pair[8:])
		}
	}
	for !m.atLineEnd() {
		u, err := m.vertex(m.vertices)
		if err != nil {
			return err
		}
		weight := 1.0
		if m.edgeWeights {
			var ok bool
			weight, ok = parseNumber(m.word())
			if !ok {
				return m.bad("the weight of the edge to %d is missing or not a number", u)
			}
		}
		if err := m.addEntry(v, u, weight); err != nil {
			return err
		}
	}
	return nil
}

func (m *metisReader) addEntry(v, u uint64, weight float64) error {
	type listed struct {
		low, high uint64
		weight    float64
	}
	edge := listed{low: min(u, v), high: max(u, v)}
	if m.weighted && isWeight(weight) {
		edge.weight = weight
	}
	m.entries++
	switch {
	case u < v:
		m.balance -= maphash.Comparable(m.seed, edge)
		return nil
	case u > v:
		m.balance += maphash.Comparable(m.seed, edge)
	default:
		m.loops++
	}
	if m.weighted && !isWeight(weight) {
		return m.forgive(m.bad(badWeight))
	}
	m.addNumbered(numbering{}, v, u, weight)
	return nil
}

func (m *metisReader) checkEdges() error {
	if m.ambiguous && m.entries+uint64(m.undecided.count) == m.edges {
		for key, value := range m.undecided.all() {
			v, u := binary.LittleEndian.Uint64(key), binary.LittleEndian.Uint64(value)
			if u < 1 || u > m.vertices {
				return badFile(m.name, "vertex %d has the neighbour %d, which is not from 1 to %d", v, u, m.vertices)
			}
			if err := m.addEntry(v, u, 1); err != nil {
				return err
			}
		}
	} else if pairs := (m.entries - m.loops) / 2; pairs != m.edges && pairs+m.loops != m.edges && m.entries/2 != m.edges {
		return m.checkDeclared(pairs+m.loops, m.edges, "edges")
	}
	if m.balance != 0 {
		return badFile(m.name, "an edge is listed at only one of its ends, or with two weights")
	}
	return nil
}
