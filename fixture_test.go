package heatwalk

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// The stores in testdata must never be made again.
//
// The release of format 1 wrote format1, which has weights, a hub of several chunks and three
// updates pending, and format1-drifted, in which it multiplied v's weights by 0.7 in 110 commits.
// format2 has the graph of format1, partly in tables and a journal, with attributes in each kind of file.
// format2-partition is the pantry, with a partition and its components saved.
func copyOfFixture(t *testing.T, name string) string {
	dir := filepath.Join(t.TempDir(), "db")
	must.Succeed(t, os.CopyFS(dir, os.DirFS(filepath.Join("testdata", name))))
	return dir
}

func fixtureGraph() model {
	m := model{}
	for v := uint32(2); v < 300; v++ {
		m.set("hub", nameOf(v), float64(1+v%4))
	}
	m.set("ada", "bo", 7)
	m.set("ada", "Chloé", 0.1)
	m.set("bo", "Chloé", 1)
	m.set("Chloé", "hub", 0.5)
	m.set("dev", "ada", 1)
	m.addVertex("v1")
	m.addVertex("alone")
	m.addVertex("late")
	return m
}

func withEdges(m model, from, to uint32) model {
	m = m.clone()
	for v := from; v < to; v++ {
		m.set(nameOf(v), nameOf(v/2), float64(v))
	}
	return m
}

func addEdges(ctx context.Context, db *DB, from, to uint32) error {
	return db.Update(ctx, func(tx *Tx) (err error) {
		for v := from; v < to && err == nil; v++ {
			err = tx.SetWeight(nameOf(v), nameOf(v/2), float64(v))
		}
		return err
	})
}

func TestEachFormatOpensUnchangedAndTakesWrites(t *testing.T) {
	for format := 1; format <= 2; format++ {
		dir := copyOfFixture(t, fmt.Sprint("format", format))
		files := contentsOf(t, dir)
		db, reader := opened(t, dir, &Options{ResultCache: -1}), opened(t, dir, &Options{ReadOnly: true, ResultCache: -1})
		info := infoOf(t, db)
		must.Equal(t, info, Info{Vertices: 306, Edges: 303, Weighted: true, Volume: 1513.2, MaxDegree: 299, Pending: max(info.Pending, 7), Bytes: info.Bytes, Format: format}, nearly)
		must.Equal(t, modelOf(t, db), fixtureGraph())
		must.Equal(t, clusterOf(t, db, Query{Seeds: seeds("ada"), Select: SelectMin}).Size, 4)
		must.Succeed(t, errors.Join(db.Verify(t.Context(), nil), db.Update(t.Context(), addEdge("ada", "bo")), db.Close()))
		must.Equal(t, contentsOf(t, dir), files)

		db = opened(t, dir, nil)
		must.Succeed(t, addEdges(t.Context(), db, 2, 4))
		must.Equal(t, infoOf(t, reader).Format, 2)
		must.Equal(t, modelOf(t, reader), withEdges(fixtureGraph(), 2, 4))
		must.Succeed(t, errors.Join(db.Compact(t.Context(), nil), reader.Verify(t.Context(), nil)))
		must.Equal(t, modelOf(t, reader), withEdges(fixtureGraph(), 2, 4))
	}
}

func TestFormat2KeepsItsAttributes(t *testing.T) {
	db := opened(t, copyOfFixture(t, "format2"), nil)
	must.Equal(t, attributesIn(t, db)["ada"], map[string]string{"name": "Ada Lovelace", "age": "36", "poet": "false"})
	must.Equal(t, [][]string{namesFound(t, db, "love", 5), namesFound(t, db, "peep", 5)}, [][]string{{"ada"}, {"bo"}})
}

func TestFormat2KeepsItsSavedPartition(t *testing.T) {
	db := opened(t, copyOfFixture(t, "format2-partition"), nil)
	p := savedPartitionOf(t, db)
	must.Equal(t, p.Levels, []PartitionLevel{{13, 0.3922587553539935}, {5, 0.7267573696145124}})
	must.Equal(t, p.Largest[1].Measure, Measure{10, 54, 2, 2.0 / 54})
	must.Equal(t, []string{p.Saved, p.Largest[1].Leaders[0].Name}, []string{"cuisine", "soy sauce"})
	must.Equal(t, attributesIn(t, db)["miso"], map[string]string{"cuisine": "1", "part": "0"})
}

func contentsOf(t *testing.T, dir string) map[string]string {
	contents := map[string]string{}
	for path := range filesIn(t, dir) {
		content, _ := os.ReadFile(path) // a folder has none
		contents[path] = string(content)
	}
	return contents
}

func TestAnUpgradeMendsSumsThatHaveDrifted(t *testing.T) {
	db := opened(t, copyOfFixture(t, "format1-drifted"), nil)
	must.Fail(t, db.Verify(t.Context(), nil), ErrCorrupt, "degree")
	must.Succeed(t, errors.Join(db.Update(t.Context(), addEdge("x", "z")), db.AwaitCompaction(t.Context())))
	must.Succeed(t, db.Verify(t.Context(), nil))
	must.Equal(t, len(modelOf(t, db)["v"]), 3)
}
