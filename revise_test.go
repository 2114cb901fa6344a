package heatwalk

import (
	"errors"
	"fmt"
	"iter"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/heatwalk/heatwalk/internal/generate"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// revised starts from the communities in a key, saves the result there, and returns it with its moves.
func revised(t *testing.T, db *DB, key string) (p *Partition, moves map[string]Move) {
	t.Helper()
	moves = map[string]Move{}
	p, _ = partitionOf(t, db, PartitionOptions{Start: key, Save: key, Moves: func(all iter.Seq2[Move, error]) error {
		for m, err := range all {
			must.Succeed(t, err)
			moves[m.Vertex] = m
		}
		return nil
	}})
	must.Equal(t, int64(len(moves)), p.Changes.Moved+p.Changes.Placed)
	return p, moves
}

func savedLevels(t *testing.T, db *DB) (levels []map[string]int64) {
	schema, err := db.Schema(t.Context())
	must.Succeed(t, err)
	for _, key := range schema.Partition {
		levels = append(levels, savedAs(t, db, key))
	}
	return levels
}

func allEdges(t *testing.T, db *DB) (edges []Edge) {
	for edge, err := range db.Edges(t.Context()) {
		must.Succeed(t, err)
		edges = append(edges, edge)
	}
	return edges
}

// mustHold checks, from the edges alone, that each level is connected, lies within the next and has its reported modularity.
func mustHold(t *testing.T, db *DB, p *Partition, levels []map[string]int64) {
	t.Helper()
	edges := allEdges(t, db)
	must.Equal(t, len(levels), len(p.Levels))
	for i, level := range levels {
		must.Equal(t, int64(len(level)), p.Vertices)
		inside, volumes, inner, total := map[string][]string{}, map[int64]float64{}, 0.0, 0.0
		for _, e := range edges {
			volumes[level[e.Source]] += e.Weight
			volumes[level[e.Target]] += e.Weight
			total += 2 * e.Weight
			if level[e.Source] == level[e.Target] {
				inner += 2 * e.Weight
				inside[e.Source] = append(inside[e.Source], e.Target)
				inside[e.Target] = append(inside[e.Target], e.Source)
			}
		}
		modularity := inner / max(total, 1e-9)
		for _, volume := range volumes {
			modularity -= p.Resolution * volume * volume / total / total
		}
		must.Equal(t, p.Levels[i].Modularity, modularity, cmpopts.EquateApprox(0, 1e-6))

		reached, within := map[string]bool{}, map[int64]int64{}
		for name, number := range level {
			wider := levels[min(i+1, len(levels)-1)][name]
			if reached[name] {
				must.Equal(t, wider, within[number])
				continue
			}
			if _, flooded := within[number]; flooded {
				t.Fatalf("community %d of level %d is not connected", number, i+1)
			}
			within[number] = wider
			for queue := []string{name}; len(queue) > 0; queue = queue[1:] {
				if !reached[queue[0]] {
					reached[queue[0]] = true
					queue = append(queue, inside[queue[0]]...)
				}
			}
		}
		must.Equal(t, int64(len(within)), p.Levels[i].Communities)
	}
}

func shareKept(before, after map[string]int64) float64 {
	kept, both := 0.0, 0.0
	for name, number := range after {
		if former, had := before[name]; had {
			both++
			if former == number {
				kept++
			}
		}
	}
	return kept / both
}

func TestCommunitiesLastThroughAnyUpdates(t *testing.T) {
	t.Parallel()
	for seed := range uint64(12) {
		rng, vertices := rand.New(rand.NewPCG(seed, 1)), 20+int(seed*seed)*12
		model := generate.Planted{Vertices: uint32(vertices), CommunitySize: 10, Degree: 5, Mixing: 0.15, Skew: 2, RandSeed: seed}
		db, first := loaded(t, generated(t, model)), PartitionOptions{Save: "c", MaxSize: []int64{0, 0, 12}[seed%3]}
		partitionOf(t, db, first)
		var used []map[int64]bool
		for step := range 6 {
			before, edges := savedLevels(t, db), allEdges(t, db)
			must.Succeed(t, db.Update(t.Context(), func(tx *Tx) (err error) {
				for range rng.IntN(vertices/4) * min(step, 1) {
					u, v, gone := fmt.Sprint("v", rng.IntN(vertices+10)), fmt.Sprint("v", rng.IntN(vertices)), edges[rng.IntN(len(edges))]
					err = errors.Join(err, tx.SetWeight(u, v, float64(1+seed%2*rng.Uint64N(4))), tx.RemoveEdge(gone.Source, gone.Target))
					if rng.IntN(8) == 0 {
						err = errors.Join(err, tx.RemoveVertex(v))
					}
				}
				return err
			}))
			switch step {
			case 2:
				must.Succeed(t, db.Compact(t.Context(), nil))
			case 4:
				must.Succeed(t, errorOf(db.Erase(t.Context(), seeds(edges[0].Source), nil)))
			}
			former := savedAs(t, db, "c")
			p, moves := revised(t, db, "c")
			after := savedLevels(t, db)
			mustHold(t, db, p, after)
			if first.MaxSize > 0 {
				mustLie(t, "the largest size", float64(p.Largest[0].Size), 1, float64(first.MaxSize))
			}
			if step == 0 {
				must.Equal(t, after[len(after)-len(before):], before)
				must.Equal(t, *p.Changes, Changes{})
			}
			for name, number := range after[len(after)-1] {
				was, had := former[name]
				_, listed := moves[name]
				must.Equal(t, listed, !had || was != number)
			}
			// A number is either one of the run before, or has never been used.
			used = append(used, make([]map[int64]bool, max(len(before)-len(used), 0))...)
			for up := range before {
				if used[up] == nil {
					used[up] = map[int64]bool{}
				}
				live := map[int64]bool{}
				for _, number := range before[len(before)-1-up] {
					live[number], used[up][number] = true, true
				}
				for _, number := range after[len(after)-1-up] {
					must.Equal(t, used[up][number], live[number])
				}
			}
		}
		must.Succeed(t, db.Verify(t.Context(), nil))
	}
}

func TestSmallUpdatesMoveFewVerticesAndSaveOnlyThose(t *testing.T) {
	t.Parallel()
	const vertices = 30_000
	dir, rng := ingested(t, hubbed(t, vertices)), rand.New(rand.NewPCG(3, 3))
	db := opened(t, dir, nil)
	partitionOf(t, db, PartitionOptions{Save: "c"})
	add := func(count int) {
		var edges []Edge
		for range count {
			edges = append(edges, edge(fmt.Sprint("v", rng.IntN(vertices)), fmt.Sprint("v", rng.IntN(vertices))))
		}
		report, err := db.UpdateFrom(t.Context(), listOf(edges...), nil)
		must.Succeed(t, err)
		must.Equal(t, report.Notices, []string{`the communities saved as "c" are out of date; to keep their numbers, start from them`})
	}
	before := savedLevels(t, db)
	add(1)
	must.Succeed(t, db.Compact(t.Context(), nil))
	graphs := graphsIn(t, dir)
	revised(t, db, "c")
	for i, level := range savedLevels(t, db) {
		mustLie(t, "the share that keeps its number after one edge", shareKept(before[i], level), 0.9999, 1)
	}
	must.Equal(t, graphsIn(t, dir), graphs)
	mustLie(t, "the pending changes", float64(infoOf(t, db).Pending), 0, 10)

	var p *Partition
	for range 3 {
		former := savedAs(t, db, "c")
		add(int(infoOf(t, db).Edges / 100))
		p, _ = revised(t, db, "c")
		mustLie(t, "the share that keeps its number", shareKept(former, savedAs(t, db, "c")), 0.97, 1)
	}
	fresh, _ := partitionOf(t, db, PartitionOptions{})
	mustLie(t, "the modularity over a fresh run's", p.Modularity/fresh.Modularity, 0.99, 1.01)
}

// blocks has ten cliques of 30 in a ring.
func blocks() (edges []Edge) {
	for v := range 300 {
		edges = append(edges, edge(fmt.Sprint("v", v), fmt.Sprint("v", (v+1)%300)))
		for u := v - v%30; u < v; u++ {
			edges = append(edges, edge(fmt.Sprint("v", u), fmt.Sprint("v", v)))
		}
	}
	return edges
}

func TestASplitAndAMergeAreReported(t *testing.T) {
	t.Parallel()
	db := loaded(t, listOf(blocks()...))
	_, before := partitionOf(t, db, PartitionOptions{Save: "c"})
	must.Succeed(t, db.Update(t.Context(), func(tx *Tx) (err error) {
		for u := range 30 {
			for v := range 30 {
				// Every third vertex leaves the first block, which keeps one edge to them. The third and the fifth grow together.
				if u%3 == 0 && v%3 != 0 && u+v != 1 {
					err = errors.Join(err, tx.RemoveEdge(fmt.Sprint("v", u), fmt.Sprint("v", v)))
				}
				err = errors.Join(err, tx.AddEdge(fmt.Sprint("v", 60+u), fmt.Sprint("v", 120+v)))
			}
		}
		return errors.Join(err, tx.AddEdge("new", "v61"), tx.RemoveVertex("v125"))
	}))
	p, moves := revised(t, db, "c")
	must.Equal(t, *p.Changes, Changes{Moved: 10 + 29, Placed: 1, Born: 1, Ended: 1, Split: 1, Merged: 1})
	must.Equal(t, moves["v3"], Move{"v3", NumberValue(float64(before["v3"])), 10}, cmpopts.EquateComparable(Value{}))
	must.Equal(t, []int64{moves["v121"].To, moves["new"].To, p.Largest[0].Number}, slices.Repeat([]int64{before["v61"]}, 3))
	mustHold(t, db, p, savedLevels(t, db))
}

func TestAnyAttributeIsAStart(t *testing.T) {
	t.Parallel()
	db := loaded(t, listOf(blocks()...))
	must.Succeed(t, db.Update(t.Context(), func(tx *Tx) (err error) {
		for v := range 280 {
			team := TextValue(fmt.Sprint("team ", v/30))
			if v < 30 || v == 45 {
				team = NumberValue(77)
			}
			err = errors.Join(err, tx.SetAttribute(fmt.Sprint("v", v), "team", team))
		}
		return err
	}))
	var moved []string
	p, communities := partitionOf(t, db, PartitionOptions{Start: "team", Moves: func(moves iter.Seq2[Move, error]) error {
		for m, err := range moves {
			must.Succeed(t, err)
			if !m.From.IsZero() {
				moved = append(moved, m.Vertex)
			}
		}
		return nil
	}})
	must.Equal(t, *p.Changes, Changes{Moved: 1, Placed: 20})
	must.Equal(t, moved, seeds("v45"))
	must.Equal(t, slices.Compact(slices.Sorted(maps.Values(communities))), []int64{77, 78, 79, 80, 81, 82, 83, 84, 85, 86})

	must.Fail(t, errorOf(db.Partition(t.Context(), &PartitionOptions{Start: "club"})), ErrBadParameter, `"team"`)
	noStart := &PartitionOptions{Moves: func(iter.Seq2[Move, error]) error { return nil }}
	must.Fail(t, errorOf(db.Partition(t.Context(), noStart)), ErrBadParameter, "needs a start")
}

func TestComponentsKeepTheirNumbers(t *testing.T) {
	t.Parallel()
	db := loaded(t, listOf(edge("a", "b"), edge("b", "c"), edge("c", "d"), edge("d", "e"), edge("p", "q"), edge("q", "r"), edge("x", "y"), edge("z", "")))
	o := &ComponentsOptions{Save: "entity"}
	must.Succeed(t, errorOf(db.Components(t.Context(), o)))
	must.Succeed(t, db.Update(t.Context(), func(tx *Tx) error {
		return errors.Join(tx.RemoveEdge("b", "c"), tx.AddEdge("x", "p"), tx.RemoveVertex("z"))
	}))
	o.Start = "entity"
	c, err := db.Components(t.Context(), o)
	must.Succeed(t, err)
	must.Equal(t, *c.Changes, Changes{Moved: 4, Born: 1, Ended: 2, Split: 1, Merged: 1})
	must.Equal(t, savedAs(t, db, "entity"), map[string]int64{"a": 4, "b": 4, "c": 0, "d": 0, "e": 0, "p": 1, "q": 1, "r": 1, "x": 1, "y": 1})
}

func TestOnlyAChangeOfTheGraphOutdatesSavedCommunities(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "db")
	must.Succeed(t, os.CopyFS(dir, os.DirFS("testdata/format2-929f08c")))
	db := opened(t, dir, nil)
	outdated := func() []string {
		schema, err := db.Schema(t.Context())
		must.Succeed(t, err)
		return schema.Outdated
	}
	before := savedAs(t, db, "cuisine")
	for _, change := range []func(*Tx) error{
		addEdge("kale", "miso"),
		func(tx *Tx) error { return tx.SetWeight("miso", "tofu", 7) },
		func(tx *Tx) error { return errors.Join(tx.AddEdge("lime", "egg"), tx.RemoveEdge("miso", "kale")) },
		func(tx *Tx) error { return tx.RemoveVertex("kale") },
	} {
		must.Succeed(t, db.Update(t.Context(), change))
		must.Equal(t, outdated(), seeds("cuisine"))
		revised(t, db, "cuisine")
		must.Succeed(t, db.Update(t.Context(), func(tx *Tx) error {
			return errors.Join(tx.AddEdge("miso", "tofu"), tx.SetAttribute("miso", "note", TextValue("salty")))
		}))
		must.Succeed(t, db.Compact(t.Context(), nil))
		must.Equal(t, len(outdated()), 0)
	}
	mustLie(t, "the share that keeps the released number", shareKept(before, savedAs(t, db, "cuisine")), 0.95, 1)
}

func TestASaveBesideAnotherLeavesOneWholePartition(t *testing.T) {
	t.Parallel()
	db := loaded(t, pantry())
	partitionOf(t, db, PartitionOptions{Save: "c"})
	interrupted := false
	p, communities := partitionOf(t, db, PartitionOptions{Start: "c", Save: "c", Progress: func(Progress) {
		if !interrupted {
			interrupted = true
			partitionOf(t, db, PartitionOptions{Save: "c", Resolution: 9})
		}
	}})
	must.Equal(t, savedAs(t, db, "c"), communities)
	mustHold(t, db, p, savedLevels(t, db))
}

func TestASavedCommunityIsDescribedAtEveryLevel(t *testing.T) {
	t.Parallel()
	db := loaded(t, town())
	must.Succeed(t, db.Update(t.Context(), func(tx *Tx) (err error) {
		for v := range village * villages {
			name := fmt.Sprint("v", v)
			err = errors.Join(err, tx.SetAttribute(name, "village", NumberValue(float64(v/village))), tx.SetAttribute(name, "odd", BoolValue(v%2 == 1)))
		}
		return err
	}))
	odd := []string{"odd=true"}
	p, rows := partitionOf(t, db, PartitionOptions{Save: "c", Where: odd})
	must.Equal(t, len(rows), village*villages/2)
	levels, edges := savedLevels(t, db), allEdges(t, db)
	for i, level := range levels {
		number := level["v100"]
		c, err := db.Community(t.Context(), "c", number, &CommunityOptions{Level: i + 1, Top: 1000, Where: odd})
		must.Succeed(t, err)
		members, inner, ties, parts := []string{}, map[string]float64{}, map[int64]float64{}, map[int64]int{}
		for _, e := range edges {
			for _, end := range [][2]string{{e.Source, e.Target}, {e.Target, e.Source}} {
				if level[end[0]] == number && level[end[1]] == number {
					inner[end[0]]++
				} else if level[end[0]] == number {
					ties[level[end[1]]]++
				}
			}
		}
		for name := range inner {
			members = append(members, name)
			if i > 0 {
				parts[levels[i-1][name]]++
			}
		}
		measure, err := db.Score(t.Context(), members)
		must.Succeed(t, err)
		must.Equal(t, c.Measure, measure, nearly)
		must.Equal(t, len(c.Leaders), len(slices.DeleteFunc(members, func(name string) bool { return numberOf(t, name)%2 == 0 })))
		must.Equal(t, slices.IsSortedFunc(c.Leaders, func(a, b Vertex) int { return int(inner[b.Name] - inner[a.Name]) }), true)
		must.Equal(t, c.Neighbors[0].Weight, slices.Max(slices.Collect(maps.Values(ties))))
		must.Equal(t, ties[c.Neighbors[0].Number], c.Neighbors[0].Weight)
		must.Equal(t, c.PartCount, len(parts))
		for _, part := range c.Parts {
			must.Equal(t, part.Size, parts[part.Number])
		}
		must.Equal(t, c.Within, convertAll(levels[i+1:], func(wider map[string]int64) int64 { return wider["v100"] }))
		must.Equal(t, c.Traits[0].Key+"="+c.Traits[0].Value, "village=1")
	}
	whole, err := db.Community(t.Context(), "c", WholeGraph, &CommunityOptions{SkipParts: 2, Where: odd})
	must.Succeed(t, err)
	must.Equal(t, whole.Parts, p.Largest[2:], nearly, cmpopts.IgnoreFields(Community{}, "Neighbors"))

	must.Fail(t, errorOf(db.Community(t.Context(), "c", 9999, nil)), ErrUnknownVertex, "community 9999")
	must.Fail(t, errorOf(db.Community(t.Context(), "c", 0, &CommunityOptions{Level: 9})), ErrBadParameter, "levels from 1")
	must.Fail(t, errorOf(db.Community(t.Context(), "d", 0, nil)), ErrBadParameter, `"village"`)
}
