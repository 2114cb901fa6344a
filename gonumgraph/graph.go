// Package gonumgraph lets gonum's algorithms read a heatwalk store.
//
//	err := db.View(ctx, func(tx *heatwalk.Tx) error {
//		g := gonumgraph.New(tx)
//		shortest := path.DijkstraFrom(g.NodeNamed("ada"), g)
//		// ...
//		return g.Err()
//	})
//
// An application needs this package only if it uses gonum.
package gonumgraph

import (
	"cmp"
	"iter"
	"math"
	"sync"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/iterator"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/heatwalk/heatwalk"
)

// Graph is a transaction's graph as a [graph.WeightedUndirected]. It is safe for
// concurrent use if the transaction is.
//
// A vertex gets its ID when it is first returned, and the Graph remembers it. So
// memory follows the vertices that an algorithm visits, outside the DB's budget.
//
// gonum's methods return no errors. One that fails finds nothing, and Err says why.
type Graph struct {
	tx *heatwalk.Tx

	mu    sync.Mutex
	ids   map[string]int64
	names []string
	err   error
}

var (
	_ graph.WeightedUndirected = (*Graph)(nil)
	_ graph.Undirected         = (*Graph)(nil)
)

// Node is a vertex. Every graph.Node that a Graph returns is one.
type Node struct {
	Name string
	id   int64
}

// ID implements graph.Node.
func (n Node) ID() int64 { return n.id }

// New returns the graph of tx, which is valid as long as tx is.
func New(tx *heatwalk.Tx) *Graph { return &Graph{tx: tx, ids: map[string]int64{}} }

// Err returns the first failure of a read. Check it before trusting an algorithm's result.
func (g *Graph) Err() error {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.err
}

func (g *Graph) succeeded(err error) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.err = cmp.Or(g.err, err)
	return err == nil
}

func (g *Graph) number(name string) Node {
	g.mu.Lock()
	defer g.mu.Unlock()
	id, known := g.ids[name]
	if !known {
		id = int64(len(g.names))
		g.ids[name], g.names = id, append(g.names, name)
	}
	return Node{name, id}
}

func (g *Graph) find(id int64) (Node, bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if id < 0 || id >= int64(len(g.names)) {
		return Node{}, false
	}
	return Node{g.names[id], id}, true
}

// NodeNamed returns the vertex of a name, or nil.
func (g *Graph) NodeNamed(name string) graph.Node {
	if found, err := g.tx.HasVertex(name); !g.succeeded(err) || !found {
		return nil
	}
	return g.number(name)
}

// Node returns the vertex that has been given an ID, or nil.
func (g *Graph) Node(id int64) graph.Node {
	if node, found := g.find(id); found {
		return node
	}
	return nil
}

func collect[T any](g *Graph, items iter.Seq2[T, error], nameOf func(T) string) graph.Nodes {
	var nodes []graph.Node
	for item, err := range items {
		if !g.succeeded(err) {
			return graph.Empty
		}
		nodes = append(nodes, g.number(nameOf(item)))
	}
	if len(nodes) == 0 {
		return graph.Empty
	}
	return iterator.NewOrderedNodes(nodes)
}

// Nodes returns every vertex.
func (g *Graph) Nodes() graph.Nodes {
	return collect(g, g.tx.Vertices(), func(name string) string { return name })
}

// From returns a vertex's neighbours.
func (g *Graph) From(id int64) graph.Nodes {
	node, found := g.find(id)
	if !found {
		return graph.Empty
	}
	return collect(g, g.tx.Neighbors(node.Name), func(e heatwalk.Edge) string { return e.Target })
}

// WeightedEdge returns the edge between two vertices, or nil.
func (g *Graph) WeightedEdge(uid, vid int64) graph.WeightedEdge {
	u, hasU := g.find(uid)
	v, hasV := g.find(vid)
	if !hasU || !hasV {
		return nil
	}
	weight, err := g.tx.Weight(u.Name, v.Name)
	if !g.succeeded(err) || weight == 0 {
		return nil
	}
	return simple.WeightedEdge{F: u, T: v, W: weight}
}

// WeightedEdgeBetween is WeightedEdge.
func (g *Graph) WeightedEdgeBetween(uid, vid int64) graph.WeightedEdge {
	return g.WeightedEdge(uid, vid)
}

// Edge is WeightedEdge.
func (g *Graph) Edge(uid, vid int64) graph.Edge { return g.WeightedEdge(uid, vid) }

// EdgeBetween is WeightedEdge.
func (g *Graph) EdgeBetween(uid, vid int64) graph.Edge { return g.WeightedEdge(uid, vid) }

// HasEdgeBetween reports whether an edge joins two vertices.
func (g *Graph) HasEdgeBetween(uid, vid int64) bool { return g.WeightedEdge(uid, vid) != nil }

// Weight returns an edge's weight. It is 0 from a vertex to itself, and infinite where there is no edge.
func (g *Graph) Weight(uid, vid int64) (weight float64, ok bool) {
	if uid == vid {
		return 0, true
	}
	if edge := g.WeightedEdge(uid, vid); edge != nil {
		return edge.Weight(), true
	}
	return math.Inf(1), false
}
