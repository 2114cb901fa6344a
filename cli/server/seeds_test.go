//go:build unix

package server_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

func TestSeedsInTheBody(t *testing.T) {
	t.Parallel()
	// Their body is over the limit on lines, and on a body of lines.
	names, weights, lines := []string{"hub"}, []float64{0}, new(strings.Builder)
	lines.WriteString("hub\t0\n")
	for i := range 20_000 {
		names = append(names, fmt.Sprint(strings.Repeat("leaf", 60), i))
		weights = append(weights, float64(i))
		fmt.Fprintf(lines, "%s\t%d\n", names[i+1], i)
	}
	body, err := json.Marshal(map[string]any{"seeds": names, "weights": weights})
	must.Succeed(t, err)
	dir := ingestStar(t, names)
	s := serve(t, dir)
	mustMatchCommand(t, s.expect(t, 200, "POST /v1/rank?top=3", string(body)).body, lines.String(), "rank", dir, "--seed-set", "-", "--top", "3")
	mustMatchCommand(t, s.expect(t, 200, "POST /v1/cluster", string(body)).body, lines.String(), "cluster", dir, "--seed-set", "-")

	for _, c := range [][3]string{
		{"", `{"seeds": ["hub"], "weights": [1, 2]}`, "2 seed weights for 1 seeds"},
		{"", `{"seeds": ["hub"], "weights": [-1]}`, "not negative"},
		{"", `{"seeds": ["hub"], "weights": ["1"]}`, "/weights/0"},
		{"", `{"seeds": []}`, "at least one seed"},
		{"", "", "not one JSON object"},
		{"?seed=hub", `{"seeds": ["hub"]}`, "no parameter"},
		{"?seed-weights=1", `{"seeds": ["hub"], "weights": [1]}`, "not both"},
	} {
		mustContain(t, s.expect(t, 400, "POST /v1/rank"+c[0], c[1]).body, c[2])
	}
	must.Equal(t, s.expect(t, 405, "DELETE /v1/rank", "").header.Get("Allow"), "GET, POST")
	small := serve(t, dir, "--memory", "64MiB")
	mustContain(t, small.expect(t, 413, "POST /v1/rank", string(body)).body, "--memory")
}

func TestABatchOfRankings(t *testing.T) {
	t.Parallel()
	dir := ingestFile(t, pantry)
	body := strings.Repeat(`{"seeds":["miso"]}`+"\n"+`{"seeds":["Lime"]}`+"\n"+`{"seeds":["basil","rice"]}`+"\n", 10)
	batch := serve(t, dir).expect(t, 200, "POST /v1/rank-batch?top=4&specific", body).body
	must.Equal(t, strings.Count(batch, `,"status":404}`), 10)
	lines := strings.Repeat("miso\nLime\nbasil\trice\n", 10)
	mustMatchCommand(t, strings.ReplaceAll(batch, `,"status":404}`, "}"), lines, "rank", dir, "--seeds-file", "-", "--top", "4", "--specific")
}
