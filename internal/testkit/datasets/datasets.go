// Package datasets finds the published graphs that tests and benchmarks
// read. They belong to their publishers, so they live outside the checkout:
// in the folder that HEATWALK_DATA names, or else in ../shared/data.
// docs/testing.md says where they come from and how the folder is laid out.
package datasets

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// Find returns the path of a file under the data folder.
func Find(name string) (string, error) {
	path := filepath.Join(folder(), filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		return "", fmt.Errorf("this needs a public data set that does not come with the source; "+
			"set HEATWALK_DATA to a folder that holds %s, as docs/testing.md describes (%w)", name, err)
	}
	return path, nil
}

// A relative folder starts at the top of the checkout, since each package's tests run in a folder of their own.
func folder() string {
	dir := os.Getenv("HEATWALK_DATA")
	if dir == "" {
		dir = "../shared/data"
	}
	if filepath.IsAbs(dir) {
		return dir
	}
	_, source, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(source), "..", "..", "..", dir)
}

// Path is Find for tests. Without the file the test is skipped, or fails if CI=true.
func Path(t testing.TB, name string) string {
	t.Helper()
	path, err := Find(name)
	must.Have(t, err)
	return path
}

// Truth is a graph with published communities.
type Truth struct {
	Name, File string
	// HKRelax is the mean F1 of the authors' hk-relax at t = 5 and ε = 1e-4.
	HKRelax float64
}

// Truths lists the graphs under truth/.
var Truths = []Truth{
	{"dblp", "truth/com-dblp.ungraph.txt.gz", 0.482},
	{"amazon", "truth/amazon-1.90.ungraph.txt", 0.849},
	{"email", "truth/email-Eu-core.txt", 0.151},
	{"football", "truth/football.edges", 0.453},
	{"polblogs", "truth/polblogs.edges", 0.809},
}

// Query is a seed and the members of its community.
type Query struct {
	Seed    string
	Members []string
}

// Queries reads the graph's queries.
func (t Truth) Queries() (queries []Query, err error) {
	path, err := Find("truth/" + t.Name + ".queries.tsv")
	if err != nil {
		return nil, err
	}
	content, err := os.ReadFile(path)
	for line := range strings.Lines(string(content)) {
		seed, members, _ := strings.Cut(line, "\t")
		queries = append(queries, Query{seed, strings.Fields(members)})
	}
	return queries, err
}
