package edgefile

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/klauspost/compress/gzip"
	"go.uber.org/goleak"
	"golang.org/x/text/encoding"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/input"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var (
	usualLimits = inBlocksOf(64 << 10)
	tinyBlocks  = inBlocksOf(24)
)

func inBlocksOf(size int) input.Limits {
	return input.Limits{BlockSize: size, MaxRecord: 16 << 20, Workers: 2, MaxVertices: 1<<32 - 2}
}

// edge is a source, a target and a weight. The last two may be empty.
type edge = [3]string

func textInput(name, text string) Input {
	return readerInput(name, strings.NewReader(text))
}

func readerInput(name string, r io.Reader) Input {
	return Input{Name: name, Open: func() (io.ReadCloser, error) { return io.NopCloser(r), nil }}
}

func edgesOf(b *Batch) []edge {
	var edges []edge
	start := uint32(0)
	for i := 0; i < len(b.Ends); i += 2 {
		edges = append(edges, edge{string(b.Text[start:b.Ends[i]]), string(b.Text[b.Ends[i]:b.Ends[i+1]])})
		start = b.Ends[i+1]
		if len(b.Weights) > 0 {
			edges[i/2][2] = fmt.Sprint(b.Weights[i/2])
		}
	}
	return edges
}

type reporter interface{ Errorf(string, ...any) }

// collect reads the inputs and checks what Read promises of every batch.
func collect(t reporter, limits input.Limits, opts Options, inputs ...Input) ([]edge, Report, error) {
	var edges []edge
	report, err := read(context.Background(), inputs, opts, func(b *Batch) error {
		if len(b.Text) > 1<<20 {
			t.Errorf("a batch has %d bytes", len(b.Text))
		}
		if weighted := opts.Weight != ""; weighted && 2*len(b.Weights) != len(b.Ends) || !weighted && len(b.Weights) > 0 ||
			slices.ContainsFunc(b.Weights, func(w float64) bool { return !(w > 0) || math.IsInf(w, 0) }) {
			t.Errorf("%d names have the weights %v", len(b.Ends), b.Weights)
		}
		edges = append(edges, edgesOf(b)...)
		return nil
	}, limits)
	for _, e := range edges {
		for i, name := range e[:2] {
			if name == "" && i == 0 || len(name) > MaxNameLen || !utf8.ValidString(name) {
				t.Errorf("emitted the name %q", name)
			}
		}
	}
	return edges, report, err
}

func discard(*Batch) error { return nil }

// show writes edges as "a>b c>d:0.5", and a declared vertex as its name.
func show(edges []edge) string {
	parts := make([]string, len(edges))
	for i, e := range edges {
		parts[i] = e[0]
		if e[1] != "" {
			parts[i] += strings.TrimSuffix(">"+e[1]+":"+e[2], ":")
		}
	}
	return strings.Join(parts, " ")
}

func zipped(t testing.TB, text string) string {
	var buffer bytes.Buffer
	w := gzip.NewWriter(&buffer)
	if _, err := io.WriteString(w, text); err != nil {
		t.Fatal(err)
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return buffer.String()
}

func encoded(t testing.TB, e encoding.Encoding, text string) string {
	text, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

// scratchFiles keeps scratch files in memory, and counts them.
type scratchFiles struct {
	created, open int
	fail          error // of every write
}

type scratchFile struct {
	owner *scratchFiles
	data  []byte
}

func (s *scratchFiles) create() (ScratchFile, error) {
	s.created++
	s.open++
	return &scratchFile{owner: s}, nil
}

func (f *scratchFile) Write(p []byte) (int, error) {
	f.data = append(f.data, p...)
	return len(p), f.owner.fail
}

func (f *scratchFile) ReadAt(p []byte, offset int64) (int, error) {
	return bytes.NewReader(f.data).ReadAt(p, offset)
}

func (f *scratchFile) Close() error {
	f.owner.open--
	return nil
}
