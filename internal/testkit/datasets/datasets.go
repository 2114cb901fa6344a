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

// Query is a seed and the members of its community.
type Query struct {
	Seed    string
	Members []string
}
