package cluster

import "slices"

// sweep is a Sweep inside a search: its vertices have their numbers in the
// surroundings, and its prefixes are judged.
type sweep struct {
	order    []uint32
	prefixes []prefix
}

// The order, the prefixes, and the Sweep that is made of them.
const sweptBytes = 4 + 80 + 36

// whole returns the last prefix, or a zero one if there is none.
func (w sweep) whole() prefix {
	if len(w.prefixes) == 0 {
		return prefix{}
	}
	return w.prefixes[len(w.prefixes)-1]
}

func (w sweep) candidate(i int) candidate { return candidate{w.prefixes[i], w.order[:i+1]} }

// best returns the first prefix of greatest merit among those with at least so
// many edges, or a zero candidate if none will do.
func (w sweep) best(leastEdges int, meritOf func(prefix) merit) (best candidate) {
	highest := meritOf(prefix{})
	for i, p := range w.prefixes {
		if m := meritOf(p); p.edges >= leastEdges && m.beats(highest) {
			best, highest = w.candidate(i), m
		}
	}
	return best
}

// standing is where a vertex is in the sweep that is being made.
type standing uint8

const (
	outside standing = iota
	// waiting for a neighbour to join, since its turn came before any had.
	waiting
	// ready to join, since one has.
	ready
	joined
)

// sweeper makes a sweep in which every prefix is connected to the seeds.
type sweeper struct {
	*surroundings
	made      sweep
	tally     tally
	maxVolume float64
	queue     []uint32
	ended     bool
}

// sweep judges the seeds followed by order, up to maxVolume. Repeats are ignored.
// It writes over the prefixes of an earlier sweep that is no longer needed.
func (s *surroundings) sweep(order []uint32, maxVolume float64, spent *[]prefix) (sweep, error) {
	w, err := s.startSweep(maxVolume, len(order), *spent)
	if err == nil {
		err = w.add(order)
	}
	*spent = w.made.prefixes
	return w.made, err
}

// startSweep starts with the seeds, and expects so many more. It ends the sweeper before it.
func (s *surroundings) startSweep(maxVolume float64, expected int, spent []prefix) (*sweeper, error) {
	n := s.seeds + expected
	w := &sweeper{surroundings: s, maxVolume: maxVolume, made: sweep{make([]uint32, 0, n), slices.Grow(spent[:0], n)}}
	clear(s.standings)
	for seed := range uint32(s.seeds) {
		w.join(seed)
	}
	return w, s.ctx.Err()
}

// add gives each vertex its turn. It passes over those whose lists the allowance has no room for.
func (w *sweeper) add(order []uint32) error {
	if err := w.load(order); err != nil {
		return err
	}
	// The front and one other sweep are alive at a time.
	if more := len(w.made.order) + len(order) - w.longestSweep; more > 0 {
		w.longestSweep += more
		if err := w.use(2 * sweptBytes * int64(more)); err != nil {
			return err
		}
	}
	for _, v := range order {
		if w.standings[v] != outside || !w.vertices[v].loaded {
			continue
		}
		w.queue = append(w.queue[:0], v)
		for i := 0; i < len(w.queue) && !w.ended; i++ {
			w.join(w.queue[i])
		}
	}
	return nil
}

// join adds a vertex to the sweep, or has it wait if it has no neighbour there.
func (w *sweeper) join(v uint32) {
	neighbors, weights := w.list(v)
	standings, seeds := w.standings, uint32(w.seeds)
	links, woken := 0, false
	for _, u := range neighbors {
		links += int(standings[u] / joined) // no branch, since it could not be predicted
		woken = woken || standings[u] == waiting
	}
	if links == 0 && v >= seeds {
		standings[v] = waiting
		return
	}
	inner, innerStrength := float64(links), float64(links)
	if weights != nil {
		inner, innerStrength = 0, 0
		for j, u := range neighbors {
			if standings[u] == joined {
				inner += weights[j]
				innerStrength += strength(weights[j] * w.perVolume)
			}
		}
	}
	vertex, t := &w.vertices[v], &w.tally
	if t.Volume+vertex.degree > w.maxVolume*(1+rounding) {
		w.ended = true
		return
	}
	t.Measure = t.with(vertex.degree, inner, w.graphVolume)
	t.edges += int(vertex.edges)
	t.innerEdges += links
	t.strength += vertex.strength
	t.innerStrength += 2 * innerStrength
	if v < seeds {
		t.attached += 2 * inner
	} else {
		t.attached += vertex.toSeeds
	}
	standings[v] = joined
	w.made.order = append(w.made.order, v)
	w.made.prefixes = append(w.made.prefixes, w.judge(*t))
	if woken {
		w.wake(neighbors)
	}
}

// wake queues the waiting neighbours of a vertex that has joined, the hottest first.
func (w *sweeper) wake(neighbors []uint32) {
	start := len(w.queue)
	for _, u := range neighbors {
		if w.standings[u] == waiting {
			w.standings[u] = ready
			w.queue = append(w.queue, u)
		}
	}
	slices.SortStableFunc(w.queue[start:], w.byHeat)
}
