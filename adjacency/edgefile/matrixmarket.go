package edgefile

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/heatwalk/heatwalk/internal/export"
)

// matrixReader reads Matrix Market: a banner, comments, a line of sizes, and
// then a line for each entry.
type matrixReader struct {
	*lexer
	names *labeller

	dense    bool   // every entry is listed, column by column
	values   int    // on each line, or -1 until the first shows it
	symmetry string // other than "general", only the lower triangle is listed

	rows, columns, entries uint64
	prefix                 numbering
	zeros                  int64

	// The name that comments are spelling out, and its row.
	rowName []byte
	named   uint64
}

func parseMatrixMarket(o *output) error {
	m := &matrixReader{lexer: newLexer(o), names: newLabeller(o), values: -1, symmetry: "general"}
	defer m.names.close()
	if err := m.readHeader(); err != nil {
		return err
	}
	if m.rows != m.columns {
		m.prefix = numbering{"r", "c"}
		m.notice("the matrix is not square, so %s", bipartiteNames)
	}
	if m.rows != m.columns || m.named != m.rows {
		if m.named > 0 {
			return badFile(m.name, "the comments name %d rows, but the matrix is %d by %d", m.named, m.rows, m.columns)
		}
		m.names.useIDs()
	}
	if err := m.readEntries(); err != nil {
		return err
	}
	if m.zeros > 0 {
		m.notice("entries that are listed with the value 0 were read as edges: %d", m.zeros)
	}
	if m.names.byID {
		m.declareNumbered(m.prefix.source, m.rows)
	}
	if m.rows != m.columns {
		m.declareNumbered(m.prefix.target, m.columns)
	}
	return m.names.release()
}

func (m *matrixReader) readHeader() error {
	for m.nextContent('#') {
		if m.peek() != '%' {
			if err := m.finishName(); err != nil {
				return err
			}
			return m.readSizes()
		}
		first := string(m.word())
		if strings.Trim(first, "%") == "" && m.values < 0 {
			first = string(m.word()) // "%% MatrixMarket"
		}
		var err error
		if first == export.NameComment {
			err = m.readNamePart()
		} else if m.values < 0 && strings.EqualFold(strings.TrimLeft(first, "%"), "MatrixMarket") {
			err = m.readBanner()
		}
		if err != nil {
			return err
		}
	}
	return badFile(m.name, "the matrix has no line of sizes")
}

func (m *matrixReader) readBanner() error {
	object, storage, field, symmetry := m.lowerWord(), m.lowerWord(), m.lowerWord(), m.lowerWord()
	values, known := map[string]int{"pattern": 0, "real": 1, "double": 1, "integer": 1, "unsigned-integer": 1, "complex": 2}[field]
	m.dense, m.values, m.symmetry = storage == "array", values, symmetry
	switch {
	case object != "matrix":
		return m.bad("the file does not hold a matrix")
	case !known || storage != "coordinate" && (!m.dense || values == 0),
		!slices.Contains([]string{"general", "symmetric", "skew-symmetric", "hermitian"}, symmetry):
		return m.bad(`the banner should read like "%%%%MatrixMarket matrix coordinate real general"`)
	}
	return m.declareValues()
}

func (m *matrixReader) declareValues() error {
	switch {
	case m.values == 2 && m.weighted:
		return badFile(m.name, "complex values cannot be weights (leave out --weight)")
	case m.values == 1:
		return m.declareWeights("the values")
	}
	return m.declareWeights("")
}

func (m *matrixReader) readNamePart() error {
	row, _ := m.count()
	m.peek()
	part, err := strconv.Unquote(string(bytes.TrimSpace(m.take(lineBytes))))
	if err != nil || row == 0 || row != m.named && row != m.named+1 {
		return m.bad("the comment should give the name of row %d, in quotes", m.named+1)
	}
	if row > m.named {
		if err := m.finishName(); err != nil {
			return err
		}
		m.named, m.rowName = row, m.rowName[:0]
	}
	m.rowName = append(m.rowName, part...)
	if len(m.rowName) > MaxNameLen {
		return m.bad("%s", m.charset.describe(faultLongName))
	}
	return nil
}

func (m *matrixReader) finishName() error {
	if m.named == 0 {
		return nil
	}
	if len(m.rowName) == 0 || !utf8.Valid(m.rowName) {
		return badFile(m.name, "the name of row %d is empty or not UTF-8", m.named)
	}
	m.names.addNumberedVertex(m.named, m.rowName)
	return nil
}

func (m *matrixReader) readSizes() error {
	var hasRows, hasColumns bool
	m.rows, hasRows = m.count()
	m.columns, hasColumns = m.count()
	hasEntries := m.dense
	if !m.dense {
		m.entries, hasEntries = m.count()
	}
	switch {
	case m.dense && (!hasRows || !hasColumns || !m.atLineEnd()):
		return m.bad("expected the numbers of rows and columns")
	case !hasRows || !hasColumns || !hasEntries || !m.atLineEnd():
		return m.bad("expected the numbers of rows, columns and entries")
	case m.rows != m.columns && m.symmetry != "general":
		return m.bad("a %s matrix must be square", m.symmetry)
	}
	vertices := m.rows
	if m.rows != m.columns {
		vertices = min(m.rows, math.MaxInt64) + min(m.columns, math.MaxInt64)
	}
	if err := m.checkVertexCount(vertices); err != nil || !m.dense {
		return err
	}
	switch m.symmetry {
	case "general":
		m.entries = m.rows * m.columns
	case "skew-symmetric":
		m.entries = m.rows * (m.rows - 1) / 2
	default:
		m.entries = m.rows * (m.rows + 1) / 2
	}
	return nil
}

// firstRow returns the row at which a dense matrix starts to list a column.
func (m *matrixReader) firstRow(column uint64) uint64 {
	switch m.symmetry {
	case "general":
		return 1
	case "skew-symmetric":
		return column + 1
	}
	return column
}

func (m *matrixReader) readEntries() error {
	var seen uint64
	row, column := m.firstRow(1), uint64(1)
	for m.nextContent('%') {
		seen++
		if seen > m.entries && (m.dense || !m.skipBad) {
			return m.bad("the matrix has more entries than the %d that it declares", m.entries)
		}
		var err error
		if !m.dense {
			row, column, err = m.ends(m.rows, m.columns)
		}
		if err == nil {
			err = m.readEntry(row, column)
		}
		if err := m.forgive(err); err != nil {
			return err
		}
		row++
		if m.dense && row > m.rows {
			column++
			row = m.firstRow(column)
		}
	}
	return m.checkDeclared(seen, m.entries, "entries")
}

func (m *matrixReader) readEntry(row, column uint64) error {
	if m.values < 0 {
		m.values = 1
		if m.atLineEnd() {
			m.values = 0
		}
		if err := m.declareValues(); err != nil {
			return err
		}
	}
	weight, zero := 1.0, m.values > 0
	for range m.values {
		value, ok := parseNumber(m.word())
		if !ok {
			return m.bad("the entry's value is missing or not a number")
		}
		weight, zero = value, zero && value == 0
	}
	switch {
	case !m.atLineEnd():
		return m.bad("the entry has more fields than the banner or the first entry calls for")
	case zero && m.dense:
		return nil
	case m.weighted && !isWeight(weight):
		return m.bad(badWeight)
	case zero:
		m.zeros++
	}
	m.names.addNumberedEdge(m.prefix, row, column, weight)
	return nil
}
