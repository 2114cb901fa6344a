package bulk

import (
	"context"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/adjacency/internal/layout"
	"github.com/heatwalk/heatwalk/internal/spool"
	"github.com/heatwalk/heatwalk/kv"
)

// Rebuild writes a graph, with its pending changes folded in, to out. The result
// is what a load of the same edges would write. The graph already has numbers and
// no repeats, so the stages that find those are skipped.
func Rebuild(ctx context.Context, graph *adjacency.Graph, out kv.Loader, config Config) error {
	l := newLoad(ctx, out, config)
	defer l.RemoveAll()
	info := graph.Info()
	l.counts, l.weighted = Counts{Vertices: info.Vertices, Edges: info.Edges}, info.Weighted
	if l.weighted {
		return stages[weightedPair]{l}.fromGraph(graph)
	}
	return stages[pair]{l}.fromGraph(graph)
}

func (l stages[R]) fromGraph(graph *adjacency.Graph) error {
	names, degrees, edges, err := l.readGraph(graph)
	if err != nil {
		return err
	}
	return l.fromEdges(names, degrees, edges)
}

// readGraph returns a graph's names and degrees in the order of its own numbers,
// and each of its edges once, lower number first, in order.
func (l stages[R]) readGraph(graph *adjacency.Graph) (names, degrees, edges *spool.Spool, err error) {
	advance := l.phase("read", "edges", graph.Info().Edges)
	names, degrees, edges = l.NewSpool(), l.NewSpool(), l.NewSpool()
	var block []R
	err = graph.Each(l.ctx, func(p adjacency.Piece) error {
		if p.First {
			if err := names.WriteText(p.Name); err != nil {
				return err
			}
			if err := degrees.WriteNumber(uint32(p.Len)); err != nil {
				return err
			}
		}
		block = block[:0]
		for i, u := range p.Neighbors {
			var edge R
			if u > p.Vertex {
				block = append(block, withEnds(withWeight(edge, adjacency.WeightAt(p.Weights, i)), p.Vertex, u))
			}
		}
		advance(int64(len(block)))
		return spool.WriteItems(edges, block)
	})
	if err == nil {
		err = l.keepRowsOf(graph)
	}
	return names, degrees, edges, err
}

// Copy writes a graph that has no pending changes to out, key for key.
func Copy(ctx context.Context, graph *adjacency.Graph, out kv.Loader, progress func(phase, unit string, done, total int64)) error {
	// The total is an estimate: a list and a name for each vertex, and about
	// one more key for each full chunk.
	info, w := graph.Info(), out.NewRange()
	var done int64
	total := 2*info.Vertices + 2*info.Edges/layout.ChunkSize
	err := graph.EachKey(ctx, func(key, value []byte) error {
		done++
		if done%1024 == 0 && progress != nil {
			progress("copy", "keys", done, max(done, total))
		}
		return w.Set(key, value)
	})
	return closeAfter(err, w)
}
