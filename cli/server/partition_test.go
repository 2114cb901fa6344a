//go:build unix

package server_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

func TestPartitionAndComponents(t *testing.T) {
	t.Parallel()
	s := serve(t, ingestFile(t, pantry))
	must.Equal(t, decode[heatwalk.Partition](t, s.expect(t, 200, "POST /v1/partition", "").body).Communities, 5)
	must.Equal(t, decode[heatwalk.Partition](t, s.expect(t, 200, "POST /v1/partition?max-size=3", "").body).Largest[0].Size, 3)
	must.Equal(t, decode[heatwalk.Components](t, s.expect(t, 200, "POST /v1/components?min-weight=2", "").body).Components, 46)
	table := s.expect(t, 200, "POST /v1/components?table=tsv", "").body
	mustContain(t, table, "vertex\tcommunity\n")
	must.Equal(t, strings.Count(table, "\t0\n"), 46)

	s.expect(t, 403, "POST /v1/partition?save=cuisine", "")
	s.expect(t, 400, "POST /v1/partition", `{"resolution":2}`)
	for _, bad := range []string{"table=parquet", "save=", "resolution=-1", "resolution=NaN", "max-size=x"} {
		s.expect(t, 400, "POST /v1/partition?"+bad, "")
	}
	must.Equal(t, s.get(t, "/page/map"), "null\n")
}

func TestRawLeavesFormulasAsTheyAre(t *testing.T) {
	t.Parallel()
	edges := filepath.Join(t.TempDir(), "edges.csv")
	must.Succeed(t, os.WriteFile(edges, []byte("@ann,bo\nbo,cy\ncy,@ann\ncy,di\ndi,ed\ned,flo\nflo,di\n"), 0o600))
	s := serve(t, ingestFile(t, edges))
	for _, request := range []string{
		"POST /v1/partition?table=csv",
		"POST /v1/components?table=tsv",
		"GET /page/download?seed=bo&format=members",
	} {
		mustContain(t, s.expect(t, 200, request, "").body, "\n'@ann")
		mustContain(t, s.expect(t, 200, request+"&raw", "").body, "\n@ann")
	}
}

func TestStartAndCommunity(t *testing.T) {
	t.Parallel()
	dir := ingestFile(t, pantry)
	s := serve(t, dir, "--writable")
	s.expect(t, 200, "POST /v1/partition?save=cuisine", "")
	s.expect(t, 200, "POST /v1/update", `{"source":"yuzu","target":"miso"}`)
	mustMatchCommand(t, s.expect(t, 200, "POST /v1/partition?start=cuisine", "").body, "", "partition", dir, "--start", "cuisine")
	must.Equal(t, s.expect(t, 200, "POST /v1/partition?start=cuisine&changes&table=csv", "").body, "vertex,from,to\nyuzu,,1\n")
	s.expect(t, 400, "POST /v1/partition?start=cuisine&changes", "")
	s.expect(t, 400, "POST /v1/components?changes&table=csv", "")
	got := s.get(t, "/v1/community?attribute=cuisine&community=2&level=1&top=0")
	mustMatchCommand(t, got, "", "community", dir, "cuisine", "2", "--level", "1", "--top", "0")
	s.expect(t, 404, "GET /v1/community?attribute=cuisine&community=77", "")
	s.expect(t, 400, "GET /v1/community?community=1", "")
}

func TestPageGoesFromTheMapDownToAVertex(t *testing.T) {
	t.Parallel()
	const prefix = "an-owner-with-a-long-name/project-"
	edges, err := exec.Command("heatwalk", "generate", "planted", "--vertices", "3000", "--community-size", "50", "--mixing", "0.02", "--prefix", prefix).Output()
	must.Succeed(t, err)
	file := filepath.Join(t.TempDir(), "planted.txt")
	must.Succeed(t, os.WriteFile(file, edges, 0o644))
	s, chromium := serve(t, ingestFile(t, file), "--writable"), launch(t)
	p := decode[heatwalk.Partition](t, s.expect(t, 200, "POST /v1/partition?save=the+groups", "").body)
	const cutOff = `[document.documentElement, ...all(".tile, .tile > *")].filter((e) => e.scrollWidth > e.clientWidth + 1).length`
	for _, width := range []int64{1200, 360} {
		b := open(t, chromium, s, width)
		see(b, `[text("#map-heading"), all(".tile").length, `+cutOff+`]`, []any{"60 communities", 40, 0})
		b.click("#pages a")
		see(b, `[location.search, all(".tile").length]`, []any{"?skip=40", 20})
		for level := len(p.Levels); level > 0; level-- {
			leader := evaluate[string](b, `text(".tile span")`)
			b.click(".tile")
			see(b, `[text("#leaders a"), all("#trail a").length, one("#parts").hidden, `+cutOff+`]`, []any{leader, len(p.Levels) - level + 1, level == 1, 0})
		}
		address, member := evaluate[string](b, "location.search"), evaluate[string](b, `text("#leaders a")`)
		b.click("#leaders a")
		see(b, `[one("#map").hidden, text("#members .seed button"), one("#place a:last-child").search]`, []any{true, member, address})
		b.back()
		see(b, `[one("#map").hidden, location.search]`, []any{false, address})
		b.back()
		see(b, `one("#parts").hidden`, false)
		b.click("#trail a")
		see(b, `text("#map-heading")`, "60 communities")
	}
}
