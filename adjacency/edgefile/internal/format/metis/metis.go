// Package metis reads METIS graphs: a line of sizes, and then each vertex's
// neighbours on a line of its own. Every edge is listed at both of its ends, and
// is emitted at the one with the lower number.
package metis

import (
	"encoding/binary"
	"hash/maphash"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/input"
	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/structured"
)

// parser is the state of reading one file.
type parser struct {
	*structured.Lexer
	vertices, edges uint64
	leading         uint64 // sizes and weights of the vertex, before its neighbours
	edgeWeights     bool
	seed            maphash.Seed

	entries, loops uint64
	// An edge's hash is added to balance at its lower end and subtracted at its
	// upper end, so balance finishes at 0 if every edge is listed at both.
	balance uint64

	// In METIS, the format code 100 puts a vertex's size before its neighbours. In
	// the 10th DIMACS Challenge, it only allows loops and repeated edges. So the
	// first number of each line waits in undecided, until the number of edges shows
	// whether it is a size or a neighbour.
	ambiguous bool
	undecided *structured.Pairs
}

// Parse adds the vertices and edges of the file to o.
func Parse(o *structured.Output) error {
	p := &parser{Lexer: structured.NewLexer(o), seed: maphash.MakeSeed(), undecided: structured.NewPairs(o)}
	defer p.undecided.Close()
	if err := p.readSizes(); err != nil {
		return err
	}
	var v uint64
	for p.NextLine() {
		switch c := p.Peek(); {
		case c == '%', c == '\n' && v == p.vertices:
		case v == p.vertices:
			return p.BadHere("the graph has more lines than the %d vertices that it declares", p.vertices)
		default:
			v++
			if err := p.readNeighbours(v); err != nil {
				return err
			}
		}
	}
	// Editors drop a last line that is blank, and the edges are counted below.
	if v+1 < p.vertices {
		return p.CheckDeclared(v, p.vertices, "vertices")
	}
	if err := p.checkEdges(); err != nil {
		return err
	}
	p.DeclareNumbered("", p.vertices)
	return nil
}

func (p *parser) readSizes() error {
	if !p.NextContent('%') {
		return p.BadFile("the graph has no line of sizes")
	}
	sizes, given := [4]uint64{}, 0
	for ok := true; ok && given < len(sizes) && !p.AtLineEnd(); given++ {
		sizes[given], ok = p.WholeNumber()
		if !ok {
			given = -1
		}
	}
	code, vertexWeights := sizes[2], max(sizes[3], 1)
	if given < 2 || !p.AtLineEnd() || code > 111 || code%10 > 1 || code/10%10 > 1 {
		return p.BadHere("expected the numbers of vertices and edges, and perhaps a code such as 011")
	}
	p.vertices, p.edges = sizes[0], sizes[1]
	p.leading, p.edgeWeights, p.ambiguous = code/100+code/10%10*vertexWeights, code%10 == 1, code == 100
	if err := p.CheckVertexCount(p.vertices); err != nil {
		return err
	}
	if p.edgeWeights {
		return p.DeclareWeights("the edge weights")
	}
	return p.DeclareWeights("")
}

// readNeighbours reads the line of vertex v. Only a bad weight can be skipped:
// skipping anything else would leave an edge listed at one end.
func (p *parser) readNeighbours(v uint64) error {
	for i := uint64(0); i < p.leading && (!p.ambiguous || !p.AtLineEnd()); i++ {
		number, ok := p.WholeNumber()
		if !ok {
			return p.BadHere("the vertex's size or weight is missing or not a whole number")
		}
		if p.ambiguous {
			var pair [16]byte
			binary.LittleEndian.PutUint64(pair[:], v)
			binary.LittleEndian.PutUint64(pair[8:], number)
			p.undecided.Add(pair[:8], pair[8:])
		}
	}
	for !p.AtLineEnd() {
		u, err := p.Vertex(p.vertices)
		if err != nil {
			return err
		}
		weight := 1.0
		if p.edgeWeights {
			var ok bool
			weight, ok = input.ParseNumber(p.Word())
			if !ok {
				return p.BadHere("the weight of the edge to %d is missing or not a number", u)
			}
		}
		if err := p.addEntry(v, u, weight); err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) addEntry(v, u uint64, weight float64) error {
	type listed struct {
		low, high uint64
		weight    float64
	}
	edge := listed{low: min(u, v), high: max(u, v)}
	weight, isWeight := p.AsWeight(weight)
	if p.Weighted && isWeight {
		edge.weight = weight
	}
	p.entries++
	switch {
	case u < v:
		p.balance -= maphash.Comparable(p.seed, edge)
		return nil
	case u > v:
		p.balance += maphash.Comparable(p.seed, edge)
	default:
		p.loops++
	}
	if p.Weighted && !isWeight {
		return p.SkipIfBad(p.BadHere(input.BadWeight))
	}
	p.AddNumbered(structured.Numbering{}, v, u, weight)
	return nil
}

func (p *parser) checkEdges() error {
	if p.ambiguous && p.entries+uint64(p.undecided.Count) == p.edges {
		for key, value := range p.undecided.All() {
			v, u := binary.LittleEndian.Uint64(key), binary.LittleEndian.Uint64(value)
			if u < 1 || u > p.vertices {
				return p.BadFile("vertex %d has the neighbour %d, which is not from 1 to %d", v, u, p.vertices)
			}
			if err := p.addEntry(v, u, 1); err != nil {
				return err
			}
		}
	} else if pairs := (p.entries - p.loops) / 2; pairs != p.edges && pairs+p.loops != p.edges && p.entries/2 != p.edges {
		return p.CheckDeclared(pairs+p.loops, p.edges, "edges")
	}
	if p.balance != 0 {
		return p.BadFile("an edge is listed at only one of its ends, or with two weights")
	}
	return nil
}
