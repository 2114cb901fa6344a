package gonumgraph_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/gonumgraph"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

func TestAlgorithmsAgreeWithGonumsOwnGraph(t *testing.T) {
	const n = 60
	db, err := heatwalk.Open(t.TempDir(), nil)
	must.Succeed(t, err)
	defer func() { must.Succeed(t, db.Close()) }()
	rng, twin := rand.New(rand.NewPCG(1, 1)), simple.NewWeightedUndirectedGraph(0, 0)
	must.Succeed(t, db.Update(t.Context(), func(tx *heatwalk.Tx) error {
		for v := range n {
			twin.AddNode(simple.Node(v))
			must.Succeed(t, tx.AddVertex(fmt.Sprint(v)))
			if v%9 != 0 {
				u, weight := rng.IntN(v), 0.1+rng.Float64()
				twin.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(u), T: simple.Node(v), W: weight})
				must.Succeed(t, tx.SetWeight(fmt.Sprint(u), fmt.Sprint(v), weight))
			}
		}
		return nil
	}))

	var g *gonumgraph.Graph
	must.Succeed(t, db.View(t.Context(), func(tx *heatwalk.Tx) error {
		g = gonumgraph.New(tx)
		start := g.NodeNamed("0")
		got, want := path.DijkstraFrom(start, g), path.DijkstraFrom(simple.Node(0), twin)
		for v := range int64(n) {
			node := g.NodeNamed(fmt.Sprint(v))
			must.Equal(t, got.WeightTo(node.ID()), want.WeightTo(v), cmpopts.EquateApprox(1e-12, 0))
			must.Equal(t, g.HasEdgeBetween(start.ID(), node.ID()), twin.HasEdgeBetween(0, v))
			must.Equal(t, g.EdgeBetween(start.ID(), node.ID()) == nil, twin.EdgeBetween(0, v) == nil)
			must.Equal(t, g.Node(node.ID()) == node, true)
		}
		must.Equal(t, len(topo.ConnectedComponents(g)), len(topo.ConnectedComponents(twin)))
		must.Equal(t, []graph.Node{g.NodeNamed("nobody"), g.Node(n), g.Node(-1)}, make([]graph.Node, 3))
		return g.Err()
	}))
	must.Equal(t, g.From(0).Len(), 0)
	must.Fail(t, g.Err(), heatwalk.ErrClosed)
}
