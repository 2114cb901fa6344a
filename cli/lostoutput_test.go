//go:build linux

package cli

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// mustFailToWrite runs a line of the shell in dir.
func mustFailToWrite(t *testing.T, dir, line, cause string) {
	t.Helper()
	cmd := exec.Command("sh", "-c", line)
	cmd.Dir = dir
	said, err := cmd.CombinedOutput()
	if exitCode(err) != statusFailed || !strings.Contains(string(said), cause) {
		t.Errorf("%s: got %v and %q, want exit status 1 and %q", line, err, said, cause)
	}
}

func TestAFullStandardOutputFailsTheCommand(t *testing.T) {
	dir := t.TempDir()
	run(t, "ingest", filepath.Join(dir, "db"), pantryPath(t))
	for _, args := range []string{
		"--help", "help erase", "--version", "completion bash", "info db", "export db", "export db --vertices -",
		"generate planted", "partition db", "cluster db miso", "cluster db miso --json --max-volume 1",
	} {
		mustFailToWrite(t, dir, "heatwalk "+args+" >/dev/full", "no space left")
	}
}

func TestAFileThatCannotBeWrittenKeepsItsFormerContent(t *testing.T) {
	dir := t.TempDir()
	run(t, "ingest", filepath.Join(dir, "db"), pantryPath(t))
	for _, args := range []string{
		"generate planted --truth out.txt", "export db -o out.mtx", "export db --vertices out.parquet",
		"rank db miso --table out.jsonl", "cluster db miso -o out.graphml", "cluster db miso --plot out.svg",
	} {
		path := filepath.Join(dir, args[strings.LastIndex(args, " ")+1:])
		must.Succeed(t, os.WriteFile(path, []byte("former"), 0o600))
		mustFailToWrite(t, dir, "ulimit -f 0; heatwalk "+args, "file too large")
		content, err := os.ReadFile(path)
		must.Succeed(t, err)
		must.Equal(t, string(content), "former")
	}
}
