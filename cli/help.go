package cli

import (
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"
)

// A heading titles a group of flags in a command's help.
type heading string

const (
	everydayHeading heading = "Flags" // of any flag that is given no other
	filterHeading   heading = "Leaving vertices out"
	outputHeading   heading = "Writing files"
	batchHeading    heading = "Many seeds, or many queries"
	cutHeading      heading = "Choosing the cut"
	scoreHeading    heading = "Scoring the vertices"
	runHeading      heading = "Cache and time limit"
	readHeading     heading = "Reading a file"
	layoutHeading   heading = "The file's layout, if detection gets it wrong"
	globalHeading   heading = "For every command"
)

// headings is in the order of the help.
var headings = []heading{
	everydayHeading, filterHeading, outputHeading, batchHeading, cutHeading,
	scoreHeading, runHeading, readHeading, layoutHeading, globalHeading,
}

const headingAnnotation = "heading"

// add defines a family of flags, to be listed under h in the order of their definition.
func (h heading) add(flags *pflag.FlagSet, define func(*pflag.FlagSet)) {
	family := pflag.NewFlagSet(string(h), pflag.ContinueOnError)
	family.SortFlags = false
	define(family)
	family.VisitAll(h.take)
	flags.AddFlagSet(family)
}

// take moves one flag under h.
func (h heading) take(flag *pflag.Flag) {
	if flag.Annotations == nil {
		flag.Annotations = map[string][]string{}
	}
	flag.Annotations[headingAnnotation] = []string{string(h)}
}

func headingOf(flag *pflag.Flag) heading {
	if flag.Name == "help" { // which cobra adds
		return globalHeading
	}
	if annotation := flag.Annotations[headingAnnotation]; annotation != nil {
		return heading(annotation[0])
	}
	return everydayHeading
}

// addCommands adds commands that the help lists under a title, in the order given.
func addCommands(parent *cobra.Command, title string, commands ...*cobra.Command) {
	parent.AddGroup(&cobra.Group{ID: title, Title: title})
	for _, cmd := range commands {
		cmd.GroupID = title
	}
	parent.AddCommand(commands...)
}

func init() { cobra.EnableCommandSorting = false }

// writeUsage writes the part of a command's help that follows its description.
func writeUsage(cmd *cobra.Command) error {
	var usage strings.Builder
	if cmd.HasAvailableSubCommands() {
		fmt.Fprintf(&usage, "Usage:\n  %s COMMAND [flags]\n", cmd.CommandPath())
	} else {
		fmt.Fprintf(&usage, "Usage:\n  %s\n", cmd.UseLine())
	}
	section := func(title, body string) {
		if body != "" {
			fmt.Fprintf(&usage, "\n%s:\n%s\n", title, strings.TrimRight(body, "\n"))
		}
	}
	section("Examples", cmd.Example)
	for _, group := range cmd.Groups() {
		section(group.Title, listCommands(cmd, group.ID))
	}
	section("Commands", listCommands(cmd, ""))
	for _, h := range headings {
		section(string(h), listFlags(cmd, h))
	}
	if cmd.HasAvailableSubCommands() {
		fmt.Fprintf(&usage, "\nSee '%s COMMAND --help' for a command's flags.\n", cmd.CommandPath())
	}
	_, err := io.WriteString(cmd.OutOrStderr(), usage.String())
	return err
}

func listCommands(parent *cobra.Command, groupID string) string {
	var list strings.Builder
	for _, cmd := range parent.Commands() {
		if cmd.GroupID == groupID && !cmd.Hidden {
			fmt.Fprintf(&list, "  %-*s %s\n", cmd.NamePadding(), cmd.Name(), cmd.Short)
		}
	}
	return list.String()
}

func listFlags(cmd *cobra.Command, h heading) string {
	listed := pflag.NewFlagSet(string(h), pflag.ContinueOnError)
	listed.SortFlags = false
	cmd.Flags().SortFlags = false
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if headingOf(flag) == h {
			listed.AddFlag(flag)
		}
	})
	return listed.FlagUsagesWrapped(helpWidth())
}

func helpWidth() int {
	const widest = 100
	columns, _, err := term.GetSize(int(os.Stdout.Fd()))
	if err != nil || columns <= 0 {
		return widest
	}
	return min(columns, widest)
}
