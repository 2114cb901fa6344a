package cluster

import "slices"

// sweep is a Sweep inside a search: its vertices are places, and its prefixes are judged.
type sweep struct {
	order    []uint32
	prefixes []prefix
	// ended says that the next vertex would have passed the greatest volume.
	ended bool
}

// whole returns all of it, or a zero candidate if it is empty.
func (w sweep) whole() candidate {
	if len(w.prefixes) == 0 {
		return candidate{}
	}
	return w.candidate(len(w.prefixes) - 1)
}

func (w sweep) candidate(i int) candidate { return candidate{w.prefixes[i], w.order[:i+1]} }

// best returns the first prefix of greatest merit among those with at least so
// many edges, or a zero candidate if none will do.
func (w sweep) best(leastEdges int, meritOf func(*prefix) merit) (best candidate) {
	highest := meritOf(&best.prefix)
	for i := range w.prefixes {
		if p := &w.prefixes[i]; p.edges >= leastEdges {
			if m := meritOf(p); m.beats(highest) {
				best = w.candidate(i)
				highest = m
			}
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
}

// sweep takes in some met vertices, and judges the seeds followed by those, up to maxVolume. Repeats are ignored.
// It writes over the prefixes of an earlier sweep that is no longer needed.
func (s *surroundings) sweep(order []uint32, maxVolume float64, spent *[]prefix) (sweep, error) {
	places, err := s.take(order)
	if err != nil {
		return sweep{}, err
	}
	w := s.startSweep(maxVolume, len(places), *spent)
	w.add(places)
	*spent = w.made.prefixes
	return w.made, s.ctx.Err()
}

// startSweep starts with the seeds, and expects so many more. It ends the sweeper before it.
func (s *surroundings) startSweep(maxVolume float64, expected int, spent []prefix) *sweeper {
	n := s.seeds + expected
	w := &sweeper{surroundings: s, maxVolume: maxVolume}
	w.made = sweep{order: make([]uint32, 0, n), prefixes: slices.Grow(spent[:0], n)}
	s.standings = append(s.standings[:0], make([]standing, len(s.taken))...)
	for seed := range uint32(s.seeds) {
		w.join(seed)
	}
	return w
}

// add gives each of some taken vertices its turn.
func (w *sweeper) add(places []uint32) {
	for _, v := range places {
		if w.standings[v] != outside {
			continue
		}
		w.queue = append(w.queue[:0], v)
		for i := 0; i < len(w.queue) && !w.made.ended; i++ {
			w.join(w.queue[i])
		}
	}
}

// join adds a vertex to the sweep, or has it wait if it has no neighbour there.
func (w *sweeper) join(place uint32) {
	v, standings, isSeed := &w.taken[place], w.standings, int(place) < w.seeds
	links, woken := 0, false
	for _, u := range v.links {
		links += int(standings[u] / joined) // no branch, since it could not be predicted
		woken = woken || standings[u] == waiting
	}
	if links == 0 && !isSeed {
		standings[place] = waiting
		return
	}
	inner := float64(links)
	if w.weighted {
		inner = 0
		for j, u := range v.links {
			inner += v.linkWeights[j] * float64(standings[u]/joined)
		}
	}
	t := &w.tally
	if t.Volume+v.degree > w.maxVolume*(1+rounding) {
		w.made.ended = true
		return
	}
	t.Measure = t.with(v.degree, inner, w.graphVolume)
	t.edges += v.edges
	t.innerEdges += links
	if isSeed {
		t.attached += 2 * inner
	} else {
		t.attached += v.toSeeds
	}
	standings[place] = joined
	w.made.order = append(w.made.order, place)
	w.made.prefixes = append(w.made.prefixes, w.judge(t))
	if woken {
		w.wake(v.links)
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
