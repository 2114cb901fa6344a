package heatwalk

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"os"
	"slices"
	"strings"

	"github.com/heatwalk/heatwalk/adjacency/edgefile"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/errs"
)

// Source is a stream of edges for [Ingest] or [DB.UpdateFrom]. Make one with [Files], [Reader] or [Edges].
type Source struct {
	read func(ctx context.Context, with reading, emit func(*edgefile.Batch) error) (edgefile.Report, error)
	// files is nil for the application's own edges.
	files *fileSource
	// tables are the files of vertices, which read includes.
	tables []fileSource
}

// reading is the resources of a source.
type reading struct {
	progress func(Progress)
	memory   int64
	scratch  func() (edgefile.ScratchFile, error)
	schema   attr.Schema // of the graph so far
}

// readerMemory is the eighth of a budget that a load leaves to its source, and part of the allowance beyond it.
func readerMemory(budget int64) int64 { return budget/8 + 32<<20 }

func errEmptySource() error {
	return errs.BadParameter("the source is empty; make one with Files, Reader or Edges")
}

// ReadOptions settles what the reader would otherwise detect. Nil, or a zero
// field, means detection. docs/input.md has the rules.
type ReadOptions struct {
	// Format is "edgelist" (any delimited text), "csv", "tsv", "matrix", "adjlist", "sif",
	// "tworows", "table", "xlsx", "jsonl", "json", "parquet", "mtx", "metis", "dimacs", "pajek",
	// "gml", "graphml", "gexf", "lgl" or "ntriples". For Parquet and xlsx, import
	// adjacency/edgefile/parquet and adjacency/edgefile/xlsx.
	Format string
	// Delimiter is one character, a run such as "::", "tab" or "space".
	Delimiter string
	// Comment is the characters that start a comment, or "none". The default is "#%".
	Comment string
	// Escape is how a field holds a quote: "double" (the default), "backslash", or "none" for no quoting.
	Escape string
	// Header is "yes" or "no".
	Header string
	// Encoding names a character encoding, such as "utf-16le" or "windows-1252".
	Encoding string
	// Sheet names the sheet of a workbook.
	Sheet string
	// Member names the files to read in a zip or a tar. It may be a pattern, such as "*.csv".
	Member string
	// Source and Target are columns, by name or by number from 1.
	Source, Target string
	// Weight is a column, or "auto" for the one that the file declares. Without it, the graph is unweighted.
	Weight string
	// MinWeight drops the edges that weigh less, before repeats merge. Their vertices stay.
	MinWeight float64
	// Missing has a line for each text that stands for no vertex, as in "NA\nNULL". If it is
	// set, an empty field does too. Such an edge is dropped, and its other end stays.
	Missing string
	// Bipartite keeps the two columns' vertices apart, by naming them as in "movieId:1".
	Bipartite bool
	// NumericIDs reads names that are whole numbers by their value, so that 4.0 and 004 are 4.
	NumericIDs bool
	// SkipBad counts bad lines, where otherwise the first would stop the load.
	SkipBad bool
}

// Files reads the files as one graph. A folder stands for the parts of a table in and
// below it, and the path "-" for standard input.
func Files(paths []string, options *ReadOptions) Source {
	return newFileSource(options, func() (inputs []edgefile.Input, err error) {
		for _, path := range paths {
			// A wrong last path should not show only after the first file has been read.
			found, err := inputsAt(path)
			if err != nil {
				return nil, errs.Newf(ErrBadInput, "%w", err)
			}
			inputs = append(inputs, found...)
		}
		return inputs, nil
	})
}

func inputsAt(path string) ([]edgefile.Input, error) {
	if path == "-" {
		return []edgefile.Input{streamInput("standard input", os.Stdin)}, nil
	}
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.IsDir() {
		in := edgefile.Input{Name: path, Size: info.Size(), Open: func() (io.ReadCloser, error) { return os.Open(path) }}
		if !info.Mode().IsRegular() {
			in.Size = unknownSize
		}
		return []edgefile.Input{in}, nil
	}
	inputs, err := edgefile.Folder(path)
	if err == nil && len(inputs) == 0 {
		return nil, fmt.Errorf("the folder %s is empty", path)
	}
	return inputs, err
}

// Reader reads a file's content from r, once. Messages call it name.
func Reader(name string, r io.Reader, options *ReadOptions) Source {
	if r == nil {
		return Source{}
	}
	return newFileSource(options, func() ([]edgefile.Input, error) { return []edgefile.Input{streamInput(name, r)}, nil })
}

const unknownSize = -1

func streamInput(name string, r io.Reader) edgefile.Input {
	return edgefile.Input{Name: name, Size: unknownSize, Open: func() (io.ReadCloser, error) { return io.NopCloser(r), nil }}
}

// fileSource is the files of a source, and how to read them.
type fileSource struct {
	list    func() ([]edgefile.Input, error)
	options edgefile.Options
}

func newFileSource(options *ReadOptions, list func() ([]edgefile.Input, error)) Source {
	o := cmp.Or(options, &ReadOptions{})
	files := &fileSource{list, edgefile.Options{
		Format: o.Format, Delimiter: o.Delimiter, Comment: o.Comment, Escape: o.Escape, Header: o.Header, Encoding: o.Encoding,
		Sheet: o.Sheet, Member: o.Member, Source: o.Source, Target: o.Target, Weight: o.Weight, MinWeight: o.MinWeight,
		Missing: o.Missing, Bipartite: o.Bipartite, NumericIDs: o.NumericIDs, SkipBad: o.SkipBad,
	}}
	return Source{read: files.read, files: files}
}

func (s fileSource) read(ctx context.Context, with reading, emit func(*edgefile.Batch) error) (edgefile.Report, error) {
	inputs, err := s.list()
	if err != nil {
		return edgefile.Report{}, err
	}
	if len(inputs) == 0 {
		return edgefile.Report{}, errs.Newf(ErrBadParameter, "there is no file to read")
	}
	var total int64
	for _, input := range inputs {
		if input.Size == unknownSize {
			total = 0
			break
		}
		total += input.Size
	}
	s.options.Memory, s.options.Scratch, s.options.Schema = with.memory, with.scratch, with.schema
	s.options.Progress = func(done int64) { byPhase(with.progress)("read", "bytes", done, total) }
	return edgefile.Read(ctx, inputs, s.options, emit)
}

// Edges reads the application's own edges. An error from the sequence stops the
// load. An edge with no Target declares its Source as a vertex.
func Edges(edges iter.Seq2[Edge, error]) Source {
	return Source{read: func(ctx context.Context, with reading, emit func(*edgefile.Batch) error) (edgefile.Report, error) {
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

// WithVertices returns a source of the same edges, and then of the application's own
// vertices with their Attributes. Their Label and Degree are ignored. The zero Source
// has no edges. An error from the sequence stops the load.
func (s Source) WithVertices(vertices iter.Seq2[Vertex, error]) Source {
	readEdges := s.read
	s.read = func(ctx context.Context, with reading, emit func(*edgefile.Batch) error) (report edgefile.Report, err error) {
		if readEdges != nil {
			report, err = readEdges(ctx, with, emit)
		}
		if err != nil || vertices == nil {
			return report, err
		}
		return report, emitVertices(vertices, emit)
	}
	return s
}

func emitVertices(vertices iter.Seq2[Vertex, error], emit func(*edgefile.Batch) error) error {
	var batch edgefile.Batch
	for vertex, err := range vertices {
		if err == nil {
			err = checkName(vertex.Name)
		}
		if err == nil && len(batch.Rows) == attr.RowsAtOnce {
			err = emit(&batch)
			batch.Reset()
		}
		if err != nil {
			return err
		}
		batch.Rows = append(batch.Rows, attr.Row{Vertex: vertex.Name, Attributes: vertex.Attributes})
	}
	return emit(&batch)
}

// WithVertexFiles returns a source of the same edges, and then of tables that have a vertex and
// its attributes in each row. Paths are as for [Files], and docs/input.md has the rules.
// The zero Source has no edges.
//
// With nil options the tables' layout is detected, and they share with the files of edges only the
// options on how text and names are written: Encoding, Comment, Escape, Missing, NumericIDs and SkipBad.
func (s Source) WithVertexFiles(paths []string, options *ReadOptions) Source {
	if len(paths) == 0 {
		return s
	}
	tables := *Files(paths, options).files
	if options == nil && s.files != nil {
		o := s.files.options
		tables.options = edgefile.Options{
			Encoding: o.Encoding, Comment: o.Comment, Escape: o.Escape, Missing: o.Missing, NumericIDs: o.NumericIDs, SkipBad: o.SkipBad, Borrowed: true,
		}
	}
	tables.options.Vertices = true
	before := s.read
	s.tables = append(slices.Clip(s.tables), tables)
	s.read = func(ctx context.Context, with reading, emit func(*edgefile.Batch) error) (report edgefile.Report, err error) {
		// A wrong path should not show only after the edges have been read.
		if _, err := tables.list(); err != nil {
			return report, err
		}
		if before != nil {
			report, err = before(ctx, with, func(batch *edgefile.Batch) error {
				with.schema = with.schema.WithSides(batch.Sides)
				return emit(batch)
			})
			if err != nil {
				return report, err
			}
		}
		more, err := tables.readTables(ctx, with, emit)
		report.Files, report.Skipped = append(report.Files, more.Files...), report.Skipped+more.Skipped
		report.BadLines, report.Notices = append(report.BadLines, more.BadLines...), append(report.Notices, more.Notices...)
		return report, err
	}
	return s
}

// readTables is read, with a word on any flag that an error advises and that would go to the edges.
func (s fileSource) readTables(ctx context.Context, with reading, emit func(*edgefile.Batch) error) (edgefile.Report, error) {
	report, err := s.read(ctx, with, emit)
	if s.options.Borrowed && slices.Contains([]string{"delimiter", "sheet", "member"}, errs.AdvisedFlag(err)) {
		err = fmt.Errorf("%w; here that flag is for the edges, so load the table afterwards with update --vertices", err)
	}
	return report, err
}

// noticeUnmatched returns a notice if the source's tables seem to describe another graph.
func (s Source) noticeUnmatched(rows RowReport, sides []string) []string {
	if len(s.tables) == 0 || rows.Rows == 0 || rows.IsolatedRows < rows.Rows {
		return nil
	}
	advice := "its column id or name, or else its first, must name them as the edges do"
	if len(sides) > 0 {
		advice = "its key column must be headed " + strings.Join(sides, " or ")
	}
	return []string{"no row of the table of vertices matches a vertex that has edges; " + advice}
}
