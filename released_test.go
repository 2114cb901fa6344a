package heatwalk

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// The release 929f08c wrote testdata/format2-929f08c, so it must never be made again.
//
// Its generation is the pantry, with some attributes and a partition saved as cuisine. A pending
// table adds tempeh, with edges to miso and tofu, and notes. The journal joins tempeh to soy sauce,
// and changes miso's grams from 250 to 300.
func TestAReleasedStoreIsReadCompactedAndUpdated(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "db")
	must.Succeed(t, os.CopyFS(dir, os.DirFS("testdata/format2-929f08c")))
	reader := opened(t, dir, &Options{ReadOnly: true})
	must.Equal(t, infoOf(t, reader).Pending, 17)
	checkReleasedStore(t, reader)

	writer := opened(t, dir, nil)
	checkReleasedStore(t, writer)
	must.Succeed(t, writer.Compact(t.Context(), nil))
	must.Equal(t, infoOf(t, reader).Pending, 0)
	checkReleasedStore(t, reader)

	must.Succeed(t, writer.Update(t.Context(), func(tx *Tx) error { return tx.AddEdge("tempeh", "rice") }))
	must.Equal(t, infoOf(t, reader).Edges, 130)
}

func TestAReleasedPartitionCanBeStartedFrom(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "db")
	must.Succeed(t, os.CopyFS(dir, os.DirFS("testdata/format2-929f08c")))
	db := opened(t, dir, nil)
	want := savedAs(t, db, "cuisine")
	want["tempeh"] = want["miso"]

	p, _ := revised(t, db, "cuisine")
	must.Equal(t, *p.Changes, Changes{Placed: 1})
	must.Equal(t, savedAs(t, db, "cuisine"), want)
	mustHold(t, db, p, savedLevels(t, db))
}

func checkReleasedStore(t *testing.T, db *DB) {
	t.Helper()
	must.Succeed(t, db.Verify(t.Context(), nil))
	info := infoOf(t, db)
	must.Equal(t, []int64{info.Vertices, info.Edges}, []int64{47, 129})

	for name, want := range map[string]struct {
		degree     float64
		attributes string
	}{
		"Fish stock": {6, `{"label":"Fish stock","grams":0.5,"vegan":false,"cuisine":1}`},
		"basil":      {7, `{"cuisine":0,"note":"to taste"}`},
		"Soy cake":   {3, `{"label":"Soy cake","vegan":true}`},
		"miso":       {6, `{"label":"Miso paste","grams":300,"vegan":true,"cuisine":1}`},
	} {
		described, err := db.Describe(t.Context(), []string{name})
		must.Succeed(t, err)
		attributes, err := json.Marshal(described[0].Attributes)
		must.Succeed(t, err)
		must.Equal(t, string(attributes), want.attributes)
		must.Equal(t, described[0].Degree, want.degree)
	}

	for word, name := range map[string]string{"curd": "tofu", "cake": "tempeh"} {
		found, err := db.Find(t.Context(), word, 5)
		must.Succeed(t, err)
		must.Equal(t, len(found), 1)
		must.Equal(t, found[0].Name, name)
	}

	saved, err := db.SavedPartition(t.Context())
	must.Succeed(t, err)
	must.Equal(t, saved.Saved, "cuisine")
	must.Equal(t, saved.Levels, []PartitionLevel{{13, 0.3922587553539935}, {5, 0.7267573696145124}})
	must.Equal(t, saved.Largest[1].Leaders[0].Name, "soy sauce")

	c := clusterOf(t, db, Query{Seeds: seeds("miso"), Select: SelectMin, Where: []string{"vegan=true"}, NoCache: true})
	must.Equal(t, c.Measure, Measure{Size: 11, Volume: 60, Cut: 2, Conductance: 2.0 / 60})
	must.Equal(t, c.Members, []string{"tempeh", "miso", "tofu"})
}
