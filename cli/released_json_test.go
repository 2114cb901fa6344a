//go:build unix

package cli

import (
	"bytes"
	"encoding/json"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
	"github.com/heatwalk/heatwalk/internal/testkit/redistest"
)

// addJSON adds the fields of each line of output, under names such as "rank .scores[].vertex".
func (s surface) addJSON(t *testing.T, name string, output []byte) {
	t.Helper()
	for line := range bytes.Lines(output) {
		for key, field := range decode[map[string]any](t, line) {
			s.addValue(name+" ."+key, field)
		}
	}
}

func (s surface) addValue(name string, value any) {
	switch value := value.(type) {
	case map[string]any:
		s.add(name, "object")
		for key, field := range value {
			s.addValue(name+"."+key, field)
		}
	case []any:
		s.add(name, "array")
		for _, item := range value {
			s.addValue(name+"[]", item)
		}
	case string:
		s.add(name, "string")
	case float64:
		s.add(name, "number")
	case bool:
		s.add(name, "boolean")
	default:
		s.add(name, "null")
	}
}

// describedVertices gives a label and an attribute to enough of miso's community that it has a trait.
const describedVertices = `{"vertex":"miso","attributes":{"label":"Miso paste","origin":"Japan"}}
{"vertex":"tofu","attributes":{"label":"Bean curd","origin":"Japan"}}
{"vertex":"dashi","attributes":{"label":"Stock","origin":"Japan"}}
{"vertex":"soba","attributes":{"label":"Noodles","origin":"Japan"}}
{"vertex":"seaweed","attributes":{"label":"Kelp","origin":"Japan"}}
{"vertex":"soy sauce","attributes":{"label":"Shoyu","origin":"Japan"}}
{"vertex":"yuzu","attributes":{"label":"Citrus"}}
`

func TestReleasedJSONOfCommands(t *testing.T) {
	t.Parallel()
	dir, s := t.TempDir(), surface{}
	must.Succeed(t, os.WriteFile(filepath.Join(dir, "vertices.jsonl"), []byte(describedVertices), 0o644))
	for _, c := range []struct {
		name, args, input string
		status            int
	}{
		{name: "version"},
		{name: "generate planted", args: "--vertices 100"},
		{name: "generate small-world", args: "--vertices 20"},
		{name: "generate preferential", args: "--vertices 20"},
		{name: "generate powerlaw-cluster", args: "--vertices 20"},
		{name: "ingest --dry-run", args: "db - --weight weight", input: "source,target,weight\na,b,2\n"},
		{name: "ingest", args: "db PANTRY"},
		{name: "info", args: "db"},
		{name: "cluster", args: "db miso --refine --profile --max-volume 200 --seed-weights 1"},
		{name: "cluster", args: "db miso --members 5"},
		{name: "cluster", args: "db miso --max-volume 1", status: statusNoCut},
		{name: "cluster", args: "db miso --phi 0.5 --size 10 --volume 100 --rand-seed 2"},
		{name: "cluster --seeds-file", args: "- db", input: "basil\nunknown\n", status: statusFailed},
		{name: "rank", args: "db miso --method hybrid"},
		{name: "rank", args: "db miso --method pagerank"},
		{name: "score", args: "db -", input: "miso\ntofu\n"},
		{name: "cache stats", args: "db"},
		{name: "cache clear", args: "db"},
		{name: "update", args: "db - --weight 3", input: "miso leek 2\n"},
		{name: "neighbors", args: "db miso"},
		{name: "compact", args: "db"},
		{name: "verify", args: "db"},
		{name: "export", args: "db --output edges.csv"},
		{name: "backup", args: "db copy"},
		{name: "ingest --dry-run", args: "described PANTRY --vertices vertices.jsonl"},
		{name: "ingest", args: "described PANTRY --vertices vertices.jsonl"},
		{name: "update", args: "db --vertices vertices.jsonl"},
		{name: "info", args: "db"},
		{name: "vertex", args: "db miso"},
		{name: "search", args: "db paste"},
		{name: "cluster", args: "db miso --details --levels --level 1"},
		{name: "cluster", args: "db miso --where origin=Japan --exclude tofu --max-degree 20"},
		{name: "cluster --seeds-file", args: "- db --details --levels", input: "miso\n"},
		{name: "rank", args: "db miso --where origin=Japan --exclude tofu --max-degree 20"},
		{name: "partition", args: "db --save cuisine"},
		{name: "components", args: "db --save part"},
		{name: "export", args: "db --vertices vertices.csv"},
		{name: "erase", args: "db leek unknown"},
	} {
		args := strings.Fields(c.name + " " + c.args + " --json")
		for i := range args {
			args[i] = strings.Replace(args[i], "PANTRY", pantryPath(t), 1)
		}
		var complaints strings.Builder
		cmd := exec.Command("heatwalk", args...)
		cmd.Dir, cmd.Stdin, cmd.Stderr = dir, strings.NewReader(c.input), &complaints
		output, err := cmd.Output()
		if exitCode(err) != c.status {
			t.Fatalf("%s: got %v, want exit status %d: %s", args, err, c.status, &complaints)
		}
		s.addJSON(t, c.name, output)
	}
	s.mustKeep(t, "commands")
}

func TestReleasedJSONOfPublish(t *testing.T) {
	t.Parallel()
	redistest.Need(t)
	// A server that may evict keys brings out the warning.
	node, db, s := redistest.Start(t, "--maxmemory-policy", "allkeys-lru"), filepath.Join(t.TempDir(), "db"), surface{}
	run(t, "ingest", db, pantryPath(t))
	s.addJSON(t, "publish", run(t, "publish", db, node.URL("g"), "--json", "--quiet"))
	s.addJSON(t, "unpublish", run(t, "unpublish", node.URL("g"), "--json"))
	s.mustKeep(t, "publish")
}

// No few runs bring out every field that is left out when empty, so this encodes each result with all of them set.
func TestReleasedJSONOfResults(t *testing.T) {
	s := surface{}
	for _, result := range []any{
		&heatwalk.Cluster{}, &heatwalk.Ranking{}, &heatwalk.Measure{}, &heatwalk.Subgraph{},
		&heatwalk.Partition{}, &heatwalk.Components{},
		&heatwalk.Info{}, &heatwalk.CacheStats{}, &heatwalk.Schema{}, &heatwalk.Vertex{}, &heatwalk.Edge{},
		&heatwalk.IngestReport{}, &heatwalk.PreviewReport{}, &heatwalk.UpdateReport{}, &heatwalk.EraseReport{},
		&heatwalk.PublishReport{}, &heatwalk.UnpublishReport{},
	} {
		value := reflect.ValueOf(result).Elem()
		fill(value)
		encoded, err := json.Marshal(result)
		must.Succeed(t, err)
		s.addJSON(t, value.Type().Name(), encoded)
	}
	s.mustKeep(t, "results")
}

// fill sets all that is exported in v to something other than its zero.
func fill(v reflect.Value) {
	switch {
	case v.Type() == reflect.TypeFor[heatwalk.Attributes]():
		values := map[string]heatwalk.Value{"x": heatwalk.TextValue("x")}
		v.Set(reflect.ValueOf(heatwalk.NewAttributes(maps.All(values))))
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			fill(v.Field(i))
		}
	case !v.CanSet():
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem())
	case v.Kind() == reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		fill(v.Index(0))
	case v.Kind() == reflect.String:
		v.SetString("x")
	case v.Kind() == reflect.Bool:
		v.SetBool(true)
	case v.CanInt(), v.CanUint(), v.CanFloat():
		v.Set(reflect.ValueOf(1).Convert(v.Type()))
	}
}
