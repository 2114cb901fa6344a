package heatwalk

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/heatwalk/heatwalk/internal/budget"
	"github.com/heatwalk/heatwalk/internal/generate"
	"github.com/heatwalk/heatwalk/internal/store"
	"github.com/heatwalk/heatwalk/internal/store/folder"
	"github.com/heatwalk/heatwalk/internal/testkit/datasets"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// into returns a Table function that fills a map.
func into(communities map[string]int64) func(Memberships) error {
	return func(m Memberships) error {
		for row, err := range m.Rows {
			if err != nil {
				return err
			}
			communities[row.Vertex] = row.Community
		}
		return nil
	}
}

func partitionOf(t *testing.T, db *DB, o PartitionOptions) (*Partition, map[string]int64) {
	t.Helper()
	communities := map[string]int64{}
	o.Table = into(communities)
	p, err := db.Partition(t.Context(), &o)
	must.Succeed(t, err)
	return p, communities
}

func savedAs(t *testing.T, db *DB, key string) map[string]int64 {
	t.Helper()
	communities := map[string]int64{}
	must.Succeed(t, db.View(t.Context(), func(tx *Tx) error {
		for v, err := range tx.DescribeAll() {
			if number, has := v.Attributes.Get(key).Number(); err != nil {
				return err
			} else if has {
				communities[v.Name] = int64(number)
			}
		}
		return nil
	}))
	return communities
}

func savedPartitionOf(t *testing.T, db *DB) *Partition {
	t.Helper()
	p, err := db.SavedPartition(t.Context())
	must.Succeed(t, err)
	return p
}

func TestPartitionsOfPublishedGraphsMatchIgraph(t *testing.T) {
	// The mean of ten runs of igraph's Leiden with two iterations, or of three on dblp.
	igraph := map[string]float64{
		"dblp": 0.82996, "amazon": 0.99614, "email": 0.41627, "football": 0.60455, "polblogs": 0.42701, "highschool": 0.81652,
		"fbcircles": 0.85756, "wiki": 0.69633, "citeseer": 0.89181, "haverford": 0.33665, "krogan": 0.76377, "digits": 0.88360,
		"as": 0.64434, "polbooks": 0.52715, "astral": 0.25666, "lfr3": 0.67274,
	}
	graphs, err := datasets.Communities()
	must.Have(t, err)
	for _, g := range graphs {
		want, known := igraph[g.Name]
		if !known {
			continue
		}
		t.Run(g.Name, func(t *testing.T) {
			t.Parallel()
			options := new(ReadOptions)
			if g.Weighted {
				options.Weight = "3"
			}
			p, err := loaded(t, Files([]string{g.Edges}, options)).Partition(t.Context(), nil)
			must.Succeed(t, err)
			if p.Modularity < 0.99*want {
				t.Fatalf("the modularity is %.4f, and igraph's %.4f", p.Modularity, want)
			}
		})
	}
}

func TestEmptyGraphsStarsAndIsolatedVertices(t *testing.T) {
	const leaves = 140_000 // more than a batch or a tally holds
	for _, c := range []struct {
		source     Source
		sizes      []SizeRange
		median     int64
		modularity float64
	}{
		{listOf(), []SizeRange{}, 0, 0},
		{listOf(edge("a", ""), edge("b", "")), []SizeRange{{1, 1, 2, 2}}, 1, 0},
		{listOf(edge("a", "b"), edge("c", "d"), edge("e", "")), []SizeRange{{1, 1, 1, 1}, {2, 9, 2, 4}}, 2, 0.5},
		{star(leaves), []SizeRange{{100_000, 999_999, 1, leaves + 1}}, leaves + 1, 0},
	} {
		db := loaded(t, c.source)
		p, communities := partitionOf(t, db, PartitionOptions{Save: "community"})
		must.Equal(t, p.Sizes, c.sizes)
		must.Equal(t, []float64{float64(p.MedianSize), p.Modularity}, []float64{float64(c.median), c.modularity}, nearly)
		must.Equal(t, p.Levels, []PartitionLevel{{p.Communities, p.Modularity}})
		must.Equal(t, int64(len(communities)), infoOf(t, db).Vertices)
		must.Equal(t, savedPartitionOf(t, db), p)

		components, err := db.Components(t.Context(), nil)
		must.Succeed(t, err)
		p.Saved = ""
		must.Equal(t, components, &Components{p.Communities, p.Division})
	}
}

func TestAPartitionSeesPendingChanges(t *testing.T) {
	dir := ingested(t, pantry())
	db := opened(t, dir, nil)
	must.Succeed(t, db.Update(t.Context(), func(tx *Tx) error {
		err := errors.Join(tx.RemoveVertex("egg"), tx.RemoveVertex("parmesan"))
		// Long names that come and go fill the journal, so that the next update writes a table.
		for v := range uint32(20) {
			name := strings.Repeat("x", 4000) + nameOf(v)
			err = errors.Join(err, tx.AddVertex(name), tx.RemoveVertex(name))
		}
		return err
	}))
	must.Succeed(t, db.Update(t.Context(), func(tx *Tx) error {
		return errors.Join(tx.RemoveVertex("lime"), tx.SetWeight("new", "newer", 2.5), tx.AddVertex("alone"))
	}))
	if files := fmt.Sprint(filesIn(t, dir)); !strings.Contains(files, "table-") {
		t.Fatalf("there is no table among %s", files)
	}
	p, communities := partitionOf(t, db, PartitionOptions{})
	must.Equal(t, slices.Sorted(maps.Keys(communities)), slices.Sorted(maps.Keys(modelOf(t, db))))
	for _, c := range p.Largest {
		var members []string
		for name, number := range communities {
			if number == c.Number {
				members = append(members, name)
			}
		}
		want, err := db.Score(t.Context(), members)
		must.Succeed(t, err)
		must.Equal(t, c.Measure, want, nearly)
		for _, leader := range c.Leaders {
			must.Equal(t, communities[leader.Name], c.Number)
		}
	}

	found := map[string]int64{}
	_, err := db.Components(t.Context(), &ComponentsOptions{MaxDegree: 1, Table: into(found)})
	must.Succeed(t, err)
	maps.DeleteFunc(found, func(_ string, number int64) bool { return number > 0 })
	must.Equal(t, found, map[string]int64{"new": 0, "newer": 0})
}

func TestAPartitionIsKeptUntilTheGraphChanges(t *testing.T) {
	dir := ingested(t, pantry())
	db, reader := opened(t, dir, nil), opened(t, dir, &Options{ReadOnly: true})
	want, communities := partitionOf(t, reader, PartitionOptions{})
	ask := func(db *DB, o PartitionOptions, cached bool) {
		t.Helper()
		o.Progress = func(p Progress) {
			if cached && p.Unit == "edges" && o.Save == "" {
				t.Errorf("a kept result had the phase %s", p.Phase)
			}
		}
		got, table := partitionOf(t, db, o)
		want.Cached, want.Saved = cached, o.Save
		must.Equal(t, got, want)
		must.Equal(t, table, communities)
	}
	ask(db, PartitionOptions{Resolution: 1}, true)
	ask(db, PartitionOptions{NoCache: true}, false)
	ask(db, PartitionOptions{MaxSize: 1000}, false)
	ask(db, PartitionOptions{Save: "cuisine"}, true)
	ask(reader, PartitionOptions{}, true)

	files, err := filepath.Glob(filepath.Join(dir, "cache", "*.*"))
	must.Succeed(t, err)
	// A small save keeps the generation, and with it the two results from before.
	must.Equal(t, len(files), 3)
	for _, file := range files {
		content, err := os.ReadFile(file)
		must.Succeed(t, err)
		content[0]++
		must.Succeed(t, os.WriteFile(file, content, 0o644))
	}
	ask(reader, PartitionOptions{}, false)
	must.Succeed(t, db.ClearCache(t.Context()))
	ask(db, PartitionOptions{}, false)

	for seed := range uint64(12) {
		partitionOf(t, db, PartitionOptions{RandSeed: seed})
	}
	files, _ = filepath.Glob(filepath.Join(dir, "cache", "*.*"))
	must.Equal(t, len(files), 8)
	must.Succeed(t, db.Update(t.Context(), addEdge("new", "newer")))
	after, _ := partitionOf(t, reader, PartitionOptions{RandSeed: 11})
	must.Equal(t, []int64{after.Vertices, after.Communities}, []int64{want.Vertices + 2, want.Communities + 1})
}

func TestASavedPartitionIsAnAttribute(t *testing.T) {
	dir := ingested(t, vertexTable(pantry(), "label,vegan", "miso,Miso,true"))
	db := opened(t, dir, nil)
	must.Equal(t, savedPartitionOf(t, db), nil)
	for _, key := range []string{"vegan", "label", "\xff"} {
		_, err := db.Partition(t.Context(), &PartitionOptions{Save: key, Progress: func(Progress) { t.Error("it was not refused at once") }})
		must.Fail(t, err, ErrBadParameter, "cannot save as")
	}
	_, err := loaded(t, pantry()).Partition(t.Context(), &PartitionOptions{Save: "Name"})
	must.Fail(t, err, ErrBadParameter, "label")
	_, err = opened(t, dir, &Options{ReadOnly: true}).Partition(t.Context(), &PartitionOptions{Save: "cuisine"})
	must.Fail(t, err, ErrReadOnly)

	partitionOf(t, db, PartitionOptions{Save: "cuisine", Resolution: 5})
	p, communities := partitionOf(t, db, PartitionOptions{Save: "cuisine"})
	mustLie(t, "the notices of renumbering", float64(len(p.Notices)), 1, 1)
	p.Notices = nil
	listed := clusterOf(t, db, Query{Seeds: seeds("Miso"), Members: 30, Where: []string{fmt.Sprint("cuisine=", communities["miso"])}}).Members
	must.Equal(t, len(listed), p.Largest[communities["miso"]].Size)

	_, err = db.Components(t.Context(), &ComponentsOptions{Save: "part"})
	must.Succeed(t, err)
	must.Succeed(t, errors.Join(db.Update(t.Context(), addEdge("new", "newer")), db.Compact(t.Context(), nil), db.Verify(t.Context(), nil)))
	must.Equal(t, savedAs(t, db, "cuisine"), communities)
	must.Equal(t, savedPartitionOf(t, opened(t, dir, &Options{ReadOnly: true})), p)
	schema, err := db.Schema(t.Context())
	must.Succeed(t, err)
	must.Equal(t, schema, Schema{
		Keys:      []string{"label", "vegan", "cuisine", "cuisine_level_1", "part"},
		Label:     "label",
		Groupings: []string{"cuisine", "cuisine_level_1", "part"},
		Outdated:  []string{"cuisine", "part"},
		Partition: []string{"cuisine_level_1", "cuisine"},
	})

	_, err = db.Components(t.Context(), &ComponentsOptions{Save: "cuisine"})
	must.Succeed(t, err)
	must.Equal(t, savedPartitionOf(t, db), nil)
}

func TestErasedVerticesDoNotComeBackWithAPartition(t *testing.T) {
	dir := ingested(t, pantry())
	db := opened(t, dir, nil)
	erase := func(name string) {
		_, err := db.Erase(t.Context(), seeds(name), nil)
		must.Succeed(t, err)
	}
	// Both lead a community. One goes while the partition is computed, and one after it has been saved.
	changed := false
	p, communities := partitionOf(t, db, PartitionOptions{Save: "cuisine", Progress: func(Progress) {
		if !changed {
			changed = true
			erase("parmesan")
			must.Succeed(t, db.Update(t.Context(), addEdge("new", "miso")))
		}
	}})
	must.Equal(t, []int64{p.Vertices, int64(len(communities)), infoOf(t, db).Vertices}, []int64{46, 46, 46})
	must.Equal(t, filesWith(t, dir, "parmesan"), nil)
	erase("seaweed")
	must.Equal(t, filesWith(t, dir, "seaweed"), nil)

	saved := savedPartitionOf(t, db)
	for _, name := range seeds("parmesan", "seaweed") {
		must.Equal(t, len(saved.Largest[communities[name]].Leaders), 4)
		delete(communities, name)
	}
	must.Equal(t, savedAs(t, db, "cuisine"), communities)
}

func TestAPartitionStopsPromptly(t *testing.T) {
	small := generate.Planted{Vertices: 2000, CommunitySize: 20, Degree: 8, Mixing: 0.1, Skew: 3, RandSeed: 1}
	mustStopIn(t, small, "read", "round 2/18", "split", "measure", "table", "save")
	// Only a save of this many numbers rewrites the store.
	mustStopIn(t, generate.Planted{Vertices: 120_000, CommunitySize: 10, Degree: 4, Mixing: 0.1, Skew: 1, RandSeed: 1}, "write")
}

func mustStopIn(t *testing.T, graph generate.Planted, phases ...string) {
	t.Helper()
	dir := ingested(t, generated(t, graph))
	for _, phase := range phases {
		for _, cause := range []error{context.Canceled, ErrClosed} {
			db, later := opened(t, dir, nil), -1
			ctx, cancel := context.WithCancel(t.Context())
			_, err := db.Partition(ctx, &PartitionOptions{MaxSize: 10, NoCache: true, Save: "community", Table: into(map[string]int64{}), Progress: func(p Progress) {
				if later >= 0 || p.Phase == phase {
					later++
					if cause == ErrClosed {
						must.Succeed(t, db.Close())
					} else {
						cancel()
					}
				}
			}})
			cancel()
			must.Fail(t, err, cause)
			if later > 3 {
				t.Errorf("it went on for %d reports after %s", later, phase)
			}
			must.Succeed(t, db.Close())
		}
	}
	must.Equal(t, savedAs(t, opened(t, dir, nil), "community"), map[string]int64{})
}

func TestAGraphThatDoesNotFitIsToldItsBudget(t *testing.T) {
	dir := ingested(t, generated(t, generate.Planted{Vertices: 2000, CommunitySize: 20, Degree: 8, Mixing: 0.1, Skew: 3, RandSeed: 1}))
	// A budget under the least stands in for a graph of millions of vertices.
	within := func(mebibytes int64) *DB {
		local, err := store.Open(dir, folder.Read, store.Config{Shares: budget.Divide(mebibytes << 20), ResultCache: -1})
		must.Succeed(t, err)
		db := &DB{backend: local}
		t.Cleanup(func() { must.Succeed(t, db.Close()) })
		return db
	}
	_, err := within(2).Partition(t.Context(), &PartitionOptions{Progress: func(Progress) { t.Error("it was not refused at once") }})
	must.Fail(t, err, ErrOverBudget, "2,000 vertices")
	enough, err := strconv.ParseInt(regexp.MustCompile(`--memory (\d+)MiB`).FindStringSubmatch(err.Error())[1], 10, 64)
	must.Succeed(t, err)
	_, err = within(enough-1).Components(t.Context(), nil)
	must.Fail(t, err, ErrOverBudget)

	db := within(enough)
	got, _ := partitionOf(t, db, PartitionOptions{Progress: func(Progress) { clusterOf(t, db, Query{Seeds: seeds("v1"), Members: 3}) }})
	want, _ := partitionOf(t, within(512), PartitionOptions{})
	must.Equal(t, got, want)
}

func TestBadPartitionOptionsAreRefused(t *testing.T) {
	db := loaded(t, pantry())
	for _, o := range []PartitionOptions{{Resolution: -1}, {Resolution: math.NaN()}, {Resolution: math.Inf(1)}, {MaxSize: -1}} {
		_, err := db.Partition(t.Context(), &o)
		must.Fail(t, err, ErrBadParameter)
	}
	for _, o := range []ComponentsOptions{{MinWeight: -1}, {MinWeight: math.NaN()}, {MaxDegree: -1}} {
		_, err := db.Components(t.Context(), &o)
		must.Fail(t, err, ErrBadParameter)
	}

	var kept Memberships
	errOwn := errors.New("the caller's own")
	_, err := db.Partition(t.Context(), &PartitionOptions{Save: "cuisine", Table: func(m Memberships) error {
		kept = m
		return errOwn
	}})
	must.Fail(t, err, errOwn)
	must.Equal(t, savedPartitionOf(t, db), nil)
	must.Fail(t, into(map[string]int64{})(kept), ErrClosed)
}
