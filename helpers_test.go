package heatwalk

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/google/go-cmp/cmp/cmpopts"
	"go.uber.org/goleak"

	"github.com/heatwalk/heatwalk/internal/generate"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
	"github.com/heatwalk/heatwalk/internal/testkit/oracle"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var (
	nearly      = cmpopts.EquateApprox(1e-9, 1e-12)
	ignoreStats = cmpopts.IgnoreTypes(Stats{})
)

func listOf(edges ...Edge) Source {
	return Edges(func(yield func(Edge, error) bool) {
		for _, edge := range edges {
			if !yield(edge, nil) {
				return
			}
		}
	})
}

func edge(source, target string) Edge { return Edge{Source: source, Target: target} }

func nameOf(v uint32) string { return fmt.Sprint("v", v) }

func numberOf(t *testing.T, name string) uint32 {
	v, err := strconv.Atoi(name[1:])
	must.Succeed(t, err)
	return uint32(v)
}

func numbersOf(t *testing.T, names []string) (vertices []uint32) {
	for _, name := range names {
		vertices = append(vertices, numberOf(t, name))
	}
	return vertices
}

func edgesOf(g oracle.Graph) (edges []Edge) {
	for v := range uint32(len(g)) {
		edges = append(edges, edge(nameOf(v), ""))
		for u := range v {
			if g[v][u] > 0 {
				edges = append(edges, edge(nameOf(v), nameOf(u)))
			}
		}
	}
	return edges
}

func generated(t *testing.T, model interface {
	Edges() (generate.Edges, error)
}) Source {
	edges, err := model.Edges()
	must.Succeed(t, err)
	return Edges(func(yield func(Edge, error) bool) {
		for u, v := range edges {
			if !yield(edge(nameOf(u), nameOf(v)), nil) {
				return
			}
		}
	})
}

func star(leaves int) Source {
	return Edges(func(yield func(Edge, error) bool) {
		for v := 1; v <= leaves && yield(edge("v0", nameOf(uint32(v))), nil); v++ {
		}
	})
}

func pantry() Source { return Files([]string{"examples/pantry.csv"}, nil) }

func ingested(t *testing.T, source Source) (dir string) {
	t.Helper()
	dir = filepath.Join(t.TempDir(), "db")
	_, err := Ingest(t.Context(), dir, source, nil)
	must.Succeed(t, err)
	return dir
}

func opened(t *testing.T, dir string, options *Options) *DB {
	t.Helper()
	db, err := Open(dir, options)
	must.Succeed(t, err)
	t.Cleanup(func() { must.Succeed(t, db.Close()) })
	return db
}

func loaded(t *testing.T, source Source) *DB {
	t.Helper()
	return opened(t, ingested(t, source), nil)
}

func clusterOf(t *testing.T, db *DB, q Query) *Cluster {
	t.Helper()
	c, err := db.Cluster(t.Context(), q)
	must.Succeed(t, err)
	return c
}

func scoresOf(t *testing.T, db *DB, q Query) map[string]VertexScore {
	t.Helper()
	ranking, err := db.Rank(t.Context(), q, 0)
	must.Succeed(t, err)
	scores := map[string]VertexScore{}
	for i, s := range ranking.Scores {
		scores[s.Vertex] = s
		if i > 0 && s.Score > ranking.Scores[i-1].Score {
			t.Fatalf("%+v ranks below %+v", s, ranking.Scores[i-1])
		}
	}
	return scores
}

func infoOf(t *testing.T, db *DB) Info {
	t.Helper()
	info, err := db.Info(t.Context())
	must.Succeed(t, err)
	return info
}

func seeds(names ...string) []string { return names }

func graphsIn(t *testing.T, dir string) []string {
	graphs, err := filepath.Glob(filepath.Join(dir, "graph-*"))
	must.Succeed(t, err)
	return graphs
}

func filesWith(t *testing.T, dir, text string) (paths []string) {
	for path := range filesIn(t, dir) {
		if content, _ := os.ReadFile(path); bytes.Contains(content, []byte(text)) {
			paths = append(paths, path)
		}
	}
	return paths
}
