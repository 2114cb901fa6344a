//go:build linux

package cli

import (
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// A limit on the size of the server's files stands in for a full disk, which only root could arrange.
func TestAServerSaysThatItCannotWriteAndResumesByItself(t *testing.T) {
	t.Parallel()
	db := filepath.Join(t.TempDir(), "db")
	run(t, "ingest", db, pantryPath(t))
	started, process := startServer(t, db)
	url := decode[struct{ URL string }](t, started).URL
	expect := func(request, body string, status int, phrase string) {
		t.Helper()
		response, reply := ask(t, url, request, body)
		if response.StatusCode != status || !strings.Contains(string(reply), phrase) || strings.Contains(string(reply), db) {
			t.Fatalf("%s: got %s and %s, want %d and %q", request, response.Status, reply, status, phrase)
		}
	}
	var usual unix.Rlimit
	must.Succeed(t, unix.Prlimit(process, unix.RLIMIT_FSIZE, nil, &usual))
	must.Succeed(t, unix.Prlimit(process, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: 1, Max: usual.Max}, nil))
	expect("POST /v1/update", `{"source":"miso","target":"refused"}`, 503, "/v1/info")
	expect("GET /healthz", "", 503, "updates fail: "+unix.EFBIG.Error())
	expect("GET /v1/info", "", 200, `"unwritable":true`)
	expect("GET /v1/cluster?seed=miso", "", 200, "tofu")

	must.Succeed(t, unix.Prlimit(process, unix.RLIMIT_FSIZE, &usual, nil))
	expect("GET /healthz", "", 200, "ok")
	expect("POST /v1/update", `{"source":"miso","target":"leek"}`, 200, `"edges":127`)
}
