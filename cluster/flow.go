package cluster

import "context"

// A vertex's state, its place in the queue and on the path, and in the result.
const networkVertexBytes = 48

// network finds minimum cuts in what is left of a subgraph, by Dinic's method.
// The source and the sink are implicit: each vertex has a supply from the one,
// and its edges that leave the set drain to the other.
type network struct {
	*subgraph
	nodes    []node
	residual []float64 // beside arcs
	queue    []uint32
	path     []uint32
	// Less capacity than this is rounding error.
	negligible float64
}

type node struct {
	// surplus is unused supply if positive, and unused drain if negative.
	surplus float64
	// next is the first arc that may still lead to the sink in this phase.
	next    int
	level   int32 // 0 if the source does not reach it
	removed bool
}

func newNetwork(s *subgraph) *network {
	return &network{subgraph: s, nodes: make([]node, len(s.vertices)), residual: make([]float64, len(s.arcs))}
}

func (n *network) members() (vertices []uint32) {
	for v, vertex := range n.vertices {
		if !n.nodes[v].removed {
			vertices = append(vertices, vertex)
		}
	}
	return vertices
}

func (n *network) measure() (m Measure) {
	for v := range uint32(len(n.nodes)) {
		if n.nodes[v].removed {
			continue
		}
		earlier := 0.0
		for _, a := range n.arcsOf(v) {
			if a.to < v && !n.nodes[a.to].removed {
				earlier += a.weight
			}
		}
		m = m.with(n.degrees[v], earlier, n.graphVolume)
	}
	return m
}

// reset gives every edge scale times its weight as capacity, and every vertex its supply.
func (n *network) reset(scale, negligible float64, supply func(v uint32) float64) {
	n.negligible = negligible
	for v := range uint32(len(n.nodes)) {
		if n.nodes[v].removed {
			continue
		}
		leaving := n.degrees[v]
		for i := n.first[v]; i < n.first[v+1]; i++ {
			if a := n.arcs[i]; n.nodes[a.to].removed {
				n.residual[i] = 0
			} else {
				n.residual[i], leaving = scale*a.weight, leaving-a.weight
			}
		}
		n.nodes[v].surplus = supply(v) - scale*leaving
	}
}

// keepSourceSide finds a maximum flow, and removes the vertices that the source then no longer reaches.
func (n *network) keepSourceSide(ctx context.Context) error {
	for {
		sources, reachesSink := n.layer()
		if !reachesSink {
			break
		}
		for _, v := range sources {
			for more := true; more; more = n.augment(v) {
				if err := ctx.Err(); err != nil {
					return err
				}
			}
		}
	}
	for v := range n.nodes {
		n.nodes[v].removed = n.nodes[v].level == 0
	}
	return nil
}

// layer numbers the vertices by their distance from the source.
func (n *network) layer() (sources []uint32, reachesSink bool) {
	n.queue = n.queue[:0]
	for v := range n.nodes {
		node := &n.nodes[v]
		node.level, node.next = 0, n.first[v]
		if !node.removed && node.surplus > n.negligible {
			node.level, n.queue = 1, append(n.queue, uint32(v))
		}
	}
	count := len(n.queue)
	for head := 0; head < len(n.queue); head++ {
		v := n.queue[head]
		reachesSink = reachesSink || n.nodes[v].surplus < -n.negligible
		for i := n.first[v]; i < n.first[v+1]; i++ {
			if to := n.arcs[i].to; n.nodes[to].level == 0 && n.residual[i] > n.negligible {
				n.nodes[to].level, n.queue = n.nodes[v].level+1, append(n.queue, to)
			}
		}
	}
	return n.queue[:count], reachesSink
}

// augment sends flow from a vertex along one path of rising levels to a drain, and reports whether it did.
func (n *network) augment(from uint32) bool {
	if n.nodes[from].surplus <= n.negligible {
		return false
	}
	n.path = n.path[:0]
	v := from
	for n.nodes[v].surplus >= -n.negligible {
		node := &n.nodes[v]
		switch {
		case node.next < n.first[v+1] && n.residual[node.next] > n.negligible && n.nodes[n.arcs[node.next].to].level == node.level+1:
			n.path, v = append(n.path, v), n.arcs[node.next].to
		case node.next < n.first[v+1]:
			node.next++
		case len(n.path) == 0:
			return false
		default:
			n.path, v = n.path[:len(n.path)-1], n.path[len(n.path)-1]
			n.nodes[v].next++
		}
	}
	flow := min(n.nodes[from].surplus, -n.nodes[v].surplus)
	for _, u := range n.path {
		flow = min(flow, n.residual[n.nodes[u].next])
	}
	for _, u := range n.path {
		a := n.arcs[n.nodes[u].next]
		n.residual[n.nodes[u].next] -= flow
		n.residual[n.first[a.to]+int(a.twin)] += flow
	}
	n.nodes[from].surplus -= flow
	n.nodes[v].surplus += flow
	return true
}
