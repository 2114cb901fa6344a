//go:build unix

package cli

import (
	"bufio"
	"errors"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

func TestReleasedRoutes(t *testing.T) {
	t.Parallel()
	db, s := filepath.Join(t.TempDir(), "db"), surface{}
	run(t, "ingest", db, pantryPath(t))
	started, _ := startServer(t, db)
	s.addJSON(t, "serve", started)
	url := decode[struct{ URL string }](t, started).URL

	for _, c := range []struct {
		route, query, body string
		status             int
	}{
		{"GET /v1/cluster", "seed=miso&refine&profile&max-volume=200&seed-weights=1", "", 200},
		{"GET /v1/cluster", "seed=miso&members=5", "", 200},
		{"GET /v1/cluster", "seed=miso&max-volume=1", "", 200},
		{"GET /v1/cluster", "seed=miso&phi=0.5&size=10&volume=100&rand-seed=2", "", 200},
		{"GET /v1/cluster", "seed=unknown", "", 404},
		{"POST /v1/batch", "", `{"seeds":["basil"]}` + "\n" + `{"seeds":["unknown"]}`, 200},
		{"GET /v1/rank", "seed=miso&method=hybrid", "", 200},
		{"GET /v1/rank", "seed=miso&method=pagerank", "", 200},
		{"POST /v1/update", "", `{"source":"miso","target":"leek","weight":2}`, 200},
		{"GET /v1/neighbors", "vertex=miso", "", 200},
		{"GET /v1/search", "prefix=mi", "", 200},
		{"POST /v1/update", "", describedVertices, 200},
		{"GET /v1/vertex", "vertex=miso", "", 200},
		{"GET /v1/search", "text=paste", "", 200},
		{"GET /v1/cluster", "seed=miso&details&levels&level=1", "", 200},
		{"GET /v1/cluster", "seed=miso&where=origin=Japan&exclude=tofu&max-degree=20", "", 200},
		{"POST /v1/batch", "details&levels", `{"seeds":["miso"]}`, 200},
		{"GET /v1/rank", "seed=miso&where=origin=Japan&exclude=tofu&max-degree=20", "", 200},
		{"POST /v1/score", "", `{"vertex":"miso"}`, 200},
		{"POST /v1/subgraph", "boundary=2", `{"vertex":"miso"}`, 200},
		{"POST /v1/partition", "save=cuisine", "", 200},
		{"POST /v1/partition", "table=jsonl", "", 200},
		{"POST /v1/partition", "table=csv", "", 200},
		{"POST /v1/partition", "table=tsv", "", 200},
		{"POST /v1/components", "save=part", "", 200},
		{"POST /v1/components", "table=jsonl", "", 200},
		{"POST /v1/components", "table=csv", "", 200},
		{"POST /v1/components", "table=tsv", "", 200},
		{"POST /v1/remove", "", `{"vertex":"leek"}` + "\n" + `{"vertex":"unknown"}`, 200},
		{"POST /v1/erase", "", `{"vertex":"yuzu"}` + "\n" + `{"vertex":"unknown"}`, 200},
		{"GET /v1/info", "", "", 200},
		{"GET /healthz", "", "", 200},
		{"GET /metrics", "", "", 200},
		{"GET /openapi.yaml", "", "", 200},
		{"GET /", "", "", 200},
	} {
		response, reply := ask(t, url, c.route+"?"+c.query, c.body)
		if response.StatusCode != c.status {
			t.Errorf("%s?%s: got %s, want %d: %s", c.route, c.query, response.Status, c.status, reply)
			continue
		}
		mediaType, _, _ := strings.Cut(response.Header.Get("Content-Type"), ";")
		s.add(c.route, mediaType)
		if strings.HasSuffix(mediaType, "json") {
			s.addJSON(t, c.route, reply)
		}
	}
	s.addParameters(t, url)
	s.mustKeep(t, "routes")
}

// addParameters adds those that the server both describes and takes, with the type that it describes.
func (s surface) addParameters(t *testing.T, url string) {
	_, description := ask(t, url, "GET /openapi.yaml", "")
	doc, err := openapi3.NewLoader().LoadFromData(description)
	must.Succeed(t, err)
	for path, item := range doc.Paths.Map() {
		for method, operation := range item.Operations() {
			// The reply to an unknown parameter lists the real ones.
			_, refusal := ask(t, url, method+" "+path+"?unknown", "")
			_, list, _ := strings.Cut(string(refusal), " takes ")
			taken := strings.Split(strings.TrimRight(list, "\"}\n"), ", ")
			for _, p := range operation.Parameters {
				if slices.Contains(taken, p.Value.Name) {
					s.add(method+" "+path+" ?"+p.Value.Name, typeOf(p.Value.Schema.Value))
				}
			}
		}
	}
}

func typeOf(schema *openapi3.Schema) string {
	if schema.Items != nil {
		return "array of " + typeOf(schema.Items.Value)
	}
	types := slices.Clone(schema.Type.Slice())
	for _, choice := range schema.OneOf {
		types = append(types, typeOf(choice.Value))
	}
	return strings.Join(types, " or ")
}

// startServer serves a store until the test ends, and returns the line that the command prints.
func startServer(t *testing.T, db string) (line []byte, process int) {
	cmd := exec.Command("heatwalk", "serve", db, "--listen", "127.0.0.1:0", "--writable", "--json")
	cmd.Stderr = os.Stderr
	out, err := cmd.StdoutPipe()
	must.Succeed(t, err)
	must.Succeed(t, cmd.Start())
	t.Cleanup(func() {
		must.Succeed(t, cmd.Process.Signal(os.Interrupt))
		must.Succeed(t, cmd.Wait())
	})
	line, err = bufio.NewReader(out).ReadBytes('\n')
	must.Succeed(t, err)
	return line, cmd.Process.Pid
}

// ask sends a request such as "GET /v1/info".
func ask(t *testing.T, url, request, body string) (*http.Response, []byte) {
	t.Helper()
	method, path, _ := strings.Cut(request, " ")
	r, err := http.NewRequestWithContext(t.Context(), method, url+path, strings.NewReader(body))
	must.Succeed(t, err)
	response, err := http.DefaultClient.Do(r)
	must.Succeed(t, err)
	reply, err := io.ReadAll(response.Body)
	must.Succeed(t, errors.Join(err, response.Body.Close()))
	return response, reply
}
