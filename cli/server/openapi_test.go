//go:build unix

package server_test

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

func TestOpenAPIDescribesTheServer(t *testing.T) {
	t.Parallel()
	s := serve(t, ingestFile(t, pantry), "--writable")
	doc, err := openapi3.NewLoader().LoadFromData([]byte(s.get(t, "/openapi.yaml")))
	must.Succeed(t, err)
	must.Succeed(t, doc.Validate(t.Context()))

	// The reply to an unknown parameter lists the real ones.
	for path, item := range doc.Paths.Map() {
		for method, operation := range item.Operations() {
			if path == "/openapi.yaml" {
				continue
			}
			var documented []string
			for _, p := range operation.Parameters {
				documented = append(documented, p.Value.Name)
			}
			slices.Sort(documented)
			if documented == nil {
				documented = []string{"none"}
			}
			mustContain(t, s.expect(t, 400, method+" "+path+"?unknown", "").body, " takes "+strings.Join(documented, ", ")+`"`)
		}
	}

	_, examples := dishes(t)
	for _, c := range [][2]string{
		{"POST /v1/update", `{"source":"a","target":"miso","weight":2}`},
		{"POST /v1/update", `{"vertex":"miso","attributes":{"name":"Miso","soy":true}}` + "\n" + `{"vertex":"alone","attributes":{"n":1}}`},
		{"POST /v1/update", `{"vertex":"tofu","attributes":{"soy":true}}` + "\n" + `{"vertex":"soy sauce","attributes":{"soy":true}}`},
		{"POST /v1/remove", `{"vertex":"alone"}` + "\n" + `{"vertex":"absent"}`},
		{"POST /v1/score", `{"vertex":"miso"}`}, {"POST /v1/subgraph?boundary=2", `{"vertex":"miso"}`},
		{"GET /v1/vertex?vertex=miso"}, {"GET /v1/search?text=mi"}, {"GET /v1/cluster?seed=miso&details&where=soy=true&exclude=apple&max-degree=50"},
		{"POST /v1/erase", `{"vertex":"a"}` + "\n" + `{"vertex":"absent"}`},
		{"POST /v1/batch", `{"seeds":["miso"]}` + "\n" + `{"seeds":["misu"]}`},
		{"GET /v1/cluster?seed=miso&refine&profile&members=14&max-volume=200&seed-weights=1"}, {"GET /v1/cluster?seed=miso&phi=0.1&volume=100"},
		{"GET /v1/cluster?seed=miso&max-volume=1"}, {"GET /v1/cluster?seed=misu"}, {"GET /v1/cluster"},
		{"GET /v1/cluster?seed=miso&levels&level=5"}, {"POST /v1/batch?levels", `{"seeds":["miso"]}`},
		{"GET /v1/rank?seed=miso&method=hybrid"}, {"GET /v1/rank?seed=miso&method=pagerank"},
		{"POST /v1/rank?specific&skip-unknown", `{"seeds":["miso","misu"],"weights":[1,2]}`}, {"POST /v1/cluster", `{"seeds":["miso"]}`},
		{"POST /v1/rank-batch?top=3", `{"seeds":["miso"]}` + "\n" + `{"seeds":["misu"]}`},
		{"POST /v1/partition?save=part"}, {"POST /v1/partition?table=jsonl"}, {"POST /v1/components?max-degree=5"}, {"POST /v1/partition?save=soy"},
		{"POST /v1/update", `{"source":"b","target":"miso"}`}, {"GET /v1/info"}, {"POST /v1/partition?start=part&save=part"},
		{"POST /v1/partition?save=part"}, {"GET /v1/community?attribute=part&community=1"}, {"GET /v1/community?attribute=part"},
		{"POST /v1/tune", examples}, {"POST /v1/tune?by=part&dry-run"}, {"GET /v1/cluster?seed=ghee"},
		{"GET /v1/neighbors?vertex=miso"}, {"GET /v1/search"}, {"GET /v1/info"}, {"GET /healthz"}, {"POST /v1/tune?clear"},
	} {
		r, err := s.try(c[0], c[1])
		must.Succeed(t, err)
		method, target, _ := strings.Cut(c[0], " ")
		path, _, _ := strings.Cut(target, "?")
		schema := doc.Paths.Value(path).GetOperation(method).Responses.Value(strconv.Itoa(r.status)).Value.Content[r.header.Get("Content-Type")].Schema.Value
		for line := range strings.Lines(r.body) {
			value := decode[any](t, line)
			must.Succeed(t, schema.VisitJSON(value))
			mustDocumentFields(t, schema, value)
		}
	}
}

func fieldsOf(schema *openapi3.Schema) openapi3.Schemas {
	fields := openapi3.Schemas{}
	maps.Copy(fields, schema.Properties)
	for _, part := range slices.Concat(schema.AllOf, schema.OneOf) {
		maps.Copy(fields, fieldsOf(part.Value))
	}
	return fields
}

// mustDocumentFields is stricter than the schemas, which let replies gain fields.
func mustDocumentFields(t *testing.T, schema *openapi3.Schema, value any) {
	t.Helper()
	switch value := value.(type) {
	case []any:
		for _, item := range value {
			mustDocumentFields(t, schema.Items.Value, item)
		}
	case map[string]any:
		if schema.AdditionalProperties.Schema != nil {
			return // its keys are the user's
		}
		for name, item := range value {
			field := fieldsOf(schema)[name]
			if field == nil {
				t.Fatalf("openapi.yaml lacks the field %q", name)
			}
			mustDocumentFields(t, field.Value, item)
		}
	}
}
