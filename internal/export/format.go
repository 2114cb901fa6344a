package export

import (
	"bufio"
	"io"
	"path/filepath"
	"strings"

	"github.com/heatwalk/heatwalk/internal/errs"
)

// Format is a kind of file that Write can write, by its name.
type Format string

// The formats. docs/input.md describes how each carries awkward names.
const (
	EdgeList     Format = "edgelist"
	CSV          Format = "csv"
	RawCSV       Format = "rawcsv" // with no apostrophe before formulas
	MatrixMarket Format = "mtx"
	NCOL         Format = "ncol"
)

// These marks tell the reader that a file is an export, so that it guesses nothing.
const (
	// EdgeListMark starts the first line of an edge list.
	EdgeListMark = "# heatwalk edge list: source, target"
	// EscapeColumn ends the header of a CSV file in which a name's leading
	// apostrophe is not part of the name.
	EscapeColumn = "apostrophe_escaped"
	// ClusterHeader is the first line of a cluster's edges, whose names went through EscapeFormula.
	ClusterHeader = "source,target,weight,source_score,target_score"
	// NameComment starts a Matrix Market comment that holds a row's number and
	// a part of its name, as a Go string literal.
	NameComment = "%heatwalk-name"
)

// ParseFormat returns the format called "edgelist", "csv", "rawcsv", "mtx" or "ncol".
func ParseFormat(name string) (Format, error) {
	switch format := Format(strings.ToLower(name)); format {
	case EdgeList, CSV, RawCSV, MatrixMarket, NCOL:
		return format, nil
	}
	return EdgeList, errs.Newf(errs.ErrBadParameter, "export format %q: use edgelist, csv, mtx or ncol", name)
}

// FormatOf returns the format that a file's extension calls for.
func FormatOf(path string) (Format, bool) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".edgelist", ".edges", ".el", ".tsv", ".txt":
		return EdgeList, true
	case ".csv":
		return CSV, true
	case ".mtx", ".mm":
		return MatrixMarket, true
	case ".ncol":
		return NCOL, true
	}
	return EdgeList, false
}

// Write streams g to w.
func Write(w io.Writer, format Format, g Graph) error {
	out := bufio.NewWriterSize(w, 64<<10)
	formulas := new(Formulas)
	if destination, ok := w.(Destination); ok {
		formulas = destination.Formulas
	}
	var err error
	switch format {
	case EdgeList:
		err = writeEdgeList(out, g)
	case CSV:
		err = writeCSV(out, g, formulas)
	case RawCSV:
		err = writeCSV(out, g, &Formulas{Raw: true})
	case MatrixMarket:
		err = writeMatrixMarket(out, g)
	case NCOL:
		err = writeNCOL(out, g)
	default:
		err = errs.Newf(errs.ErrBadParameter, "there is no export format %q", format)
	}
	if err != nil {
		return err
	}
	return out.Flush()
}

func writeLine(out *bufio.Writer, line []byte) error {
	_, err := out.Write(append(line, '\n'))
	return err
}
