package walker

import (
	"context"
	"math"
	"sync"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/intmap"
	"github.com/heatwalk/heatwalk/internal/radix"
)

const (
	// What a region uses for a vertex and for an edge, with room for slices to grow.
	regionVertexBytes = intmap.BytesPerKey + 64
	regionEdgeBytes   = 8
	// Memory is reserved in steps of at least this much.
	reserveStep = 256 << 10
	// Buffers are kept for the next query only up to this size, since a small query holds little more of the budget.
	largestKept = 3 << 20
	// How many vertices are spread between looks at the context.
	verticesPerCheck = 1 << 12
	// More lists than this are read in the order of the graph's numbers, so that each block is read once.
	wideFront = 1 << 10
)

// region is the part of the graph that a diffusion has touched, renumbered from
// 0 with the seeds first. A list is read and renumbered once, so every later hop
// over it runs on small flat arrays, with no hashing.
type region struct {
	graph          Graph
	budget         Budget
	used, reserved int64
	// steps counts the times that heat has crossed an edge.
	steps int64

	index   intmap.Map
	degree  []float64
	score   []float64
	list    []span // empty until loaded
	edges   []uint32
	weights []float64 // beside edges, in a weighted graph
	seeds   int
	unit    float64 // the graph's mean weight

	// heat is the mass about to move, and nextHeat the mass that has.
	heat, nextHeat      []float64
	frontier, spreading []uint32
	unread, unreadAs    []uint32
}

type span struct{ start, end uint32 }

var regions = sync.Pool{New: func() any { return new(region) }}

// newRegion returns a region of the seeds, with their heat.
func newRegion(ctx context.Context, g Graph, seeds []Seed, budget Budget) (*region, error) {
	r, _ := regions.Get().(*region)
	// The last query is the best guess at the size of this one.
	r.index.Reset(len(r.index.Keys))
	r.graph, r.budget, r.used, r.reserved, r.seeds, r.unit = g, budget, 0, 0, len(seeds), g.MeanWeight()
	r.degree, r.score, r.list, r.heat, r.nextHeat = r.degree[:0], r.score[:0], r.list[:0], r.heat[:0], r.nextHeat[:0]
	r.steps = 0
	r.edges, r.weights, r.frontier = r.edges[:0], r.weights[:0], r.frontier[:0]
	if err := r.use(int64(len(seeds)) * regionVertexBytes); err != nil {
		return nil, err
	}
	for _, seed := range seeds {
		r.index.Number(nil, []uint32{seed.Vertex})
	}
	if len(r.index.Keys) < len(seeds) {
		return nil, errs.Newf(errs.ErrBadParameter, "a seed is given twice")
	}
	if err := r.admit(ctx); err != nil {
		return nil, err
	}
	r.start(seeds)
	return r, nil
}

// start puts the seeds' mass on the frontier. A seed with no edges keeps it as its score.
func (r *region) start(seeds []Seed) {
	for v, seed := range seeds {
		if r.degree[v] == 0 {
			r.score[v] = seed.Mass
		} else {
			r.heat[v] = seed.Mass
			r.frontier = append(r.frontier, uint32(v))
		}
	}
}

func (r *region) release() {
	r.graph, r.budget = nil, nil
	if r.used <= largestKept {
		regions.Put(r)
	}
}

func (r *region) use(bytes int64) error {
	r.used += bytes
	if r.used <= r.reserved {
		return nil
	}
	more := max(r.used-r.reserved, reserveStep)
	r.reserved += more
	return r.budget.Reserve(more)
}

func extend[T any](s []T, n int) []T {
	old := len(s)
	s = intmap.WithRoom(s, n-old)[:n]
	clear(s[old:])
	return s
}

// admit makes room for the vertices that have been numbered since the last call.
func (r *region) admit(ctx context.Context) error {
	old, n := len(r.degree), len(r.index.Keys)
	r.degree, r.score, r.list = extend(r.degree, n), extend(r.score, n), extend(r.list, n)
	r.heat, r.nextHeat = extend(r.heat, n), extend(r.nextHeat, n)
	return r.graph.Degrees(ctx, r.index.Keys[old:], r.degree[old:])
}

// load reads the lists of r.spreading that the region does not have yet, in one call.
func (r *region) load(ctx context.Context) error {
	r.unread, r.unreadAs = r.unread[:0], r.unreadAs[:0]
	for _, v := range r.spreading {
		if r.list[v].end == 0 {
			r.unreadAs = append(r.unreadAs, v)
		}
	}
	if len(r.unreadAs) == 0 {
		return ctx.Err()
	}
	if len(r.unreadAs) > wideFront {
		r.sortByNumberInGraph(r.unreadAs)
	}
	for _, v := range r.unreadAs {
		r.unread = append(r.unread, r.index.Keys[v])
	}
	var refused error
	err := r.graph.Neighbors(ctx, r.unread, func(i int, neighbors []uint32, weights []float64) {
		if refused != nil {
			return
		}
		list, known := &r.list[r.unreadAs[i]], len(r.index.Keys)
		if list.end == 0 {
			list.start = uint32(len(r.edges))
		}
		r.edges = r.index.Number(r.edges, neighbors)
		r.weights = append(intmap.WithRoom(r.weights, len(weights)), weights...)
		list.end = uint32(len(r.edges))
		refused = r.use(int64((len(r.index.Keys)-known)*regionVertexBytes + (len(neighbors)+2*len(weights))*regionEdgeBytes))
		if int(list.end) != len(r.edges) {
			refused = errs.Newf(errs.ErrOverBudget, "the query reaches more than 2³² edges")
		}
	})
	if refused != nil {
		return refused
	}
	if err != nil {
		return err
	}
	return r.admit(ctx)
}

func (r *region) sortByNumberInGraph(vertices []uint32) {
	records := make([][2]uint64, 2*len(vertices))
	for i, v := range vertices {
		records[i] = [2]uint64{uint64(r.index.Keys[v]), uint64(v)}
	}
	radix.Sort(records[:len(vertices)], records[len(vertices):])
	for i := range vertices {
		vertices[i] = uint32(records[i][1])
	}
}

// spread is one step of P: it moves the heat of r.spreading to their neighbours'
// nextHeat. The neighbours that had none join the frontier.
func (r *region) spread(ctx context.Context) error {
	if err := r.load(ctx); err != nil {
		return err
	}
	next, frontier := r.nextHeat, r.frontier
	for i, v := range r.spreading {
		if (i+1)%verticesPerCheck == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		list, share := r.list[v], r.heat[v]/r.degree[v]
		r.heat[v] = 0
		neighbors := r.edges[list.start:list.end]
		r.steps += int64(len(neighbors))
		if len(r.weights) == 0 {
			frontier = addEvenly(next, frontier, neighbors, share)
			continue
		}
		for j, weight := range r.weights[list.start:list.end] {
			u, moved := neighbors[j], share*weight
			if next[u] == 0 && moved > 0 {
				frontier = append(frontier, u)
			}
			next[u] += moved
		}
	}
	r.frontier = frontier
	return nil
}

// addEvenly adds share to heat[u] for each neighbour u, and appends those that had none to frontier.
func addEvenly(heat []float64, frontier, neighbors []uint32, share float64) []uint32 {
	if share == 0 {
		return frontier
	}
	n := len(frontier)
	frontier = intmap.WithRoom(frontier, len(neighbors))[:n+len(neighbors)]
	for _, u := range neighbors {
		// Always storing u, and only sometimes keeping it, avoids a branch that cannot be predicted.
		had := heat[u]
		heat[u], frontier[n] = had+share, u
		n += int((math.Float64bits(had) - 1) >> 63)
	}
	return frontier[:n]
}

// scores returns those of the seeds, and the others that reach floor times their degree.
func (r *region) scores(floor float64) ([]Score, error) {
	kept := r.spreading[:0]
	floor /= r.unit
	for v, score := range r.score {
		if score >= floor*r.degree[v] && score > 0 || v < r.seeds {
			kept = append(kept, uint32(v))
		}
	}
	r.spreading = kept
	if err := r.use(int64(len(kept)) * scoreBytes); err != nil {
		return nil, err
	}
	scores := make([]Score, len(kept))
	for i, v := range kept {
		scores[i] = Score{r.index.Keys[v], r.score[v], r.degree[v]}
	}
	return scores, nil
}
