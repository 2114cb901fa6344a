//go:build unix

package cli_test

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

var updateDocs = flag.Bool("update", false, "rewrite the outputs, the program and the picture in the manual")

const updateHint = "if the change is meant, run: go test ./cli -run TestGuide -update"

var (
	// A transcript is a console block: each command follows "$ ", and its output follows it.
	transcript = regexp.MustCompile("(?ms)^```console\n(.*?)^```$")
	prompt     = regexp.MustCompile(`(?m)^\$ `)
	listing    = regexp.MustCompile("(?ms)^```go\n(.*?)^```$")
	goRun      = regexp.MustCompile(`^go run (\S+)`)

	// incidental matches what may differ between two runs that are both right.
	incidental = regexp.MustCompile(strings.Join([]string{
		`\b[\d.]+(ns|µs|ms|s)\b`,
		`\b[\d,]+ lookups?\b`,
		`\b[\d.]+ KiB\b`,
		`"(micros|lookups|bytes)":\d+`,
		`\bgraph-[0-9a-f]{16}\b`,
	}, "|"))
)

// The guide's commands print what it shows, its program is the one in examples,
// and its picture is the one that its commands draw.
func TestGuide(t *testing.T) {
	const path = "../docs/guide.md"
	dir := newReadersFolder(t)
	page := replayPage(t, dir, readText(t, path))

	must.Equal(t, len(listing.FindAllString(page, -1)), 1)
	page = listing.ReplaceAllLiteralString(page, "```go\n"+readText(t, "../examples/pairings/main.go")+"```")

	checkText(t, path, page)
	checkText(t, "../docs/img/pantry.svg", readText(t, filepath.Join(dir, "miso.svg")))
}

// The pages about the server and Redis are left out, since their commands need fixed ports.
func TestGuideToEachTopic(t *testing.T) {
	for _, name := range []string{"../README.md", "cli.md", "ranking.md", "input.md", "partition.md", "storage.md", "paper.md"} {
		t.Run(filepath.Base(name), func(t *testing.T) {
			t.Parallel()
			path := filepath.Join("../docs", name)
			checkText(t, path, replayPage(t, newReadersFolder(t), readText(t, path)))
		})
	}
}

// newReadersFolder stands in for the checkout in which a reader types the commands.
func newReadersFolder(t *testing.T) string {
	dir := t.TempDir()
	must.Succeed(t, os.CopyFS(filepath.Join(dir, "examples"), os.DirFS("../examples")))
	return dir
}

// replayPage runs the page's transcripts in order, and returns the page as it should read.
func replayPage(t *testing.T, dir, page string) string {
	if !transcript.MatchString(page) {
		t.Fatal("the page has no console block")
	}
	return transcript.ReplaceAllStringFunc(page, func(block string) string {
		return "```console\n" + replayTranscript(t, dir, transcript.FindStringSubmatch(block)[1]) + "```"
	})
}

// replayTranscript returns the commands with their real output. Where that differs
// only in incidentals it keeps what is shown, so that -update changes no more than it must.
//
// A command may fail only if the next one is `echo $?`. Otherwise -update would
// turn a broken example into a page of error messages.
func replayTranscript(t *testing.T, dir, text string) string {
	const showStatus = "echo $?\n"
	var replayed strings.Builder
	steps, status := prompt.Split(text, -1)[1:], 0
	for i, step := range steps {
		command, shown, _ := strings.Cut(step, "\n")
		var output string
		output, status = runInShell(t, dir, command, status)
		meantToFail := i+1 < len(steps) && strings.HasPrefix(steps[i+1], showStatus)
		if (status != 0) != meantToFail {
			t.Fatalf("%s: unexpected exit status %d\n%s", command, status, output)
		}
		if incidental.ReplaceAllString(output, "…") == incidental.ReplaceAllString(shown, "…") {
			output = shown
		}
		fmt.Fprintf(&replayed, "$ %s\n%s", command, output)
	}
	return replayed.String()
}

// runInShell runs a command as if the one before had ended with lastStatus. TestMain has put heatwalk on the path.
func runInShell(t *testing.T, dir, command string, lastStatus int) (output string, status int) {
	// dir is outside the module, so a Go program is built in the checkout and only run in dir.
	if match := goRun.FindStringSubmatch(command); match != nil {
		build := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", filepath.Join(dir, "program"), match[1])
		build.Dir, build.Stderr = "..", os.Stderr
		must.Succeed(t, build.Run())
		command = "./program" + strings.TrimPrefix(command, match[0])
	}
	shell := exec.Command("sh", "-c", fmt.Sprintf("(exit %d); %s", lastStatus, command))
	shell.Dir = dir
	printed, err := shell.CombinedOutput()
	var exit *exec.ExitError
	if errors.As(err, &exit) {
		return string(printed), exit.ExitCode()
	}
	must.Succeed(t, err)
	return string(printed), 0
}

func readText(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	must.Succeed(t, err)
	return string(text)
}

// checkText fails the test unless the file holds want. With -update it writes the file instead.
func checkText(t *testing.T, path, want string) {
	t.Helper()
	if *updateDocs {
		must.Succeed(t, os.WriteFile(path, []byte(want), 0o644))
		return
	}
	diff := cmp.Diff(readText(t, path), want)
	if diff != "" {
		t.Errorf("%s is out of date (-shown +real):\n%s\n%s", path, diff, updateHint)
	}
}
