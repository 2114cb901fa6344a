package cli

import (
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"heatwalk": func() { os.Exit(Main()) }})
}

func pantryPath(t *testing.T) string {
	path, err := filepath.Abs("../examples/pantry.csv")
	must.Succeed(t, err)
	return path
}

// The scripts in testdata are transcripts. `status N ARGS...` runs heatwalk and expects exit status N.
func TestScripts(t *testing.T) {
	pantry := pantryPath(t)
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("PANTRY", pantry)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"status": func(ts *testscript.TestScript, _ bool, args []string) {
				if err := ts.Exec("heatwalk", args[1:]...); strconv.Itoa(exitCode(err)) != args[0] {
					ts.Fatalf("got %v, want exit status %s", err, args[0])
				}
			},
		},
	})
}

func exitCode(err error) int {
	if exit, ok := err.(interface{ ExitCode() int }); ok {
		return exit.ExitCode()
	}
	if err != nil {
		return -1
	}
	return 0
}
