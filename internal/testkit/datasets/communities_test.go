package datasets

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"

	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

func TestCommunitiesInAFolderOfOnesOwn(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("HEATWALK_DATA", dir)
	_, err := Communities()
	must.Fail(t, err, fs.ErrNotExist, "HEATWALK_DATA", "communities/index.tsv", "docs/testing.md")

	must.Succeed(t, os.CopyFS(dir, fstest.MapFS{
		"communities/index.tsv":       {Data: []byte("name\tedges\tweighted\nemail\t../email.txt\tno\n")},
		"more-communities/index.tsv":  {Data: []byte("name\tedges\tweighted\nmine\tmine.txt\tyes\tcredit\n")},
		"email.txt":                   {},
		"communities/email.cmty":      {Data: []byte("a\tb\n")},
		"communities/email.seeds":     {Data: []byte("a\t1\n")},
		"more-communities/mine.txt":   {},
		"more-communities/mine.cmty":  {Data: []byte("a\tb\nc d\te\n")},
		"more-communities/mine.seeds": {Data: []byte("c d\t1\r\na\t0")},
	}))
	graphs, err := Communities()
	must.Succeed(t, err)
	must.Equal(t, graphs, []Community{
		{Name: "email", Edges: filepath.Join(dir, "email.txt"), folder: "communities"},
		{Name: "mine", Edges: filepath.Join(dir, "more-communities", "mine.txt"), Weighted: true, folder: "more-communities"},
	}, cmp.AllowUnexported(Community{}))
	queries, err := graphs[1].Queries()
	must.Succeed(t, err)
	must.Equal(t, queries, []Query{{"c d", []string{"c d", "e"}}, {"a", []string{"a", "b"}}})
	if _, err := graphs[0].Queries(); err == nil {
		t.Error("a seed's community may lie beyond the last line")
	}
}

func TestEachPublishedSeedIsInItsCommunity(t *testing.T) {
	Path(t, "communities/index.tsv")
	graphs, err := Communities()
	must.Succeed(t, err)
	for _, graph := range graphs {
		queries, err := graph.Queries()
		must.Succeed(t, err)
		if len(queries) == 0 {
			t.Errorf("%s has no seeds", graph.Name)
		}
		for _, q := range queries {
			if !slices.Contains(q.Members, q.Seed) {
				t.Errorf("%s: the seed %s is not in its community", graph.Name, q.Seed)
			}
		}
	}
}
