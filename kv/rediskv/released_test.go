package rediskv_test

import (
	"encoding/json"
	"os"
	"testing"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
	"github.com/heatwalk/heatwalk/internal/testkit/redistest"
)

// The release 929f08c published the root's store of the same name. The fixture has a plain
// command for each key that it left, so any version of Redis loads it.
func TestAReleasedGraphIsQueriedWithItsAttributes(t *testing.T) {
	redistest.Need(t)
	t.Parallel()
	node := redistest.Start(t)
	replayFile(t, node, "testdata/format2-929f08c.redis")
	served := open(t, node.URL("fixture"))
	must.Succeed(t, served.Verify(t.Context(), nil))

	dir := t.TempDir()
	must.Succeed(t, os.CopyFS(dir, os.DirFS("../../testdata/format2-929f08c")))
	folder := open(t, dir)
	must.Succeed(t, folder.Compact(t.Context(), nil)) // as publishing does, this puts the vertices in order
	must.Equal(t, exported(t, served), exported(t, folder))

	q := heatwalk.Query{Seeds: []string{"Miso paste"}, Select: heatwalk.SelectMin, Where: []string{"vegan=true"}}
	c := ask(t, served, q)
	must.Equal(t, c.Measure, heatwalk.Measure{Size: 11, Volume: 60, Cut: 2, Conductance: 2.0 / 60})
	must.Equal(t, c.Members, []string{"tempeh", "miso", "tofu"})

	found, err := served.Find(t.Context(), "paste", 5)
	must.Succeed(t, err)
	must.Equal(t, len(found), 1)
	attributes, err := json.Marshal(found[0].Attributes)
	must.Succeed(t, err)
	must.Equal(t, string(attributes), `{"label":"Miso paste","grams":300,"vegan":true,"cuisine":1}`)

	saved, err := served.SavedPartition(t.Context())
	must.Succeed(t, err)
	must.Equal(t, saved.Saved, "cuisine")
	must.Equal(t, saved.Communities, 5)
	must.Equal(t, saved.Largest[1].Leaders[0].Name, "soy sauce")
}
