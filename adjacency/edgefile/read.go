// Package edgefile reads the files that users keep graphs in and hands over
// their edges in batches. An application does not need it: package heatwalk
// calls it for every file that it is given.
//
// A file passes through three stages. A stream opens it, undoes compression and
// decodes it to UTF-8 (stream.go). Its first bytes then choose a format
// (recognise.go) from the table in formats.go. That format's package, under
// internal/format, parses the rest.
//
// Only zip and Parquet need to seek, and a pipe of those is copied to a scratch
// file first.
//
// Where a file could mean two different graphs, the package returns an error
// that names the flag that settles it. docs/input.md lists the rules.
package edgefile

import (
	"context"
	"io"
	"runtime"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/input"
	"github.com/heatwalk/heatwalk/internal/errs"
)

// Input is one file or pipe.
type Input struct {
	// Name appears in messages. Its extension matters only where the content
	// cannot tell the format.
	Name string
	// Size is the number of raw bytes, or at most 0 if that is unknown.
	Size int64
	// Open is called at most once, on another goroutine than Read's. If Read
	// has to stop while a read is blocked, it calls Close to interrupt it. If
	// Size is known and the result is an io.ReaderAt, that saves a copy.
	Open func() (io.ReadCloser, error)
}

// Read passes the edges of the inputs to emit, in order and on the caller's
// goroutine. A batch is valid only during the call. Loops and repeats are
// passed on. Every name is valid UTF-8 of 1 to MaxNameLen bytes, but for the
// empty second name of a declaration.
//
// Bad options match errs.ErrBadParameter, bad content errs.ErrBadInput, and
// content that needs more than Options.Memory errs.ErrOverBudget.
// Errors from ctx, emit and the inputs themselves keep their identity. After
// an error the edges emitted so far must be discarded.
func Read(ctx context.Context, inputs []Input, opts Options, emit func(*Batch) error) (Report, error) {
	return read(ctx, inputs, opts, emit, input.Limits{
		BlockSize:   64 << 10,
		MaxVertices: 1<<32 - 2,
		MaxRecord:   16 << 20,
		Workers:     min(runtime.GOMAXPROCS(0), 4),
	})
}

func read(ctx context.Context, inputs []Input, opts Options, emit func(*Batch) error, limits input.Limits) (Report, error) {
	settings, err := opts.validate()
	if err != nil {
		return Report{}, err
	}
	if emit == nil {
		return Report{}, errs.Newf(errs.ErrBadParameter, "no function to receive the edges")
	}
	for _, in := range inputs {
		if in.Open == nil {
			return Report{}, errs.Newf(errs.ErrBadParameter, "input %q has no Open function", in.Name)
		}
	}
	var total int64
	progress := func(rawBytes int64) {
		total += rawBytes
		if opts.Progress != nil {
			opts.Progress(total)
		}
	}
	emitPublic := func(b *input.Batch) error { return emit((*Batch)(b)) }
	var report input.Report
	for _, in := range inputs {
		if err := ctx.Err(); err != nil {
			return publicReport(report), err
		}
		f := &input.File{Settings: settings, Limits: limits, Report: &report, Emit: emitPublic}
		if err := readFile(ctx, f, in, progress); err != nil {
			return publicReport(report), publicError(err)
		}
	}
	return publicReport(report), nil
}

// readFile opens in, fills in the rest of f, and passes f to the reader for its kind.
func readFile(ctx context.Context, f *input.File, in Input, progress func(rawBytes int64)) error {
	s := startStream(ctx, in, f.Settings, progress)
	defer s.stop()
	f.Name, f.Extension = in.Name, extension(in.Name)
	f.Text, f.ReportProgress = input.NewWindow(s), s.reportProgress
	if err := f.Text.Fill(sampleSize); err != nil {
		return err
	}
	// Only now that it has given some bytes does the stream know how they were stored.
	f.Charset = s.charset
	if s.compression == "none" {
		f.Direct = s.direct
	}
	f.Detected = input.Detected{File: f.Name, Compression: s.compression, Encoding: f.Charset.Name}
	if f.InArchive {
		f.Detected.Compression = "zip"
	}
	readEdges, err := recognise(f)
	if err != nil {
		return err
	}
	return readEdges(ctx, f)
}
