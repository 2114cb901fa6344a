//go:build unix

package server_test

import (
	"errors"
	"net/http"
	"testing"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
	"github.com/heatwalk/heatwalk/internal/testkit/redistest"
)

func TestServingAPublishedGraph(t *testing.T) {
	redistest.Need(t)
	node := redistest.Start(t)
	db, err := heatwalk.Open(ingestFile(t, "../../examples/pantry.csv"), nil)
	must.Succeed(t, err)
	_, err = db.Publish(t.Context(), node.URL("pantry"), nil)
	must.Succeed(t, errors.Join(err, db.Close()))

	s := serveLogging(t, "store is unavailable", node.URL("pantry?timeout=500ms"))
	mustContain(t, s.get(t, "/v1/cluster?seed=miso"), "soy sauce")
	mustContain(t, s.get(t, "/v1/search?prefix=so"), `["soba","soy sauce"]`)
	must.Succeed(t, node.Process.Kill())
	s.expect(t, http.StatusServiceUnavailable, "GET /v1/cluster?seed=miso", "")
	s.expect(t, http.StatusServiceUnavailable, "GET /healthz", "")
}
