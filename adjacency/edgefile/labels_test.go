package edgefile

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/heatwalk/heatwalk/internal/errs"
)

// labelledGML returns a graph of n nodes and edges, and what reading it gives if
// the vertices go by name.
func labelledGML(n int, label, name func(v int) string) (string, []edge) {
	var text strings.Builder
	var want []edge
	text.WriteString("graph [\n")
	for v := range n {
		u := (v*7919 + 1) % n
		fmt.Fprintf(&text, "node [ id %d label %q ]\nedge [ source %d target %d weight %d ]\n", v, label(v), v, u, v+1)
		want = append(want, edge{name(v), "", "1"}, edge{name(v), name(u), fmt.Sprint(v + 1)})
	}
	return text.String() + "]\n", want
}

func TestLabelsOutOfCore(t *testing.T) {
	const n = 20000
	id := func(v int) string { return fmt.Sprint(v) }
	// Long enough that the parts of the first split do not fit either.
	distinct := func(v int) string { return fmt.Sprintf("v%060d", v) }
	for _, c := range []struct {
		name        string
		label, want func(int) string
	}{
		{"distinct", distinct, distinct},
		{"last as first", func(v int) string { return distinct(v % (n - 1)) }, id},
		{"all alike", func(int) string { return "x" }, id},
	} {
		text, want := labelledGML(n, c.label, c.want)
		var files scratchFiles
		got, _, err := collect(t, usualLimits, Options{Weight: "auto", Memory: 1, Scratch: files.create}, textInput("f", text))
		for _, edges := range [][]edge{got, want} {
			slices.SortFunc(edges, func(a, b edge) int { return slices.Compare(a[:], b[:]) })
		}
		if err != nil || !slices.Equal(got, want) || files.created == 0 || files.open != 0 {
			t.Errorf("%s: got %d records, %v, with %+v", c.name, len(got), err, files)
		}
	}
}

func TestFailuresWhileLabelling(t *testing.T) {
	label := func(v int) string { return fmt.Sprint("v", v) }
	text, _ := labelledGML(20000, label, label)
	for _, want := range []error{fs.ErrPermission, fs.ErrClosed, context.Canceled} {
		ctx, cancel := context.WithCancel(t.Context())
		var files scratchFiles
		if errors.Is(want, fs.ErrPermission) {
			files.fail = want
		}
		batches := 0
		_, err := Read(ctx, []Input{textInput("f", text)}, Options{Scratch: files.create, SkipBad: true}, func(*Batch) error {
			batches++
			if errors.Is(want, context.Canceled) {
				cancel()
				return nil
			}
			return want
		})
		if !errors.Is(err, want) || errors.Is(err, errs.ErrBadInput) || batches > 1 || files.open != 0 {
			t.Errorf("got %v after %d batches, with %+v; want %v", err, batches, files, want)
		}
		cancel()
	}
}

func TestCancelWhileDeclaring(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	_, err := Read(ctx, []Input{textInput("f", "*Vertices 4000000000\n")}, Options{}, func(*Batch) error { cancel(); return nil })
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestDefaultScratchLeavesNothing(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	t.Setenv("TMP", dir)
	label := func(v int) string { return fmt.Sprint("v", v) }
	text, want := labelledGML(10000, label, label)
	got, _, err := collect(t, usualLimits, Options{}, textInput("f", text))
	if left, _ := os.ReadDir(dir); err != nil || len(got) != len(want) || len(left) > 0 {
		t.Errorf("got %d records, %v, and left %v", len(got), err, left)
	}
}
