package edgefile

import "bytes"

const pajekValues = "the edge values"

// pajekReader reads a Pajek network: sections, each under a line that starts with a star.
type pajekReader struct {
	*lexer
	names    *labeller
	section  string
	started  bool // *Vertices has been read
	vertices uint64
	// firstMode is the number of vertices on the first side of a two-mode network, or 0.
	firstMode uint64
	cells     uint64 // read so far of a matrix
	label     []byte
}

func parsePajek(o *output) error {
	p := &pajekReader{lexer: newLexer(o), names: newLabeller(o)}
	defer p.names.close()
	if err := p.checkSoleWeight(); err != nil {
		return err
	}
	for p.nextContent('%') {
		var err error
		if p.peek() == '*' {
			err = p.startSection()
		} else {
			err = p.readLine()
		}
		if err != nil {
			return err
		}
	}
	if !p.started {
		return badFile(p.name, "the network has no *Vertices line")
	}
	if err := p.endSection(); err != nil {
		return err
	}
	if p.names.byID {
		p.declareNumbered("", p.vertices)
	}
	return p.names.release()
}

func (p *pajekReader) startSection() error {
	if err := p.endSection(); err != nil {
		return err
	}
	switch name := p.lowerWord(); name {
	case "*partition", "*vector", "*permutation", "*cluster", "*hierarchy":
		p.section = "other" // a project file keeps these beside its network
	case "*network", "*vertices":
		if name == "*vertices" && p.section == "other" {
			return nil
		}
		if p.started {
			return p.bad("the file holds a second network; save each to a file of its own")
		}
		p.section = name
		if name == "*vertices" {
			return p.readVertexCount()
		}
	case "*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix":
		if !p.started {
			return p.bad("*Vertices must come first")
		}
		p.section, p.cells = name, 0
	default:
		return p.bad("this kind of section is not supported")
	}
	return nil
}

func (p *pajekReader) readVertexCount() error {
	var ok bool
	p.vertices, ok = p.count()
	if ok && !p.atLineEnd() && p.peek() != '%' {
		p.firstMode, ok = p.count()
	}
	if !ok || p.firstMode > p.vertices {
		return p.bad("expected the number of vertices, and perhaps how many are of the first mode")
	}
	p.started = true
	return p.checkVertexCount(p.vertices)
}

func (p *pajekReader) endSection() error {
	switch rows, columns := p.matrixSize(); p.section {
	case "*vertices":
		p.names.expectLabels(p.vertices)
	case "*matrix":
		if p.cells != rows*columns {
			return badFile(p.name, "the matrix has %d of its %d by %d entries", p.cells, rows, columns)
		}
	}
	return nil
}

func (p *pajekReader) matrixSize() (rows, columns uint64) {
	if p.firstMode > 0 {
		return p.firstMode, p.vertices - p.firstMode
	}
	return p.vertices, p.vertices
}

func (p *pajekReader) readLine() error {
	switch p.section {
	case "*vertices":
		return p.forgive(p.readVertex())
	case "*arcs", "*edges":
		return p.forgive(p.readEdge())
	case "*arcslist", "*edgeslist":
		return p.forgive(p.readList())
	case "*matrix":
		return p.readCells()
	}
	return nil // a title, or a section that is not used
}

func (p *pajekReader) readVertex() error {
	id, err := p.vertex(p.vertices)
	if err != nil {
		return err
	}
	var written []byte
	if p.peek() != '"' {
		written = p.word()
	} else if text, closed := p.quoted(false); closed {
		written = text
	} else {
		return p.bad("the label's quote is not closed")
	}
	p.label, err = p.appendName(p.label[:0], written)
	if err == nil {
		p.names.addNumberedVertex(id, p.label)
	}
	return err
}

func (p *pajekReader) readEdge() error {
	source, target, err := p.ends(p.vertices, p.vertices)
	if err != nil {
		return err
	}
	// Drawing options, such as "c Blue", may follow with no value before them.
	word, weight := p.word(), 1.0
	if _, number := parseNumber(word); len(word) == 0 || !number && (word[0] == '%' || isLetter(word[0])) {
		p.unweighted++
	} else {
		p.weights = pajekValues
		if weight, err = p.edgeWeight(word); err != nil {
			return err
		}
	}
	p.names.addNumberedEdge(numbering{}, source, target, weight)
	return nil
}

func isLetter(c byte) bool { return (c|0x20)-'a' < 26 }

func (p *pajekReader) readList() error {
	source, err := p.vertex(p.vertices)
	for err == nil && !p.atLineEnd() {
		var target uint64
		// A minus sign only asks for a dotted line.
		target, err = p.parseVertex(bytes.TrimPrefix(p.word(), []byte("-")), p.vertices)
		if err == nil {
			p.unweighted++
			p.names.addNumberedEdge(numbering{}, source, target, 1)
		}
	}
	return err
}

func (p *pajekReader) readCells() error {
	rows, columns := p.matrixSize()
	for ; !p.atLineEnd(); p.cells++ {
		value, ok := parseNumber(p.word())
		switch {
		case !ok:
			return p.bad("an entry of the matrix is not a number")
		case p.cells == rows*columns:
			return p.bad("the matrix has more than %d by %d entries", rows, columns)
		case value == 0:
		case p.weighted && !isWeight(value):
			if err := p.forgive(p.bad(badWeight)); err != nil {
				return err
			}
		default:
			p.weights = pajekValues
			p.names.addNumberedEdge(numbering{}, p.cells/columns+1, p.firstMode+p.cells%columns+1, value)
		}
	}
	return nil
}
