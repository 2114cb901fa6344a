package heatwalk

import (
	"context"
	"fmt"
	"io"
	"iter"
	"os"

	"github.com/heatwalk/heatwalk/adjacency/edgefile"
	"github.com/heatwalk/heatwalk/internal/errs"
)

// Source is a stream of edges for [Ingest] or [DB.UpdateFrom]. Make one with [Files], [Reader] or [Edges].
type Source struct {
	read func(ctx context.Context, with reading, emit func(*edgefile.Batch) error) (edgefile.Report, error)
}

// reading is the resources of a source.
type reading struct {
	progress func(Progress)
	memory   int64
	scratch  func() (edgefile.ScratchFile, error)
}

// readerMemory is the eighth of a budget that a load leaves to its source, and part of the allowance beyond it.
func readerMemory(budget int64) int64 { return budget/8 + 32<<20 }

func errEmptySource() error {
	return badParameter("the source is empty; make one with Files, Reader or Edges")
}

// ReadOptions settles what the reader would otherwise detect. Nil, or a zero
// field, means detection. docs/input.md has the rules.
type ReadOptions struct {
	// Format is "edgelist" (any delimited text), "csv", "tsv", "mtx", "metis", "dimacs",
	// "pajek", "gml", "graphml" or "parquet". For Parquet, import adjacency/edgefile/parquet.
	Format string
	// Delimiter is one character, "tab" or "space".
	Delimiter string
	// Header is "yes" or "no".
	Header string
	// Encoding names a character encoding, such as "utf-16le" or "windows-1252".
	Encoding string
	// Source and Target are columns, by name or by number from 1.
	Source, Target string
	// Weight is a column, or "auto" for the one that the file declares. Without it, the graph is unweighted.
	Weight string
	// SkipBad counts bad lines, where otherwise the first would stop the load.
	SkipBad bool
}

// Files reads the files as one graph. The path "-" is standard input.
func Files(paths []string, options *ReadOptions) Source {
	return fileSource(options, func() (inputs []edgefile.Input, err error) {
		for _, path := range paths {
			if path == "-" {
				inputs = append(inputs, streamInput("standard input", os.Stdin))
				continue
			}
			// A wrong last path should not show only after the first file has been read.
			info, err := os.Stat(path)
			if err != nil {
				return nil, errs.Newf(ErrBadInput, "%w", err)
			}
			if info.IsDir() {
				return nil, errs.Newf(ErrBadInput, "%s is a folder; name the files in it", path)
			}
			inputs = append(inputs, edgefile.Input{Name: path, Size: info.Size(), Open: func() (io.ReadCloser, error) { return os.Open(path) }})
		}
		return inputs, nil
	})
}

// Reader reads a file's content from r, once. Messages call it name.
func Reader(name string, r io.Reader, options *ReadOptions) Source {
	if r == nil {
		return Source{}
	}
	return fileSource(options, func() ([]edgefile.Input, error) { return []edgefile.Input{streamInput(name, r)}, nil })
}

func streamInput(name string, r io.Reader) edgefile.Input {
	return edgefile.Input{Name: name, Open: func() (io.ReadCloser, error) { return io.NopCloser(r), nil }}
}

func fileSource(options *ReadOptions, list func() ([]edgefile.Input, error)) Source {
	var o ReadOptions
	if options != nil {
		o = *options
	}
	return Source{func(ctx context.Context, with reading, emit func(*edgefile.Batch) error) (edgefile.Report, error) {
		inputs, err := list()
		if err != nil {
			return edgefile.Report{}, err
		}
		if len(inputs) == 0 {
			return edgefile.Report{}, errs.Newf(ErrBadParameter, "there is no file to read")
		}
		var total int64
		for _, input := range inputs {
			total += input.Size
			if input.Size <= 0 {
				total = 0
				break
			}
		}
		return edgefile.Read(ctx, inputs, edgefile.Options{
			Format: o.Format, Delimiter: o.Delimiter, Header: o.Header, Encoding: o.Encoding,
			Source: o.Source, Target: o.Target, Weight: o.Weight, SkipBad: o.SkipBad, Memory: with.memory, Scratch: with.scratch,
			Progress: func(done int64) { byPhase(with.progress)("read", "bytes", done, total) },
		}, emit)
	}}
}

// Edges reads the application's own edges. An error from the sequence stops the
// load. An edge with no Target declares its Source as a vertex.
func Edges(edges iter.Seq2[Edge, error]) Source {
	return Source{func(ctx context.Context, with reading, emit func(*edgefile.Batch) error) (edgefile.Report, error) {
		if edges == nil {
			return edgefile.Report{}, nil
		}
		var batch edgefile.Batch
		var count int64
		for edge, err := range edges {
			count++
			if err == nil {
				err = ctx.Err()
			}
			if err != nil {
				return edgefile.Report{}, err
			}
			if err := edge.check(); err != nil {
				return edgefile.Report{}, fmt.Errorf("%w (edge %d)", err, count)
			}
			// In one batch, all edges have a weight or none has.
			if len(batch.Text) >= 64<<10 || len(batch.Ends) > 0 && (edge.Weight != 0) != (len(batch.Weights) > 0) {
				if err := emit(&batch); err != nil {
					return edgefile.Report{}, err
				}
				batch.Reset()
				byPhase(with.progress)("read", "edges", count, 0)
			}
			batch.Add([]byte(edge.Source), []byte(edge.Target))
			if edge.Weight != 0 {
				batch.Weights = append(batch.Weights, edge.Weight)
			}
		}
		return edgefile.Report{}, emit(&batch)
	}}
}
