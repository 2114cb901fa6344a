package cli

import (
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

var listedFlag = regexp.MustCompile(`(?m)^  (?:-\w, |    )--([\w-]+)`)

// helpOf returns the help of a command, and the command with the flags that cobra adds.
func helpOf(t *testing.T, path ...string) (string, *cobra.Command) {
	var help strings.Builder
	root := new(app).rootCommand()
	root.SetOut(&help)
	root.SetArgs(append(path, "--help"))
	cmd, err := root.ExecuteC()
	must.Succeed(t, err)
	return help.String(), cmd
}

func flagsIn(help string) (names []string) {
	for _, match := range listedFlag.FindAllStringSubmatch(help, -1) {
		names = append(names, match[1])
	}
	return names
}

func TestEveryHelpIsCompleteAndEasyToScan(t *testing.T) { checkHelp(t) }

func checkHelp(t *testing.T, path ...string) {
	const widest, mostFlagsInAGroup = 100, 18
	help, cmd := helpOf(t, path...)
	var defined []string
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { defined = append(defined, flag.Name) })
	diff := cmp.Diff(slices.Sorted(slices.Values(defined)), slices.Sorted(slices.Values(flagsIn(help))))
	if diff != "" {
		t.Errorf("%s does not list each flag once (-defined +listed):\n%s", cmd.CommandPath(), diff)
	}
	for section := range strings.SplitSeq(help, "\n\n") {
		if len(flagsIn(section)) > mostFlagsInAGroup {
			t.Errorf("%s has too long a run of flags:\n%s", cmd.CommandPath(), section)
		}
	}
	for line := range strings.SplitSeq(help, "\n") {
		if utf8.RuneCountInString(line) > widest {
			t.Errorf("%s has too wide a line:\n%s", cmd.CommandPath(), line)
		}
	}
	for _, sub := range cmd.Commands() {
		if !strings.Contains(help, "\n  "+sub.Name()+" ") {
			t.Errorf("%s does not list %s", cmd.CommandPath(), sub.Name())
		}
		if sub.Name() != "completion" { // whose help is cobra's
			checkHelp(t, slices.Concat(path, []string{sub.Name()})...)
		}
	}
}

func TestHelpStartsWithEverydayFlagsAndEndsWithReading(t *testing.T) {
	help, _ := helpOf(t, "cluster")
	want := []string{
		"Flags:", "--details", "--size", "Leaving vertices out:", "--where", "Writing files:", "--table",
		"Choosing the cut:", "--volume", "Scoring the vertices:", "--eps", "Reading a file:", "--from", "--weight",
		"The file's layout", "--delimiter", "For every command:", "--json",
	}
	for _, text := range want {
		_, rest, found := strings.Cut(help, text)
		if !found {
			t.Fatalf("%q is not in the rest of the help:\n%s", text, help)
		}
		help = rest
	}
}
