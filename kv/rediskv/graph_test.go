package rediskv_test

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/internal/testkit/datasets"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
	"github.com/heatwalk/heatwalk/internal/testkit/redistest"
)

var ignoreStats = cmpopts.IgnoreTypes(heatwalk.Stats{})

func open(t *testing.T, location string) *heatwalk.DB {
	t.Helper()
	db, err := heatwalk.Open(location, nil)
	must.Succeed(t, err)
	t.Cleanup(func() { must.Succeed(t, db.Close()) })
	return db
}

func load(t *testing.T, source heatwalk.Source) *heatwalk.DB {
	dir := t.TempDir()
	_, err := heatwalk.Ingest(t.Context(), dir, source, nil)
	must.Succeed(t, err)
	return open(t, dir)
}

func pantry(t *testing.T) *heatwalk.DB {
	return load(t, heatwalk.Files([]string{"../../examples/pantry.csv"}, nil))
}

// ring is a graph in which each vertex has some near neighbours and a far one.
func ring(t *testing.T, vertices int) *heatwalk.DB {
	var text strings.Builder
	for v := range vertices {
		fmt.Fprintf(&text, "%d %d\n%d %d\n%d %d\n", v, (v+1)%vertices, v, (v+2)%vertices, v, v*7919%vertices)
	}
	return load(t, heatwalk.Reader("ring", strings.NewReader(text.String()), nil))
}

func publish(t *testing.T, db *heatwalk.DB, url string, options *heatwalk.PublishOptions) *heatwalk.PublishReport {
	t.Helper()
	report, err := db.Publish(t.Context(), url, options)
	must.Succeed(t, err)
	must.Equal(t, report.Notices, nil)
	return report
}

func ask(t *testing.T, db *heatwalk.DB, q heatwalk.Query) *heatwalk.Cluster {
	t.Helper()
	c, err := db.Cluster(t.Context(), q)
	must.Succeed(t, err)
	return c
}

func exported(t *testing.T, db *heatwalk.DB) string {
	var out bytes.Buffer
	must.Succeed(t, db.Export(t.Context(), &out, "csv"))
	return out.String()
}

func manual(t *testing.T) string {
	text, err := os.ReadFile("../../docs/scale-out.md")
	must.Succeed(t, err)
	return string(text)
}

func checkEven(t *testing.T, nodes []*redistest.Node) {
	var sizes []int64
	for _, n := range nodes {
		sizes = append(sizes, n.Stat("used_memory_dataset"))
	}
	if 2*slices.Max(sizes) > 3*slices.Min(sizes) {
		t.Fatalf("the nodes hold %v bytes", sizes)
	}
}

func TestDBLPGivesTheEmbeddedAnswers(t *testing.T) {
	redistest.Need(t)
	t.Parallel()
	graphs, err := datasets.Communities()
	must.Have(t, err)
	dblp := graphs[slices.IndexFunc(graphs, func(g datasets.Community) bool { return g.Name == "dblp" })]
	embedded, nodes := load(t, heatwalk.Files([]string{dblp.Edges}, nil)), redistest.Cluster(t, 0)
	publish(t, embedded, nodes[0].URL("dblp"), nil)
	checkEven(t, nodes)
	queries, err := dblp.Queries()
	must.Succeed(t, err)
	must.Equal(t, len(queries), 200)
	served := open(t, nodes[1].URL("dblp"))
	for _, q := range []heatwalk.Query{{}, {Select: heatwalk.SelectMin}, {Method: heatwalk.MethodWalk, Eps: 0.25}} {
		for _, query := range queries {
			q.Seeds, q.NoCache = []string{query.Seed}, true
			must.Equal(t, ask(t, served, q), ask(t, embedded, q), ignoreStats)
		}
	}
}

func TestHubsSpreadAndRoundTripsFollowHops(t *testing.T) {
	redistest.Need(t)
	t.Parallel()
	nodes := redistest.Cluster(t, 0)
	// Names that all have one hash tag, round one hub.
	var star strings.Builder
	for v := range 60_000 {
		fmt.Fprintf(&star, "{same}hub {same}%d\n", v)
	}
	publish(t, load(t, heatwalk.Reader("star", strings.NewReader(star.String()), nil)), nodes[0].URL("star"), nil)
	// A service may take any braces for a tag. Only the catalog has some.
	var hubChunks []int
	for _, n := range nodes {
		must.Equal(t, slices.DeleteFunc(n.Keys("*[{}]*"), func(key string) bool { return key == "hw{}:star:current" }), nil, cmpopts.EquateEmpty())
		chunks := 0
		for _, key := range n.Keys("heatwalk:*") {
			chunks += strings.Count(n.CLI("hkeys", key), "ka\xff\xff\x15\x9f")
		}
		hubChunks = append(hubChunks, chunks)
	}
	// Buckets fall at random, so this is five deviations under a third.
	if slices.Min(hubChunks) < 18 {
		t.Fatalf("the nodes hold %v of the hub's 235 chunks", hubChunks)
	}

	publish(t, ring(t, 50_000), nodes[0].URL("ring"), nil)
	var lookups, trips []int64
	for _, eps := range []float64{1e-2, 1e-4} {
		db := open(t, nodes[0].URL("ring"))
		before := nodes[2].Stat("total_reads_processed")
		c := ask(t, db, heatwalk.Query{Seeds: []string{"12345"}, Eps: eps, Select: heatwalk.SelectMin, NoCache: true})
		lookups, trips = append(lookups, c.Stats.Lookups), append(trips, nodes[2].Stat("total_reads_processed")-before)
	}
	// At t = 5 there are at most 16 hops, and a few more trips for names and the sweep.
	t.Logf("%v lookups took %v reads of one node's socket", lookups, trips)
	if lookups[1] < 10*lookups[0] || trips[1] > 30 {
		t.Fail()
	}
}

func TestAttributesLabelsAndFiltersWorkOnAPublishedGraph(t *testing.T) {
	redistest.Need(t)
	node, embedded := redistest.Start(t), pantry(t)
	must.Succeed(t, embedded.Update(t.Context(), func(tx *heatwalk.Tx) (err error) {
		for _, name := range []string{"miso", "tofu", "dashi", "soba"} {
			err = errors.Join(err, tx.SetAttribute(name, "label", heatwalk.TextValue("Fine "+name)), tx.SetAttribute(name, "vegan", heatwalk.BoolValue(name != "dashi")))
		}
		return err
	}))
	publish(t, embedded, node.URL("pantry"), nil)
	must.Succeed(t, embedded.Compact(t.Context(), nil))
	served := open(t, node.URL("pantry"))
	q := heatwalk.Query{Seeds: []string{"Fine miso"}, Details: true, Levels: true, Where: []string{"vegan=true"}, Exclude: []string{"Fine tofu"}, MaxDegree: 7}
	got := ask(t, served, q)
	must.Equal(t, got, ask(t, embedded, q), ignoreStats)
	must.Equal(t, got.Details[0].Label, "Fine miso")
	for text, count := range map[string]int{"FIN": 4, "sauce": 1, "fine so": 1, "absent": 0} {
		found, err := served.Find(t.Context(), text, 10)
		want, wantErr := embedded.Find(t.Context(), text, 10)
		must.Succeed(t, errors.Join(err, wantErr))
		must.Equal(t, found, want)
		must.Equal(t, len(found), count)
	}
	must.Succeed(t, served.Verify(t.Context(), nil))
}

func TestAPublishedGraphIsTunedAsItsFolderIs(t *testing.T) {
	redistest.Need(t)
	t.Parallel()
	embedded, url := pantry(t), redistest.Start(t).URL("pantry")
	lines, err := os.ReadFile("../../examples/dishes.txt")
	must.Succeed(t, err)
	var dishes [][]string
	for line := range strings.Lines(string(lines)) {
		dishes = append(dishes, strings.Split(strings.TrimSpace(line), "\t"))
	}
	report, err := embedded.Tune(t.Context(), dishes, nil)
	must.Succeed(t, err)
	publish(t, embedded, url, nil)
	served, q := open(t, url), heatwalk.Query{Seeds: []string{"ghee"}}
	info, err := served.Info(t.Context())
	must.Succeed(t, err)
	must.Equal(t, info.Tuning, report.Tuning)
	must.Equal(t, ask(t, served, q).Params.Tuned, true)
	must.Equal(t, ask(t, served, q).Members, ask(t, embedded, q).Members)
}

func TestAPublishedGraphIsPartitionedAsItsFolderIs(t *testing.T) {
	redistest.Need(t)
	node, embedded := redistest.Start(t), pantry(t)
	saved, err := embedded.Partition(t.Context(), &heatwalk.PartitionOptions{Save: "cuisine"})
	must.Succeed(t, err)
	publish(t, embedded, node.URL("pantry"), nil)
	served := open(t, node.URL("pantry"))
	got, err := served.SavedPartition(t.Context())
	must.Succeed(t, err)
	must.Equal(t, got, saved)
	for _, cached := range []bool{false, true} {
		got, err = served.Partition(t.Context(), nil)
		must.Succeed(t, err)
		saved.Saved, saved.Cached = "", cached
		must.Equal(t, got, saved)
	}
	_, err = served.Components(t.Context(), &heatwalk.ComponentsOptions{Save: "part"})
	must.Fail(t, err, heatwalk.ErrReadOnly)
}

func TestAPublishedGraphReadsLikeItsFolder(t *testing.T) {
	redistest.Need(t)
	node, embedded := redistest.Start(t), pantry(t)
	_, err := heatwalk.Open(node.URL("pantry"), nil)
	must.Fail(t, err, heatwalk.ErrNoStore, "pantry")
	must.Succeed(t, embedded.Update(t.Context(), func(tx *heatwalk.Tx) error {
		return errors.Join(tx.SetWeight("miso", "tempeh", 2.5), tx.RemoveVertex("basil"))
	}))
	must.Equal(t, publish(t, embedded, node.URL("pantry"), nil).Warning, "")
	must.Succeed(t, embedded.Compact(t.Context(), nil))

	served, q := open(t, node.URL("pantry")), heatwalk.Query{Seeds: []string{"miso"}}
	must.Equal(t, ask(t, served, q), ask(t, embedded, q), ignoreStats)
	for _, q := range []heatwalk.Query{{Levels: true}, {Level: 1}} {
		q.Seeds, q.NoCache = []string{"miso"}, true
		got := ask(t, served, q)
		must.Equal(t, got, ask(t, embedded, q), ignoreStats)
		must.Equal(t, len(got.Levels) > 0, q.Levels)
	}
	must.Equal(t, exported(t, served), exported(t, embedded))
	must.Succeed(t, served.Verify(t.Context(), nil))
	_, err = served.Degree(t.Context(), "tempe")
	must.Fail(t, err, heatwalk.ErrUnknownVertex, `did you mean "tempeh"`)
	must.Fail(t, served.Update(t.Context(), func(*heatwalk.Tx) error { return nil }), heatwalk.ErrReadOnly)
	backup := filepath.Join(t.TempDir(), "backup")
	must.Succeed(t, served.Backup(t.Context(), backup, nil))
	must.Equal(t, exported(t, open(t, backup)), exported(t, embedded))

	other := open(t, node.URL("pantry"))
	must.Equal(t, ask(t, other, q).Cached, true)
	stats, err := other.CacheStats(t.Context())
	must.Succeed(t, err)
	must.Equal(t, stats.Entries, 1)
	must.Equal(t, strings.Contains(node.CLI("info", "keyspace"), "expires=1,"), true)
	must.Succeed(t, other.ClearCache(t.Context()))
	must.Equal(t, ask(t, served, q).Cached, false)

	for _, line := range strings.Split(node.CLI("info", "commandstats"), "cmdstat_")[1:] {
		command, _, _ := strings.Cut(line, ":")
		if !strings.Contains(manual(t), "`"+strings.ToUpper(strings.ReplaceAll(command, "|", " "))+"`") {
			t.Errorf("the manual does not list %s", command)
		}
	}

	node.CLI("config", "set", "maxmemory-policy", "allkeys-lru")
	info, err := served.Info(t.Context())
	must.Succeed(t, err)
	must.Equal(t, strings.Contains(info.Warning, "can evict the graph"), true)
}

func TestReadersMoveToANewGeneration(t *testing.T) {
	redistest.Need(t)
	node, small, large := redistest.Start(t), pantry(t), ring(t, 5000)
	url := node.URL("g")
	publish(t, small, url, nil)
	served := open(t, url)

	must.Succeed(t, served.View(t.Context(), func(tx *heatwalk.Tx) error {
		publish(t, large, url, nil)
		must.Equal(t, exported(t, served), exported(t, large))
		_, err := tx.Cluster(heatwalk.Query{Seeds: []string{"miso"}, NoCache: true})
		must.Succeed(t, err)
		publish(t, small, url, &heatwalk.PublishOptions{Keep: -1})
		_, err = tx.Degree("basil")
		must.Fail(t, err, heatwalk.ErrUnavailable, "newer graph")
		return nil
	}))
	must.Equal(t, node.Keys("heatwalk:g:g*"), node.Keys("heatwalk:g:g3-*"))

	// A long query outlasts its generation, and starts again.
	publish(t, large, url, nil)
	q := heatwalk.Query{Seeds: []string{"7"}, Method: heatwalk.MethodExact, NoCache: true}
	want := ask(t, large, q)
	for range 3 {
		published := make(chan error, 1)
		go func() {
			_, err := large.Publish(t.Context(), url, &heatwalk.PublishOptions{Keep: -1})
			published <- err
		}()
		for len(published) == 0 {
			db := open(t, url)
			must.Equal(t, ask(t, db, q), want, ignoreStats)
			must.Succeed(t, db.Close())
		}
		must.Succeed(t, <-published)
	}
}

// replay sends the commands that a publish of some format once sent. Those files must never be made again.
func replay(t *testing.T, node *redistest.Node, format int) {
	replayFile(t, node, fmt.Sprintf("testdata/format%d.redis", format))
}

func replayFile(t *testing.T, node *redistest.Node, path string) {
	commands, err := os.ReadFile(path)
	must.Succeed(t, err)
	cmd := exec.Command("redis-cli", "-h", "127.0.0.1", "-p", node.Port)
	cmd.Stdin = bytes.NewReader(commands)
	must.Succeed(t, cmd.Run())
}

func TestEachFormatOpensAndIsReplaced(t *testing.T) {
	redistest.Need(t)
	t.Parallel()
	same := load(t, heatwalk.Reader("same", strings.NewReader("ada bo 2.5\nbo cy 1\ndev dev 1\n"), &heatwalk.ReadOptions{Weight: "3"}))
	for _, format := range []int{1, 2} {
		node := redistest.Start(t)
		replay(t, node, format)
		db := open(t, node.URL("fixture"))
		must.Succeed(t, db.Verify(t.Context(), nil))
		must.Equal(t, exported(t, db), exported(t, same))
		info, err := db.Info(t.Context())
		must.Succeed(t, err)
		must.Equal(t, info.Format, format)

		report := publish(t, pantry(t), node.URL("fixture"), &heatwalk.PublishOptions{Keep: -1})
		must.Equal(t, []int64{report.Generation, int64(report.Format)}, []int64{2, 2})
		must.Equal(t, exported(t, db), exported(t, pantry(t)))
		must.Equal(t, node.Keys("*:g1*"), nil)
		// A reader of format 1 looks here, and refuses a higher first number.
		must.Equal(t, node.CLI("zrange", "hw{}:fixture:current", "-1", "-1")[:2], "2 ")
	}
}

func TestLosingAnyKeyGivesAnErrorOrTheAnswer(t *testing.T) {
	redistest.Need(t)
	t.Parallel()
	node, embedded := redistest.Start(t), pantry(t)
	publish(t, embedded, node.URL("g"), nil)
	q := heatwalk.Query{Seeds: []string{"miso"}, NoCache: true}
	want, answers := ask(t, embedded, q), 0
	for _, key := range node.Keys("*") {
		node.CLI("rename", key, "aside")
		db, err := heatwalk.Open(node.URL("g"), nil)
		if err == nil {
			must.Fail(t, db.Verify(t.Context(), nil), heatwalk.ErrCorrupt)
			var got *heatwalk.Cluster
			got, err = db.Cluster(t.Context(), q)
			if err == nil {
				must.Equal(t, got, want, ignoreStats)
				answers++
			}
			must.Succeed(t, db.Close())
		}
		if err != nil && !errors.Is(err, heatwalk.ErrNoStore) {
			must.Fail(t, err, heatwalk.ErrCorrupt)
		}
		node.CLI("rename", "aside", key)
	}
	must.Equal(t, answers > 0, true)
}

func TestALostCatalogDoesNotMixGraphs(t *testing.T) {
	redistest.Need(t)
	t.Parallel()
	other := load(t, heatwalk.Reader("other", strings.NewReader("w x\nx y\nx z\n"), nil))
	for _, format := range []int{1, 2} {
		node := redistest.Start(t)
		replay(t, node, format)
		served := open(t, node.URL("fixture"))
		must.Succeed(t, served.View(t.Context(), func(tx *heatwalk.Tx) error {
			node.CLI("del", "hw{}:fixture:current", "hw{}:fixture:counter")
			must.Equal(t, publish(t, other, node.URL("fixture"), nil).Generation, 1)
			_, err := tx.Degree("ada")
			must.Fail(t, err, heatwalk.ErrUnavailable, "newer graph")
			return nil
		}))
		_, err := served.Degree(t.Context(), "ada")
		must.Fail(t, err, heatwalk.ErrUnknownVertex)
		must.Equal(t, exported(t, served), exported(t, other))
	}
}

func TestUnpublishRemovesOneGraphWhole(t *testing.T) {
	redistest.Need(t)
	t.Parallel()
	node, embedded := redistest.Start(t), pantry(t)
	url := node.URL("fixture")
	publish(t, embedded, node.URL("fixture2"), nil)
	others := node.Keys("*")
	replay(t, node, 1)
	node.CLI("set", "hw{}:fixture:rdigest", "a result of format 1")
	publish(t, embedded, url, nil)
	served := open(t, url)
	ask(t, served, heatwalk.Query{Seeds: []string{"miso"}})

	_, err := ring(t, midwayVertices).Publish(t.Context(), url, midway(func() {
		keys := node.CLI("dbsize")
		report, err := heatwalk.Unpublish(t.Context(), url)
		must.Succeed(t, err)
		must.Equal(t, fmt.Sprint(int(report.Keys)+len(others)), keys)
		must.Equal(t, node.Keys("*"), others)
	}))
	must.Fail(t, err, heatwalk.ErrInUse, "unpublish")
	must.Equal(t, node.Keys("*"), others)
	_, err = served.Info(t.Context())
	must.Fail(t, err, heatwalk.ErrNoStore)
	_, err = heatwalk.Unpublish(t.Context(), url)
	must.Fail(t, err, heatwalk.ErrNoStore, "fixture")
}

func TestAURLSelectsADatabase(t *testing.T) {
	redistest.Need(t)
	t.Parallel()
	node, embedded := redistest.Start(t), pantry(t)
	_, err := embedded.Publish(t.Context(), node.URL("3"), nil)
	must.Fail(t, err, heatwalk.ErrBadParameter, "/3/NAME", "/0/3")
	_, err = heatwalk.Open(node.URL("3"), nil)
	must.Fail(t, err, heatwalk.ErrNoStore, "/3/NAME")
	_, err = embedded.Publish(t.Context(), node.URL("99/g"), nil)
	must.Fail(t, err, heatwalk.ErrUnavailable, "out of range")

	publish(t, embedded, node.URL("3/g"), nil)
	must.Equal(t, []string{node.CLI("dbsize"), node.CLI("-n", "3", "exists", "hw{}:g:current")}, []string{"0", "1"})
	must.Equal(t, exported(t, open(t, node.URL("3/g"))), exported(t, embedded))

	// A graph that already has a number for its name keeps its URL.
	publish(t, embedded, node.URL("0/3"), nil)
	must.Equal(t, publish(t, embedded, node.URL("3"), nil).Generation, 2)
	must.Equal(t, exported(t, open(t, node.URL("3"))), exported(t, embedded))
}
