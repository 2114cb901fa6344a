//go:build unix

package cli_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

const pythonPage = "../docs/python.md"

// The two tests of this page are not parallel, since -update has both rewrite it.

func TestGuideToPandas(t *testing.T) {
	const python, endOfBlock = "/usr/bin/python3", "-- end of block --\n"
	must.Have(t, exec.Command(python, "-c", "import importlib.util as u; assert u.find_spec('pandas')").Run())
	page, blocks := readText(t, pythonPage), examplesIn("python")

	// The blocks share their variables, so they run as one program.
	var program strings.Builder
	for _, block := range blocks.FindAllStringSubmatch(page, -1) {
		program.WriteString(block[1] + "print('" + strings.TrimSpace(endOfBlock) + "')\n")
	}
	printed := runWithInput(t, t.TempDir(), program.String(), python, "-")
	if printed == "" {
		t.Fatal("the page has no Python")
	}
	checkText(t, pythonPage, blocks.ReplaceAllStringFunc(page, func(block string) string {
		var output string
		output, printed, _ = strings.Cut(printed, endOfBlock)
		return withOutput(block, output)
	}))
}

func TestGuideToDuckDB(t *testing.T) {
	dir := newReadersFolder(t)
	runSQL := buildRunSQL(t)
	page, blocks := readText(t, pythonPage), examplesIn("sql")
	if !blocks.MatchString(page) {
		t.Fatal("the page has no SQL")
	}
	// SQL and commands take turns, each reading the other's files.
	either := regexp.MustCompile(blocks.String() + "|" + transcript.String())
	checkText(t, pythonPage, either.ReplaceAllStringFunc(page, func(block string) string {
		sql := blocks.FindStringSubmatch(block)
		if sql == nil {
			return replayPage(t, dir, block)
		}
		output := runWithInput(t, dir, sql[1], runSQL, "reader.duckdb")
		if !strings.Contains(block, "```text") {
			return block // COPY's count of rows is not worth showing
		}
		return withOutput(block, output)
	}))
}

// examplesIn matches a block of code, and the text block after it that shows any output.
func examplesIn(language string) *regexp.Regexp {
	return regexp.MustCompile("(?ms)^```" + language + "\n(.*?)^```$(?:\n\n```text\n.*?^```$)?")
}

func withOutput(example, output string) string {
	code, _, _ := strings.Cut(example, "\n\n```text\n")
	if output == "" {
		return code
	}
	return code + "\n\n```text\n" + output + "```"
}

// buildRunSQL does not download DuckDB, which is large. `go -C bench list -deps ./runsql` does.
func buildRunSQL(t *testing.T) string {
	list := exec.Command("go", "-C", "../bench", "list", "-deps", "./runsql")
	list.Env = append(os.Environ(), "GOPROXY=off")
	if output, err := list.CombinedOutput(); err != nil {
		t.Logf("DuckDB's driver is missing; run: go -C bench list -deps ./runsql\n%s", output)
		must.Have(t, err)
	}
	program := filepath.Join(t.TempDir(), "runsql")
	runWithInput(t, "../bench", "", "go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", program, "./runsql")
	return program
}

// runWithInput returns what a program prints, and fails the test if the program fails.
func runWithInput(t *testing.T, dir, input, program string, args ...string) string {
	var messages strings.Builder
	cmd := exec.Command(program, args...)
	cmd.Dir = dir
	cmd.Stdin = strings.NewReader(input)
	cmd.Stderr = &messages
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", program, err, &messages)
	}
	return string(output)
}
