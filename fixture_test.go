package heatwalk

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// testdata/format1 is a store as format 1 writes it, and must never be made again.
// It was loaded with weights and a hub of several chunks, and has three updates pending.
func copyOfFixture(t *testing.T) string {
	dir := filepath.Join(t.TempDir(), "db")
	must.Succeed(t, os.CopyFS(dir, os.DirFS("testdata/format1")))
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

func TestFormat1Opens(t *testing.T) {
	dir := copyOfFixture(t)
	db := opened(t, dir, nil)
	info := infoOf(t, db)
	must.Equal(t, info, Info{Vertices: 306, Edges: 303, Weighted: true, Volume: 1513.2, MaxDegree: 299, Pending: 7, Bytes: info.Bytes, Format: 1}, nearly)
	must.Equal(t, modelOf(t, db), fixtureGraph())
	must.Equal(t, clusterOf(t, db, Query{Seeds: seeds("ada"), Select: SelectMin}).Size, 4)
	must.Succeed(t, errors.Join(db.Verify(t.Context(), nil), db.Compact(t.Context(), nil)))
	must.Equal(t, modelOf(t, db), fixtureGraph())
}
