//go:build unix

package server_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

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

func TestPageOpensOnAMapOfASavedPartition(t *testing.T) {
	t.Parallel()
	s, chromium := serve(t, ingestHouses(t), "--writable"), launch(t)
	s.expect(t, 200, "POST /v1/partition?save=side+of+the+war", "")
	for _, width := range []int64{1200, 360} {
		b := open(t, chromium, s, width)
		see(b, `[text("#map-heading"), one("#map").hidden, all("#atlas a").length, all("#communities a").length]`, []any{"2 communities", false, 2, 2})
		see(b, `[document.title, document.documentElement.scrollWidth <= innerWidth]`, []any{"heatwalk", true})

		at := b.centre(`all("#atlas a").find((e) => e.textContent.includes("Arya"))`)
		b.do(chromedp.MouseClickXY(at[0], at[1]))
		see(b, `[one("#map").hidden, texts("#members .inspect").sort(), one("[name=color-by]").value]`,
			[]any{true, []string{"Arya", "Bran", "Jon-Snow", "Rickon", "Robb", "Sansa"}, "side of the war"})
		b.back()
		see(b, `one("#map").hidden`, false)
		b.click("#communities a")
		see(b, `texts("#members .inspect").includes("Tyrion")`, true)
	}
}
