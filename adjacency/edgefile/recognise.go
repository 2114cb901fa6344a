package edgefile

import (
	"bytes"
	"cmp"
	"iter"
	"path"
	"regexp"
	"strings"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/format/delimited"
	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/input"
)

// sampleSize is how much of a file detection looks at, unless comments or
// long records fill it.
const sampleSize = 128 << 10

// recognise chooses the reader for the file, or says what the file is instead.
func recognise(f *input.File) (reader, error) {
	head := f.Text.Data
	if delimiter := delimited.ExportDelimiter(head); delimiter != "" && (f.Format == "" || f.IsDelimited) {
		f.IsDelimited = true
		f.Delimiter = cmp.Or(f.Delimiter, delimiter)
		return recogniseDelimited(f, true)
	}
	switch kind := binaryKind(head); {
	case matrixBanner.Match(head[:min(len(head), 256)]) && f.Format == "":
		return structuredReader("mtx", false), nil
	case kind == zipKind && !f.InArchive:
		return readArchive, nil
	case kind == parquetKind && (f.Format == "" || f.Format == "parquet"):
		return structuredReader("parquet", false), nil
	case kind != "":
		return nil, f.BadFile("this is %s", kind)
	case f.Text.EOF && len(bytes.TrimSpace(head)) == 0:
		return nil, f.BadFile("the file is empty")
	case f.Format == "parquet":
		return nil, f.BadFile("this is not a Parquet file (check --format)")
	case looksBinary(head, f.Delimiter):
		return nil, f.BadFile("this is binary data, not text; if it is text, name its --encoding or --delimiter")
	}
	read, err := recogniseText(f)
	if read != nil || err != nil {
		return read, err
	}
	// Comments may have hidden the opening lines, so look again if there is more to see.
	if err := delimited.ReadPastComments(f); err != nil {
		return nil, err
	}
	if len(f.Text.Data) > len(head) {
		read, err = recogniseText(f)
		if read != nil || err != nil {
			return read, err
		}
	}
	return recogniseDelimited(f, false)
}

// recogniseText chooses a reader by the opening lines. It returns neither a reader
// nor an error if they may be delimited text.
func recogniseText(f *input.File) (reader, error) {
	opening := openingLines(f.Text.Data)
	switch {
	case lfsPointer.Match(opening):
		return nil, f.BadFile("this is a Git LFS pointer, not the data; fetch the file with git lfs pull")
	case httpError.Match(opening):
		return nil, f.BadFile("this is a web server's error message, not a graph; check the address it came from")
	case webPage.Match(opening):
		return nil, f.BadFile("this is a web page (HTML), not a graph; download the raw file instead")
	case f.IsDelimited:
		return nil, nil
	case f.Format != "":
		return structuredReader(f.Format, false), nil
	}
	name := textKind(f, opening)
	if name == "" {
		return nil, nil
	}
	if _, supported := findFormat(name); supported {
		return structuredReader(name, false), nil
	}
	return nil, f.Unsupported(name)
}

// recogniseDelimited is the last resort. Splitting the rows can still show another format.
func recogniseDelimited(f *input.File, exported bool) (reader, error) {
	layout, other, err := delimited.Detect(f, exported)
	switch {
	case err != nil:
		return nil, err
	case other != "":
		return structuredReader(other, true), nil
	}
	return layout.Read, nil
}

// openingLines returns the first lines that are not blank or comments, trimmed
// and each ended by LF.
func openingLines(text []byte) []byte {
	var opening []byte
	for line := range eachLine(text) {
		line = bytes.TrimSpace(line)
		if len(line) == 0 || isComment(line) {
			continue
		}
		// DIMACS comments could fill the result before the "p" line, so keep only the first few.
		if dimacsComment.Match(line[:min(len(line), 2)]) && bytes.HasPrefix(opening, []byte("c")) && len(opening) > 512 {
			continue
		}
		opening = append(append(opening, line[:min(len(line), 256)]...), '\n')
		if len(opening) > 1024 {
			break
		}
	}
	return opening
}

var (
	lfsPointer    = regexp.MustCompile(`^version https://(git-lfs|hawser)\.github\.com/spec/`)
	webPage       = regexp.MustCompile(`(?is)^(<\?xml.*?>\s*)?(<!--.*?-->\s*)*<(!doctype\s+html|html[\s>]|(head|body)>\s*<)`)
	httpError     = regexp.MustCompile(`(?i)^([45]\d\d:? )?(not found|forbidden|too many requests)\n$`)
	dimacsComment = regexp.MustCompile(`^c(\W|$)`)
	gmlGraph      = regexp.MustCompile(`(^|\s)graph\s*\[`)
	matrixBanner  = regexp.MustCompile(`(?i)^\s*%+\s*MatrixMarket\s`)
)

// textKinds are told by their opening lines, and the first match wins. A name that
// is not in formats appears in the message that refuses the file.
var textKinds = []struct {
	name    string
	opening *regexp.Regexp
}{
	{"graphml", regexp.MustCompile(`(?s)^(<[?!].*)?<(\w+:)?graphml[\s>]`)},
	{"GEXF", regexp.MustCompile(`(?s)^(<[?!].*)?<gexf[\s>]`)},
	{"XML", regexp.MustCompile(`^<(\?xml|!DOCTYPE|!--)`)},
	{"gml", regexp.MustCompile(`(?m)^((Creator|Version)\s.*\s)?graph\s*\[(\s|node|edge|directed)`)},
	{"pajek", regexp.MustCompile(`(?im)^\*vertices\s+\d`)},
	{"dimacs", regexp.MustCompile(`^(c(\W.*)?\n)*p[ \t]+[a-zA-Z]+[ \t]+\d+[ \t]+\d+\n`)},
	{"Graphviz DOT", regexp.MustCompile(`(?im)^(strict\s+)?(di)?graph(\s+("[^"]*"|\w+))?\s*\{(\s|\w)`)},
	{"GDF", regexp.MustCompile(`(?i)^nodedef>`)},
	{"UCINET DL", regexp.MustCompile(`(?i)^dl[\s,]+n\s*=`)},
	{"JSON", regexp.MustCompile(`^(\[\s*)*\{\s*"[^"]*"\s*:|^\[\s*\[|^\[\n`)},
}

// textKind returns a name like those in textKinds, or "" if f may be delimited text.
func textKind(f *input.File, opening []byte) string {
	text := f.Text.Data
	// A long preamble can push the first tag or key out of the opening lines.
	switch head := text[:min(len(text), sampleSize)]; {
	case input.HasPrefix(opening, "<") && bytes.Contains(head, []byte("<graphml")):
		return "graphml"
	case f.Extension == ".gml" && gmlGraph.Match(head):
		return "gml"
	}
	for _, kind := range textKinds {
		if kind.opening.Match(opening) {
			return kind.name
		}
	}
	// The lines of these can pass for edges.
	switch f.Extension {
	case ".adjlist":
		return "an adjacency list"
	case ".sif":
		return "Cytoscape SIF"
	}
	return ""
}

// extension returns the extension of name, in lower case, ignoring a compressor's.
func extension(name string) string {
	name = strings.ToLower(name)
	for _, compression := range compressions {
		name = strings.TrimSuffix(name, compression.extension)
	}
	return path.Ext(name)
}

// eachLine yields the lines of text without their breaks.
func eachLine(text []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for i := 0; i < len(text); {
			end := input.LineEnd(text, i)
			if !yield(text[i:end]) {
				return
			}
			i = input.PastBreak(text, end)
		}
	}
}

func isComment(line []byte) bool {
	line = bytes.TrimLeft(line, " ")
	return len(line) > 0 && (line[0] == '#' || line[0] == '%')
}
