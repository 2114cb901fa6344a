package rediskv_test

import (
	"bytes"
	"context"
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
	checkEven(t, nodes)
	var hubChunks []int
	for _, n := range nodes {
		hubChunks = append(hubChunks, strings.Count(n.CLI("--no-raw", "keys", "hw{}:star:g1:ka\xff\xff\x15\x9f*"), "hw{}"))
	}
	if slices.Min(hubChunks) < 60 {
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

	// Every command used so far is in Kvrocks's list of those it supports.
	documented := strings.Fields("get set strlen incrby del ttl expire scan zadd zrange zremrangebyscore info ping hello cluster|slots")
	for _, line := range strings.Split(node.CLI("info", "commandstats"), "cmdstat_")[1:] {
		if command, _, _ := strings.Cut(line, ":"); !slices.Contains(documented, command) {
			t.Errorf("%s was used", command)
		}
	}

	node.CLI("config", "set", "maxmemory-policy", "allkeys-lru")
	info, err := served.Info(t.Context())
	must.Succeed(t, err)
	must.Equal(t, strings.Contains(info.Warning, "can evict the graph"), true)
	node.CLI("del", "hw{}:pantry:g1:knmiso")
	_, err = served.HasVertex(t.Context(), "miso")
	must.Fail(t, err, heatwalk.ErrCorrupt)
}

func TestReadersMoveToANewGeneration(t *testing.T) {
	redistest.Need(t)
	node, small, large := redistest.Start(t), pantry(t), ring(t, 5000)
	url := node.URL("g")
	publish(t, small, url, nil)
	keys, served := node.CLI("dbsize"), open(t, url)

	ctx, cancel := context.WithCancel(t.Context())
	_, err := large.Publish(ctx, url, &heatwalk.PublishOptions{Progress: func(p heatwalk.Progress) {
		if p.Done > p.Total/2 {
			cancel()
		}
	}})
	must.Fail(t, err, context.Canceled)
	must.Equal(t, node.CLI("dbsize") != keys, true)
	must.Equal(t, exported(t, served), exported(t, small))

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
	must.Equal(t, node.CLI("dbsize"), keys)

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

// testdata/format1.redis is the commands that a publish of format 1 sends, and must never be made again.
func TestFormat1Opens(t *testing.T) {
	redistest.Need(t)
	node := redistest.Start(t)
	commands, err := os.ReadFile("testdata/format1.redis")
	must.Succeed(t, err)
	replay := exec.Command("redis-cli", "-h", "127.0.0.1", "-p", node.Port)
	replay.Stdin = bytes.NewReader(commands)
	must.Succeed(t, replay.Run())
	db := open(t, node.URL("fixture"))
	must.Succeed(t, db.Verify(t.Context(), nil))
	must.Equal(t, exported(t, db), exported(t, load(t, heatwalk.Reader("same", strings.NewReader("ada bo 2.5\nbo cy 1\ndev dev 1\n"), &heatwalk.ReadOptions{Weight: "3"}))))
}
