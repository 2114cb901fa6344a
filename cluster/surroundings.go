package cluster

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/intmap"
	"github.com/heatwalk/heatwalk/walker"
)

// surroundings is the part of the graph that a search knows. It has met the ends of
// the lists that it has read, and has taken in the vertices whose lists those are.
// Each kind is numbered from 0, with the seeds first, so that all the work after a
// list has been read runs on small flat arrays.
type surroundings struct {
	ctx         context.Context
	graph       Graph
	graphVolume float64
	// Neither of these is set until a list has shown which.
	weighted, unweighted bool

	seeds      int
	seedVolume float64
	// unit is the mean weight of the seeds' edges.
	unit          float64
	attachmentLog lastLog
	favoursHubs   bool

	// metEdges adds up the edges of the met vertices. Those before allTaken have all been taken.
	metEdges, allTaken int

	// work counts what has been read, in edges. No list is read once that passes mostWork, or
	// used passes mostBytes. reserve is more work, which is not allowed yet.
	work, mostWork, reserve   int
	used, reserved, mostBytes int64
	budget                    walker.Budget

	buffers
}

// buffers is the memory that one search leaves to the next.
type buffers struct {
	// index gives each met vertex its number.
	index intmap.Map
	met   []met
	// pulls is zero between uses.
	pulls []float64

	taken []taken
	// arcs has the lists of the taken vertices, and links has room for the same again.
	arcs, links          []uint32
	weights, linkWeights []float64

	// These hold what one step uses and drops.
	batch, inGraph []uint32
	degrees        []float64
	entries        []entry
	standings      []standing
	values         []float64
	// The front has its own prefixes, and every other sweep uses the others.
	frontPrefixes, otherPrefixes []prefix
}

// met is a vertex that the search knows of.
type met struct {
	// degree is 0 until it is needed, since in a weighted graph that costs a read.
	degree float64
	// edges is the length of its list, but at most hubLen.
	edges uint16
	hub   bool
	// place is its number among the taken vertices, or notTaken.
	place uint32
	// heat is its last score over degree.
	heat float32
}

const notTaken = math.MaxUint32

// taken is a vertex whose list has been read, or a hub that is treated as if it had been.
type taken struct {
	met    uint32
	edges  int
	degree float64
	// Its list is arcs[start:end]. A hub has none.
	start, end int
	// links are its edges to other taken vertices, by their places. linkWeights is nil if all are 1.
	links       []uint32
	linkWeights []float64
	// toSeeds is the weight of its edges to the seeds.
	toSeeds float64
}

const (
	// A vertex with more neighbours than this is a hub. Its list is not read, and its links are found from their other ends.
	hubLen = 2048

	// The memory of a met vertex, a taken one and an edge, with room for the slices to grow.
	metBytes, takenBytes, arcBytes = intmap.BytesPerKey + 80, 320, 10
	// Memory is reserved in steps of at least this much.
	reserveStep = 128 << 10
	// Larger buffers are left to the collector.
	largestKept = 6 << 20
)

var kept = sync.Pool{New: func() any { return new(surroundings) }}

// newSurroundings takes in the seeds.
func newSurroundings(ctx context.Context, g Graph, seeds []walker.Seed, budget walker.Budget) (*surroundings, error) {
	s, _ := kept.Get().(*surroundings)
	*s = surroundings{ctx: ctx, graph: g, graphVolume: g.Volume(), budget: budget, buffers: s.buffers}
	s.index.Reset(0)
	s.met = s.met[:0]
	s.pulls = s.pulls[:0]
	s.taken = s.taken[:0]
	s.arcs = s.arcs[:0]
	s.links = s.links[:0]
	s.weights = s.weights[:0]
	s.linkWeights = s.linkWeights[:0]
	s.liftBound()
	numbers, err := s.meetSeeds(seeds)
	if err != nil {
		return nil, err
	}
	s.seeds = len(s.met)
	if s.seeds < len(seeds) {
		return nil, errs.BadParameter("a seed is given twice")
	}
	if _, err := s.take(numbers); err != nil {
		return nil, err
	}
	edges := 0
	for i, seed := range s.taken {
		edges += g.Len(s.index.Keys[i])
		s.seedVolume += seed.degree
	}
	s.unit = cmp.Or(s.seedVolume, 1) / float64(max(edges, 1))
	return s, nil
}

func (s *surroundings) release() {
	clear(s.taken)
	if s.used <= largestKept {
		*s = surroundings{buffers: s.buffers}
		kept.Put(s)
	}
}

func (s *surroundings) liftBound() {
	s.mostWork = math.MaxInt
	s.reserve = 0
	s.mostBytes = math.MaxInt64
}

func (s *surroundings) useReserve() {
	s.mostWork += s.reserve
	s.reserve = 0
}

// spent reports whether a bound has been reached.
func (s *surroundings) spent() bool { return s.work >= s.mostWork || s.used >= s.mostBytes }

func (s *surroundings) use(bytes int) error {
	s.used += int64(bytes)
	if s.used <= s.reserved {
		return nil
	}
	more := max(s.used-s.reserved, reserveStep)
	s.reserved += more
	return s.budget.Reserve(more)
}

// meet appends the number here of each of some vertices of the graph to dst.
func (s *surroundings) meet(dst, vertices []uint32) ([]uint32, error) {
	dst = s.index.Number(dst, vertices)
	added := s.index.Keys[len(s.met):]
	s.met = intmap.WithRoom(s.met, len(added))
	s.pulls = intmap.WithRoom(s.pulls, len(added))
	for _, v := range added {
		length := s.graph.Len(v)
		s.met = append(s.met, met{edges: uint16(min(length, hubLen)), hub: length > hubLen, place: notTaken})
		s.pulls = append(s.pulls, 0)
		s.metEdges += min(length, hubLen)
	}
	return dst, s.use(len(added) * metBytes)
}

func (s *surroundings) meetSeeds(seeds []walker.Seed) ([]uint32, error) {
	vertices := make([]uint32, len(seeds))
	for i, seed := range seeds {
		vertices[i] = seed.Vertex
	}
	return s.meet(nil, vertices)
}

// numbersInGraph returns the graph's numbers of some met vertices. They are valid until the next call.
func (s *surroundings) numbersInGraph(vertices []uint32) []uint32 {
	s.inGraph = s.inGraph[:0]
	for _, v := range vertices {
		s.inGraph = append(s.inGraph, s.index.Keys[v])
	}
	return s.inGraph
}

// readDegrees makes sure that some distinct met vertices have their degrees.
func (s *surroundings) readDegrees(vertices []uint32) error {
	s.inGraph = s.inGraph[:0]
	for _, v := range vertices {
		switch m := &s.met[v]; {
		case m.degree != 0:
		case s.unweighted && !m.hub:
			m.degree = float64(m.edges)
		default:
			s.inGraph = append(s.inGraph, s.index.Keys[v])
		}
	}
	if len(s.inGraph) == 0 {
		return nil
	}
	s.degrees = slices.Grow(s.degrees[:0], len(s.inGraph))[:len(s.inGraph)]
	if err := s.graph.Degrees(s.ctx, s.inGraph, s.degrees); err != nil {
		return err
	}
	read := 0
	for _, v := range vertices {
		if read < len(s.inGraph) && s.inGraph[read] == s.index.Keys[v] {
			s.met[v].degree = s.degrees[read]
			read++
		}
	}
	return nil
}

// take takes in some met vertices, in order and as far as the bounds allow, and returns the places of those that it has.
func (s *surroundings) take(vertices []uint32) (places []uint32, _ error) {
	// The memory is looked at between reads of so much.
	const workPerRead = 16 << 10
	places = make([]uint32, 0, len(vertices))
	for len(vertices) > 0 {
		first := len(s.taken)
		for end := s.work + workPerRead; len(vertices) > 0 && s.work < end; vertices = vertices[1:] {
			m := &s.met[vertices[0]]
			if m.place == notTaken && s.spent() {
				continue
			}
			if m.place == notTaken {
				m.place = uint32(len(s.taken))
				s.taken = append(s.taken, taken{met: vertices[0], edges: int(m.edges)})
				s.work += int(m.edges) + listWork
			}
			places = append(places, m.place)
		}
		if err := s.readFrom(first); err != nil {
			return nil, err
		}
	}
	return places, nil
}

// takeAll takes in every vertex that has been met so far.
func (s *surroundings) takeAll() error {
	for s.allTaken < len(s.met) && s.met[s.allTaken].place != notTaken {
		s.allTaken++
	}
	var rest []uint32
	for v := s.allTaken; v < len(s.met); v++ {
		rest = append(rest, uint32(v))
	}
	_, err := s.take(rest)
	return err
}

// readFrom reads the lists of the taken vertices from a place on, and links them in.
func (s *surroundings) readFrom(first int) error {
	added := s.taken[first:]
	if len(added) == 0 {
		return nil
	}
	var all, plain, hubs []uint32
	for _, t := range added {
		all = append(all, t.met)
		if s.met[t.met].hub {
			hubs = append(hubs, t.met)
		} else {
			plain = append(plain, t.met)
		}
	}
	if err := cmp.Or(s.use(len(added)*takenBytes), s.readDegrees(all)); err != nil {
		return err
	}
	var refused error
	err := s.graph.Neighbors(s.ctx, s.numbersInGraph(plain), func(i int, neighbors []uint32, weights []float64) {
		if refused == nil {
			refused = s.addToList(&s.taken[s.met[plain[i]].place], neighbors, weights)
		}
	})
	if err := cmp.Or(refused, err); err != nil {
		return err
	}
	for i := range added {
		t := &added[i]
		t.degree = s.met[t.met].degree
		t.links = carve(&s.links, t.end-t.start)
		if s.weighted {
			t.linkWeights = carve(&s.linkWeights, t.end-t.start)
		}
	}
	// An edge is linked from its later end, unless that is a hub.
	for place := first; place < len(s.taken); place++ {
		s.linkList(uint32(place), func(other uint32) bool { return other < uint32(place) })
	}
	if len(hubs) == 0 {
		return nil
	}
	return s.linkHubs(hubs)
}

// carve returns an empty slice with room for n items, from a store that is started afresh when it is full.
func carve[T any](store *[]T, n int) []T {
	used := len(*store)
	if used+n > cap(*store) {
		*store = make([]T, 0, 2*cap(*store)+n)
		used = 0
	}
	*store = (*store)[:used+n]
	return (*store)[used : used : used+n]
}

// addToList takes the next piece of a list.
func (s *surroundings) addToList(t *taken, neighbors []uint32, weights []float64) (err error) {
	if t.start == t.end {
		t.start = len(s.arcs)
	}
	if s.arcs, err = s.meet(s.arcs, neighbors); err != nil {
		return err
	}
	t.end = len(s.arcs)
	s.weights = append(intmap.WithRoom(s.weights, len(weights)), weights...)
	s.noteWeights(neighbors, weights)
	return s.use(arcBytes * (len(neighbors) + 2*len(weights)))
}

func (s *surroundings) noteWeights(neighbors []uint32, weights []float64) {
	if len(neighbors) > 0 {
		s.weighted = weights != nil
		s.unweighted = weights == nil
	}
}

// list returns the met neighbours of a taken vertex. weights is nil if all are 1.
func (s *surroundings) list(t *taken) (neighbors []uint32, weights []float64) {
	if !s.weighted {
		return s.arcs[t.start:t.end], nil
	}
	return s.arcs[t.start:t.end], s.weights[t.start:t.end]
}

// linkList links a taken vertex to those in its list whose places are chosen.
func (s *surroundings) linkList(place uint32, chosen func(other uint32) bool) {
	neighbors, weights := s.list(&s.taken[place])
	for j, u := range neighbors {
		if other := s.met[u].place; chosen(other) {
			s.link(place, other, weightAt(weights, j))
		}
	}
}

func (s *surroundings) link(a, b uint32, weight float64) {
	from, to := &s.taken[a], &s.taken[b]
	from.links = append(from.links, b)
	to.links = append(to.links, a)
	if s.weighted {
		from.linkWeights = append(from.linkWeights, weight)
		to.linkWeights = append(to.linkWeights, weight)
	}
	if int(a) < s.seeds {
		to.toSeeds += weight
	}
	if int(b) < s.seeds {
		from.toSeeds += weight
	}
}
