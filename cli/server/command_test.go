//go:build unix

package server_test

import (
	"bufio"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/cli"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// The tests of this package run the real command, in a process of its own.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"heatwalk": func() { os.Exit(cli.Main()) }})
}

const pantry = "../../examples/pantry.csv"

var awkwardNames = []string{`<img src=x onerror="document.title='run'">`, `"a" & 'b' + c`, "\x1b[31mred\u009b", "=1+1", `"members":[`}

func ingest(t *testing.T, source heatwalk.Source) (dir string) {
	t.Helper()
	dir = filepath.Join(t.TempDir(), "db")
	_, err := heatwalk.Ingest(t.Context(), dir, source, nil)
	must.Succeed(t, err)
	return dir
}

func ingestFile(t *testing.T, path string) string {
	return ingest(t, heatwalk.Files([]string{path}, nil))
}

// ingestStar joins the first name to each of the others.
func ingestStar(t *testing.T, names []string) string {
	return ingest(t, heatwalk.Edges(func(yield func(heatwalk.Edge, error) bool) {
		for i := 1; i < len(names) && yield(heatwalk.Edge{Source: names[0], Target: names[i]}, nil); i++ {
		}
	}))
}

// site is a running server, by its URL.
type site string

// serve starts the command. When the test ends, an interrupt must stop it cleanly.
func serve(t *testing.T, dir string, flags ...string) site {
	t.Helper()
	return serveLogging(t, "", dir, flags...)
}

// serveLogging is serve for a server that must log a phrase or, if that is "", nothing.
func serveLogging(t *testing.T, phrase, dir string, flags ...string) site {
	t.Helper()
	var complaints strings.Builder
	cmd := exec.Command("heatwalk", append([]string{"serve", dir, "--listen", "127.0.0.1:0", "--json"}, flags...)...)
	cmd.Stderr = &complaints
	out, err := cmd.StdoutPipe()
	must.Succeed(t, errors.Join(err, cmd.Start()))
	t.Cleanup(func() {
		http.DefaultClient.CloseIdleConnections()
		err := errors.Join(cmd.Process.Signal(os.Interrupt), cmd.Wait())
		mustContain(t, complaints.String(), phrase)
		if phrase == "" {
			must.Equal(t, complaints.String(), "")
		}
		must.Succeed(t, err)
	})
	line, err := bufio.NewReader(out).ReadString('\n')
	must.Succeed(t, err)
	return decode[struct{ URL site }](t, line).URL
}

const token = "0123456789abcdef"

func tokenFile(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "token")
	must.Succeed(t, os.WriteFile(path, []byte("\uFEFF"+token+"\r\n"), 0o600))
	return path
}

type reply struct {
	status int
	header http.Header
	body   string
}

// try sends a request such as "GET /v1/info". headers alternates names and values.
func (s site) try(request, body string, headers ...string) (reply, error) {
	method, path, _ := strings.Cut(request, " ")
	r, err := http.NewRequest(method, string(s)+path, strings.NewReader(body))
	if err != nil {
		return reply{}, err
	}
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	r.Host = r.Header.Get("Host")
	response, err := http.DefaultClient.Do(r)
	if err != nil {
		return reply{}, err
	}
	content, err := io.ReadAll(response.Body)
	return reply{response.StatusCode, response.Header, string(content)}, errors.Join(err, response.Body.Close())
}

func (s site) expect(t *testing.T, status int, request, body string, headers ...string) reply {
	t.Helper()
	r, err := s.try(request, body, headers...)
	must.Succeed(t, err)
	if r.status != status {
		t.Fatalf("%.200s %q: got %d %.200s, want %d", request, headers, r.status, r.body, status)
	}
	return r
}

func (s site) get(t *testing.T, path string) string {
	t.Helper()
	return s.expect(t, http.StatusOK, "GET "+path, "").body
}

func decode[T any](t *testing.T, line string) (value T) {
	t.Helper()
	must.Succeed(t, json.Unmarshal([]byte(line), &value))
	return value
}

func mustContain(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Fatalf("%q is not in %.600q", phrase, text)
		}
	}
}
