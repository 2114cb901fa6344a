// Package dimacs reads the graphs of the DIMACS challenges, in which the first
// letter of each line gives its kind.
package dimacs

import "github.com/heatwalk/heatwalk/adjacency/edgefile/internal/structured"

// parser is the state of reading one file.
type parser struct {
	*structured.Lexer
	problem         string
	vertices, edges uint64
	seen            uint64
}

// Parse adds the vertices and edges of the file to o.
func Parse(o *structured.Output) error {
	p := &parser{Lexer: structured.NewLexer(o)}
	if err := p.readProblem(); err != nil {
		return err
	}
	for p.NextContent('c') {
		if err := p.SkipIfBad(p.readLine()); err != nil {
			return err
		}
	}
	// Published colouring problems count an edge once or twice, however they list it.
	undirected := p.problem == "edge" || p.problem == "edges" || p.problem == "col"
	if undirected && p.seen > 0 && (p.seen == 2*p.edges || 2*p.seen == p.edges) {
		p.Notice("the file declares %d edges and lists %d, which is right if one number counts both directions", p.edges, p.seen)
	} else if err := p.CheckDeclared(p.seen, p.edges, "edges"); err != nil {
		return err
	}
	p.DeclareNumbered("", p.vertices)
	return nil
}

func (p *parser) readProblem() error {
	if !p.NextContent('c') {
		return p.BadFile("the file has only comments")
	}
	kind := p.LowerWord()
	p.problem = p.LowerWord()
	var hasVertices, hasEdges bool
	p.vertices, hasVertices = p.WholeNumber()
	p.edges, hasEdges = p.WholeNumber()
	switch {
	case kind != "p" || !hasVertices || !hasEdges:
		return p.BadHere(`expected a problem line such as "p edge 11 20"`)
	case p.problem == "cnf" || p.problem == "wcnf" || p.problem == "sat":
		return p.BadHere("this is a satisfiability problem, not a graph")
	}
	if err := p.CheckVertexCount(p.vertices); err != nil {
		return err
	}
	return p.CheckSingleWeight()
}

func (p *parser) readLine() error {
	if c := p.Peek(); c < '0' || c > '9' { // the PACE challenges leave out the letter
		switch kind := p.Word(); string(kind) {
		case "e", "a":
		case "n", "v", "d", "x": // attributes of vertices, and of the generator
			return nil
		default:
			return p.BadHere("a line should start with c, e, a or n")
		}
	}
	p.seen++
	source, target, err := p.Ends(p.vertices, p.vertices)
	if err != nil {
		return err
	}
	where := "the edge values"
	if p.problem == "min" {
		p.Word() // the least flow
		where = "the capacities"
	}
	weight := 1.0
	if p.AtLineEnd() {
		p.Unweighted++
	} else {
		p.WeightOrigin = where
		weight, err = p.EdgeWeight(p.Word())
		if err != nil {
			return err
		}
	}
	p.AddNumbered(structured.Numbering{}, source, target, weight)
	return nil
}
