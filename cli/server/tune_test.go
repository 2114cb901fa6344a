//go:build unix

package server_test

import (
	"os"
	"strings"
	"testing"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// dishes returns the sample's examples, as its file has them and as a body.
func dishes(t *testing.T) (lines, body string) {
	content, err := os.ReadFile("../../examples/dishes.txt")
	must.Succeed(t, err)
	lines = strings.TrimSpace(string(content))
	return lines, `{"examples": [["` + strings.NewReplacer("\t", `", "`, "\n", "\"],\n[\"").Replace(lines) + `"]]}`
}

func TestTuning(t *testing.T) {
	t.Parallel()
	lines, body := dishes(t)
	dir := ingestFile(t, pantry)
	reading, writing := serve(t, dir), serve(t, dir, "--writable")
	isTuned := func(more string) bool {
		return decode[heatwalk.Cluster](t, reading.get(t, "/v1/cluster?seed=ghee"+more)).Params.Tuned
	}
	reading.expect(t, 403, "POST /v1/tune", body)
	reading.expect(t, 403, "POST /v1/tune?clear", "")
	mustMatchCommand(t, reading.expect(t, 200, "POST /v1/tune?dry-run", body).body, lines, "tune", dir, "-", "--dry-run")
	must.Equal(t, isTuned(""), false)

	writing.expect(t, 200, "POST /v1/tune", body)
	must.Equal(t, []bool{isTuned(""), isTuned("&untuned")}, []bool{true, false})
	for body, phrase := range map[string]string{
		"":                             "give either",
		`{"examples": [["miso"]]}`:     "only one vertex",
		`{"examples": ["miso"]}`:       "/examples/0",
		`{"examples": [[null, true]]}`: "/examples/0/",
		`{"communities": []}`:          "/communities",
		`{"examples": []} {}`:          "not one JSON object",
		"{\"examples\": [[\"\xff\"]]}": "UTF-8",
	} {
		mustContain(t, writing.expect(t, 400, "POST /v1/tune", body).body, phrase)
	}
	mustContain(t, writing.expect(t, 404, "POST /v1/tune", `{"examples": [["miso", 27]]}`).body, `\"27\"`)
	must.Equal(t, isTuned(""), true)
	writing.expect(t, 200, "POST /v1/tune?clear", "")
	must.Equal(t, isTuned(""), false)
}
