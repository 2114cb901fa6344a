package flat

// Weigh gives each edge a weight, which [Graph.LeastConductance] then follows.
// Weights are kept in units of their mean, so the graph's volume does not change.
func (g *Graph) Weigh(weight func(u, v uint32) float64) {
	g.weights = make([]float32, 0, len(g.to))
	mean := 0.0
	for v := range uint32(g.Vertices()) {
		for _, u := range g.Neighbors(v) {
			mean += weight(u, v) / float64(len(g.to))
		}
	}
	for v := range uint32(g.Vertices()) {
		degree := 0.0
		for _, u := range g.Neighbors(v) {
			w := weight(u, v) / mean
			g.weights = append(g.weights, float32(w))
			degree += w
		}
		g.cells[v].degree = float32(degree)
	}
}

// spread and sweep have twins here, so that a graph without weights does not pay for them.

func (g *Graph) spreadWeighted(v uint32, share float64, side, coming int) int {
	cells, next, weights := g.cells, g.next, g.weights[g.from[v]:]
	for i, u := range g.Neighbors(v) {
		heat := &cells[u].heat[side&1]
		if *heat == 0 {
			next[coming] = u
			coming++
		}
		*heat += share * float64(weights[i])
	}
	return coming
}

func (g *Graph) sweepWeighted(order []uint32) float64 {
	least, volume, inner := 1.0, 0.0, 0.0
	for _, v := range order {
		volume += float64(g.cells[v].degree)
		if 2*volume > float64(len(g.to)) {
			break
		}
		weights, joined := g.weights[g.from[v]:], float32(0)
		for i, u := range g.Neighbors(v) {
			joined += float32(g.inside[u]) * weights[i]
		}
		inner += float64(joined)
		g.inside[v], least = 1, min(least, (volume-2*inner)/volume)
	}
	for _, v := range order {
		g.inside[v] = 0
	}
	return least
}
