//go:build unix

package cli

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

var recordRelease = flag.Bool("record-release", false, "add this build to testdata/released; only for a release")

// surface is what scripts and clients rely on: the kinds of each command, flag, field or parameter, by its name.
type surface map[string][]string

func (s surface) add(name, kind string) {
	if !slices.Contains(s[name], kind) {
		s[name] = append(s[name], kind)
		slices.Sort(s[name])
	}
}

func (s surface) kind(name string) string { return strings.Join(s[name], " or ") }

// mustKeep fails if anything in a list of the releases is gone or of another kind. Additions pass.
func (s surface) mustKeep(t *testing.T, list string) {
	t.Helper()
	path := filepath.Join("testdata", "released", list+".tsv")
	released, err := os.ReadFile(path)
	must.Succeed(t, err)
	for line := range strings.Lines(string(released)) {
		name, want, _ := strings.Cut(strings.TrimSpace(line), "\t")
		switch got := s.kind(name); got {
		case want:
		case "":
			t.Errorf("%s was released, and is gone", name)
		default:
			t.Errorf("%s was released as %s, and is now %s", name, want, got)
		}
	}
	// Only a surface that has all of the earlier releases may take their place.
	if *recordRelease && !t.Failed() {
		var lines []byte
		for _, name := range slices.Sorted(maps.Keys(s)) {
			lines = fmt.Appendf(lines, "%s\t%s\n", name, s.kind(name))
		}
		must.Succeed(t, os.WriteFile(path, lines, 0o644))
		t.Skip("recorded ", path)
	}
}

func TestReleasedCommandsAndFlags(t *testing.T) {
	root, s := new(app).rootCommand(), surface{}
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	root.InitDefaultVersionFlag()
	s.addCommand(root)
	s.mustKeep(t, "flags")
}

func (s surface) addCommand(cmd *cobra.Command) {
	s.add(cmd.CommandPath(), "command")
	addFlag := func(f *pflag.Flag) {
		s.add(cmd.CommandPath()+" --"+f.Name, f.Value.Type())
		if f.Shorthand != "" {
			s.add(cmd.CommandPath()+" -"+f.Shorthand, "--"+f.Name)
		}
	}
	cmd.LocalFlags().VisitAll(addFlag)
	cmd.InheritedFlags().VisitAll(addFlag)
	for _, sub := range cmd.Commands() {
		s.addCommand(sub)
	}
}
