package edgefile

import (
	"bytes"
	"strings"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/input"
)

const (
	decompressAdvice = "unpack it first, or pipe it in as -"
	zipKind          = "a zip archive inside another; " + decompressAdvice
	parquetKind      = "a Parquet file (check --format)"
	workbook         = "a spreadsheet workbook; save the sheet of edges as CSV"
)

// signatures are the bytes that mark binary files. Each kind completes the message "this is …".
var signatures = []struct {
	offset int
	magic  string
	kind   string
}{
	{0, "PAR1\x15", parquetKind},
	{0, "ARROW1\x00", "an Arrow file; " + input.ExportAdvice},
	{0, "SQLite format 3\x00", "an SQLite database; " + input.ExportAdvice},
	{0, "\x93NUMPY", "a NumPy array; " + input.ExportAdvice},
	{0, "\x89HDF\r\n", "an HDF5 file; " + input.ExportAdvice},
	{0, "\x80\x04\x95", "a Python pickle; " + input.ExportAdvice},
	{0, "\x80\x05\x95", "a Python pickle; " + input.ExportAdvice},
	{0, "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", workbook},
	{0, "%PDF-", "a PDF document, not a graph"},
	{0, "\x89PNG\r\n", "a PNG image, not a graph"},
	{0, "\xff\xd8\xff", "a JPEG image, not a graph"},
	{0, "\x04\x22\x4d\x18", "LZ4 data; " + decompressAdvice},
	{0, "7z\xbc\xaf\x27\x1c", "a 7z archive; " + decompressAdvice},
	{0, "PK\x03\x04", zipKind},
	{0, "PK\x05\x06", "an empty zip archive"},
	{257, "ustar\x00", "a tar archive; extract the graph file first"},
	{257, "ustar  \x00", "a tar archive; extract the graph file first"},
}

// binaryKind says what a file with a known signature is, and what to do.
func binaryKind(head []byte) string {
	if bytes.HasPrefix(head, []byte("PK\x03\x04")) {
		for _, member := range []string{"xl/workbook", "xl/worksheets", "xl/_rels", "opendocument.spreadsheet"} {
			if bytes.Contains(head, []byte(member)) {
				return workbook
			}
		}
		if bytes.Contains(head, []byte("[Content_Types].xml")) {
			return "a workbook or another Office document; " + input.ExportAdvice
		}
	}
	if c := findCompression(head); c != nil {
		return c.name + " data inside other compression; " + decompressAdvice
	}
	for _, s := range signatures {
		if len(head) > s.offset && bytes.HasPrefix(head[s.offset:], []byte(s.magic)) {
			return s.kind
		}
	}
	return ""
}

// looksBinary reports whether head has too many control codes to be text with
// a stray byte in it.
func looksBinary(head []byte, delimiter string) bool {
	head = head[:min(len(head), 4096)]
	controls := 0
	for _, c := range head {
		if isControl(c) && strings.IndexByte(delimiter, c) < 0 {
			controls++
		}
	}
	return controls > 2 && controls > len(head)/32
}
