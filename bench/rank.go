package main

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"time"

	"github.com/heatwalk/heatwalk"
)

// rankQuery and peerRanking are the input and the output of rank.py.
type rankQuery struct {
	Seeds   []string
	Weights []float64
	Alpha   float64
	Top     int
}

type peerRanking struct {
	Scores  map[string]float64
	Seconds float64
}

// rankSuite compares PageRank's top with igraph's. Each of heatwalk's queries is a new process.
func rankSuite(l *lab) {
	graphs := published("GitHub")
	if len(graphs) == 0 || !have("rankings", l.findIgraph()) {
		return
	}
	const repeats = 5
	dir, pool := l.storeBy("heatwalk", graphs[0]), l.seedsWithEdges(50_000, graphs[0])
	random := rand.New(rand.NewPCG(1, 1))
	var queries []rankQuery
	for _, c := range []struct{ seeds, top int }{{1, 20}, {1, 200}, {50, 200}, {5000, 200}} {
		for _, alpha := range []float64{0.15, 0.5} {
			for range repeats {
				q := rankQuery{Alpha: alpha, Top: c.top}
				for _, i := range random.Perm(len(pool))[:c.seeds] {
					q.Seeds = append(q.Seeds, pool[i])
					q.Weights = append(q.Weights, 1-random.Float64())
				}
				queries = append(queries, q)
			}
		}
	}
	asked := l.written("rank-queries.json", 1, func(int) string { return string(try(json.Marshal(queries))) })
	edges := l.captured("github.raw.csv", l.program("heatwalk"), "export", dir, "--format", "csv", "--raw")
	peer := decode[[]peerRanking](l.measure(python, "rank.py", edges, asked).output)

	row := table("PageRank's top on GitHub", "seeds", "alpha", "top", "least that agree", "igraph", "heatwalk",
		"with the store evicted", "peak memory", "settled at 64 MiB")
	for i := 0; i < len(queries); i += repeats {
		var agreeing []int
		var theirs, ours, evicted []time.Duration
		var peak int64
		settled := 0
		for j, q := range queries[i : i+repeats] {
			evict(dir)
			cold, _ := l.rank(dir, q)
			warm, process := l.rank(dir, q)
			small, _ := l.rank(dir, q, "--memory", "64MiB")
			if !warm.Settled {
				check(fmt.Errorf("a ranking from %d seeds is not settled", len(q.Seeds)))
			}
			agreeing = append(agreeing, peer[i+j].agreeing(warm))
			if small.Settled {
				agreeing = append(agreeing, peer[i+j].agreeing(small))
				settled++
			}
			theirs = append(theirs, time.Duration(peer[i+j].Seconds*float64(time.Second)))
			ours = append(ours, time.Duration(warm.Stats.Micros)*time.Microsecond)
			evicted = append(evicted, time.Duration(cold.Stats.Micros)*time.Microsecond)
			peak = max(peak, process.peak)
		}
		q := queries[i]
		row(fmt.Sprint(len(q.Seeds)), fmt.Sprint(q.Alpha), fmt.Sprint(q.Top), fmt.Sprint(slices.Min(agreeing)), showTime(mean(theirs)),
			share(mean(ours), mean(theirs)), share(mean(evicted), mean(theirs)), showBytes(peak), fmt.Sprintf("%d of %d", settled, repeats))
	}
}

func share(d, reference time.Duration) string {
	return fmt.Sprintf("%s, %.3f ×", showTime(d), float64(d)/float64(reference))
}

func (l *lab) rank(dir string, q rankQuery, flags ...string) (heatwalk.Ranking, outcome) {
	var lines []byte
	for i, seed := range q.Seeds {
		lines = fmt.Appendf(lines, "%s\t%v\n", seed, q.Weights[i])
	}
	file := l.path("seed-set.txt")
	check(os.WriteFile(file, lines, 0o644))
	process := l.measure(append([]string{
		l.program("heatwalk"), "rank", dir, "--seed-set", file, "--method", "pagerank", "--alpha", fmt.Sprint(q.Alpha),
		"--top", fmt.Sprint(q.Top), "--no-cache", "--json", "--quiet",
	}, flags...)...)
	return decode[heatwalk.Ranking](process.output), process
}

// agreeing counts the places of the peer's top that a ranking fills rightly. A vertex that ties with the
// peer's last would do as well, but is counted only if the peer lists it. A small component leaves places empty.
func (p peerRanking) agreeing(r heatwalk.Ranking) int {
	const noScore = 1e-12
	missed := 0
	for vertex, score := range p.Scores {
		if score > noScore && !slices.ContainsFunc(r.Scores, func(s heatwalk.VertexScore) bool { return s.Vertex == vertex }) {
			missed++
		}
	}
	return len(p.Scores) - missed
}
