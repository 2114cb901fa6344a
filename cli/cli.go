// Package cli is the heatwalk command. An application does not need it: all that
// the command does with a graph is in package heatwalk. [Main] is exported for
// the program in cli/heatwalk, and for tests that run it.
package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/export"
)

// Exit statuses.
const (
	statusFailed = 1
	statusUsage  = 2
	statusNoCut  = 3
)

// exitStatus ends a command that has already said what there is to say.
type exitStatus int

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

func usageErrorf(format string, args ...any) error {
	return fmt.Errorf("%w: %s", heatwalk.ErrBadParameter, fmt.Sprintf(format, args...))
}

// app is what all commands share.
type app struct {
	json, quiet   bool
	noSuggestions bool
	memory        byteSize
	out           *bufio.Writer
	formulas      export.Formulas
	// started is set once the command line has parsed. Errors before that are the user's usage.
	started bool
}

// Main runs the command line of the process, and returns its exit status.
func Main() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// A second Ctrl-C ends the process at once.
	context.AfterFunc(ctx, stop)
	// A closed pipe then gives an error, and temporary files are still cleaned up.
	signal.Ignore(syscall.SIGPIPE)

	a := &app{memory: heatwalk.DefaultMemory, out: bufio.NewWriterSize(os.Stdout, 64<<10)}
	cmd, err := a.rootCommand().ExecuteContextC(ctx)
	var status exitStatus
	// A status says that all has been said, which is not so if the output was lost.
	if flushErr := a.out.Flush(); flushErr != nil && (err == nil || errors.As(err, &status)) {
		a.started = true // or lost help would count as bad usage
		err = flushErr
	}
	switch {
	case err == nil || errors.As(err, &status):
		a.noticeApostrophes()
		return int(status)
	case errors.Is(err, syscall.EPIPE):
		return statusFailed
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(os.Stderr, "heatwalk: interrupted")
		return statusFailed
	case !a.started || errors.Is(err, heatwalk.ErrBadParameter):
		fmt.Fprintf(os.Stderr, "heatwalk: %s\nSee '%s --help'.\n", printable(err.Error()), cmd.CommandPath())
		return statusUsage
	}
	fmt.Fprintf(os.Stderr, "heatwalk: %s\n", printable(err.Error()+advice(err)))
	return statusFailed
}

// advice adds the flag or command that helps, which the library does not know.
func advice(err error) string {
	_, advised := errors.AsType[*errs.Advice](err)
	switch {
	case errors.Is(err, heatwalk.ErrExists):
		return "; use --replace to load over it"
	case errors.Is(err, heatwalk.ErrOverBudget) && !advised:
		return " (see --memory)"
	case errors.Is(err, heatwalk.ErrCorrupt) && !advised:
		return "; restore a backup, or ingest again with --replace"
	case errors.Is(err, context.DeadlineExceeded):
		return ": the query took longer than --timeout"
	case errors.Is(err, syscall.ENOSPC):
		return "; free some space, or put scratch files elsewhere with --tmp"
	}
	return ""
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "heatwalk",
		Short: "Find the community around a vertex, in graphs larger than memory",
		Example: `  heatwalk ingest friends.db friends.csv
  heatwalk cluster friends.db ada`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
		PersistentPreRun: func(*cobra.Command, []string) {
			a.started = true
			a.limitHeapForQueries()
		},
	}
	// Cobra ignores the errors of writing help, and a.out keeps them.
	root.SetOut(a.out)
	root.SetUsageFunc(writeUsage)
	globalHeading.add(root.PersistentFlags(), func(flags *pflag.FlagSet) {
		flags.BoolVar(&a.json, "json", false, "print results as JSON, one object a line")
		flags.BoolVarP(&a.quiet, "quiet", "q", false, "print no progress or notices")
		flags.Var(&a.memory, "memory", "memory budget, at least 64MiB")
		flags.BoolVar(&a.noSuggestions, "no-suggestions", false,
			`keep "did you mean" out of errors, since it shows other names`)
	})
	addCommands(root, "Load and change a graph", a.ingestCommand(), a.updateCommand(), a.eraseCommand())
	addCommands(root, "Find communities",
		a.clusterCommand(), a.tuneCommand(), a.rankCommand(), a.partitionCommand(), a.communityCommand(),
		a.componentsCommand(), a.scoreCommand())
	addCommands(root, "Look at a graph",
		a.infoCommand(), a.searchCommand(), a.vertexCommand(), a.neighborsCommand(), a.exportCommand())
	addCommands(root, "Share a graph", a.serveCommand(), a.publishCommand(), a.unpublishCommand())
	addCommands(root, "Look after a store", a.verifyCommand(), a.backupCommand(), a.compactCommand(), a.cacheCommand())
	const other = "Other commands"
	addCommands(root, other, a.generateCommand(), a.versionCommand())
	root.SetHelpCommandGroupID(other)
	root.SetCompletionCommandGroupID(other)
	return root
}

// The collector lets garbage grow as large as the live heap unless it has a
// limit, and only a program, not a library, may give it one.

func (a *app) limitHeapForQueries() { limitHeap(int64(a.memory) + 20<<20) }

// A compaction takes the quarter that is the list cache outside the heap.
func (a *app) limitHeapForUpdates() { limitHeap(int64(a.memory)*3/4 + 20<<20) }

// A load keeps its large buffers outside the heap, apart from the eighth for reading.
func (a *app) limitHeapForLoad() { limitHeap(int64(a.memory)/8 + 48<<20) }

// A partition keeps most of its memory outside the heap, and so little inside that collecting it often costs nothing.
func keepHeapSmall() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(25)
	}
}

func limitHeap(bytes int64) {
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(bytes)
	}
}

// read runs work on the store in dir, beside any other readers and a writer.
func (a *app) read(dir string, work func(*heatwalk.DB) error) error {
	return a.open(dir, heatwalk.Options{ReadOnly: true}, work)
}

// view runs work on one snapshot of the store in dir.
func (a *app) view(ctx context.Context, dir string, work func(*heatwalk.Tx) error) error {
	return a.read(dir, func(db *heatwalk.DB) error { return db.View(ctx, work) })
}

// write runs work on the store in dir, as its only writer.
func (a *app) write(dir, tempDir string, work func(*heatwalk.DB) error) error {
	return a.open(dir, heatwalk.Options{TempDir: tempDir}, work)
}

func (a *app) open(dir string, o heatwalk.Options, work func(*heatwalk.DB) error) error {
	if !o.ReadOnly {
		a.limitHeapForUpdates()
	}
	o.MustExist, o.Memory, o.NoSuggestions = true, int64(a.memory), a.noSuggestions
	db, err := heatwalk.Open(dir, &o)
	if err != nil {
		return err
	}
	return closeAfter(db, work)
}

func closeAfter(db *heatwalk.DB, work func(*heatwalk.DB) error) error {
	err := work(db)
	if closeErr := db.Close(); err == nil {
		return closeErr
	}
	return err
}

// takes checks the number of arguments, and says what is expected. most is -1 for any number.
func takes(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least {
			return fmt.Errorf("too few arguments; usage: %s", cmd.UseLine())
		}
		if most >= 0 && len(args) > most {
			return fmt.Errorf("too many arguments; usage: %s", cmd.UseLine())
		}
		return nil
	}
}

// group returns a command that only holds others.
func group(use, short string, members ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{Use: use, Short: short, RunE: func(cmd *cobra.Command, _ []string) error {
		var names []string
		for _, member := range members {
			names = append(names, member.Name())
		}
		return usageErrorf("%s needs one of: %s", cmd.Name(), strings.Join(names, ", "))
	}}
	cmd.AddCommand(members...)
	return cmd
}
