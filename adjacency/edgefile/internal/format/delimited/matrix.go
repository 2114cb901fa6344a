package delimited

import (
	"encoding/binary"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/column"
	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/input"
	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/structured"
	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/table"
)

const (
	// maxMatrixWidth bounds the columns, whose labels are held in memory.
	maxMatrixWidth = 1 << 17
	// spooledCells is how many cells one pair of a spool holds.
	spooledCells = 2 << 10
)

// frame is where a matrix has its labels.
type frame struct {
	titles    []row
	header    row
	hasHeader bool
	corner    int // fields of the header before the first label: 0 or 1
	labels    int // fields of a row before its first cell: 0 or 1
	body      []row
	width     int // cells in a row
}

// cellValue reads a cell of the sample. A gap is 0.
func cellValue(cell string) (float64, bool) {
	switch {
	case cell == "" || column.MissingMarker(cell) != "" || strings.EqualFold(cell, "false"):
		return 0, true
	case strings.EqualFold(cell, "true"), strings.EqualFold(cell, "x"):
		return 1, true
	}
	return table.Number(cell)
}

func isLabel(cell string) bool {
	_, isValue := cellValue(cell)
	return !isValue || strings.EqualFold(cell, "x")
}

// rising reports whether cells are three or more integers in rising order, as numbered labels are.
func rising(cells []string) bool {
	last := math.MinInt
	for _, cell := range cells {
		n, err := strconv.Atoi(cell)
		if err != nil || n <= last {
			return false
		}
		last = n
	}
	return len(cells) >= 3
}

func allDistinct(cells []string) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(cells)))) == len(cells)
}

func columnOf(rows []row, i int) (cells []string) {
	for _, r := range rows {
		cells = append(cells, r.cell(i))
	}
	return cells
}

// findFrame reads the sample as a matrix.
func (t *Table) findFrame() (m frame) {
	rows := t.rows
	for len(rows) > 2 && rows[0].filled == 1 && isLabel(rows[0].cell(0)) && (rows[0].count < rows[1].count || rows[1].filled == 1 || isLabel(rows[1].cell(1))) {
		m.titles, rows = append(m.titles, rows[0]), rows[1:]
	}
	if len(rows) == 0 || rows[0].count == 0 {
		return m
	}
	first, below := rows[0], rows[1:]
	corner, others := first.cell(0), first.cells[1:]
	isSquare := t.complete && len(rows) == first.count
	// R leaves the corner out.
	cornerless := len(below) > 0 && below[0].filled == first.count+1 && !t.file.Ragged
	m.hasHeader = t.file.Header == "yes" || t.file.Header == "" && (slices.ContainsFunc(others, isLabel) || cornerless ||
		corner == "" && allDistinct(first.cells) ||
		isLabel(corner) && (rising(others) || !slices.ContainsFunc(columnOf(below, 0), isLabel)) ||
		rising(first.cells) && !isSquare)
	m.body = rows
	if m.hasHeader {
		m.header, m.body = first, below
	}
	labels := columnOf(m.body, 0)
	// Numbers are labels only if the matrix is not square without them.
	numbered := len(m.body) != first.count && allDistinct(labels) &&
		(rising(labels) && (!m.hasHeader || isLabel(corner)) || m.hasHeader && isLabel(corner) && (rising(others) || column.IsID(corner)))
	if numbered || slices.ContainsFunc(labels, isLabel) || m.hasHeader && (corner == "" || cornerless) {
		m.labels = 1
	}
	switch {
	case m.hasHeader && cornerless:
		m.width = first.filled
	case m.hasHeader:
		m.corner, m.width = m.labels, first.filled-m.labels
	case t.complete && len(rows) == first.count-m.labels: // its last column may be all gaps
		m.width = len(rows)
	default:
		for _, r := range rows {
			m.width = max(m.width, r.filled-m.labels)
		}
	}
	return m
}

// sameLabel allows for what R does to a heading: "1" becomes X1 or V1, and "a b" becomes a.b.
func sameLabel(ofRow, ofColumn string) bool {
	if ofRow == ofColumn {
		return true
	}
	ofRow, ofColumn = column.Fold(ofRow), column.Fold(ofColumn)
	return ofRow != "" && (ofColumn == ofRow || ofColumn == "x"+ofRow || ofColumn == "v"+ofRow)
}

// matrix is the state of reading one. Only its last row shows whether rows and columns
// are the same vertices, so its cells wait in a spool until then.
type matrix struct {
	*structured.Output
	frame
	cells *structured.Pairs // a row's label, or its number → some of its columns, each with its weight

	columnLabels []string
	columnByName map[string]int
	rowLabels    []string // of as many rows as there are columns
	rows         int
	shared       map[int]bool // columns whose label a row has too
	gaps         int64
	decimals     decimals

	key, packed []byte
}

// ParseMatrix reads a matrix, in which a cell that is not zero is an edge.
func (t *Table) ParseMatrix(o *structured.Output) error {
	m := &matrix{Output: o, frame: t.findFrame(), cells: structured.NewPairs(o), columnByName: map[string]int{}, shared: map[int]bool{}}
	defer m.cells.Close()
	switch {
	case len(m.body) == 0 || m.width < 1:
		return o.Empty("the matrix has no cells")
	case len(t.sizes.counts) > 0 && t.start.cell(t.start.count-1) != strconv.Itoa(m.width):
		return o.BadLine(t.start.line, t.start.text, "the line is too short for a row, and does not count the columns")
	case m.width > maxMatrixWidth:
		return o.BadFile("the matrix has %d columns, which is over the limit of %d", m.width, maxMatrixWidth)
	}
	if err := o.DeclareWeights("the values"); err != nil {
		return err
	}
	if len(m.titles) > 0 {
		o.Notice("the text above the matrix was read as a title: %q", input.Excerpt(m.titles[0].text))
	}
	o.Detected.Header = m.hasHeader
	firstLine := m.body[0].line
	if m.hasHeader {
		firstLine = m.header.line
	}
	err := t.eachRecord(o, firstLine, func(r *record) error {
		if m.hasHeader && r.line == firstLine {
			return m.readHeader(r)
		}
		return m.readRow(r)
	})
	if err == nil && o.Weighted {
		err = m.decimals.finish(o.File, t.delimiter)
	}
	if err != nil {
		return err
	}
	if m.gaps > 0 {
		o.Notice("cells that mark a missing value, as NA does, were read as no edge: %d", m.gaps)
	}
	return m.emit()
}

func (m *matrix) readHeader(r *record) (err error) {
	for i, label := range r.values() {
		if i < m.corner || i >= m.corner+m.width {
			continue
		}
		m.key, err = m.AppendDecoded(m.key[:0], label, r.line, r.text)
		if err != nil {
			return m.BadFile("the labels cannot be read: %v", err) //nolint:errorlint // this line cannot be skipped
		}
		if _, repeated := m.columnByName[string(m.key)]; repeated || len(m.key) == 0 {
			return m.BadFile("column %d has no label of its own (if the first row holds cells, pass --header no)", i+1)
		}
		name := string(m.key)
		m.columnByName[name] = len(m.columnLabels)
		m.columnLabels = append(m.columnLabels, name)
	}
	return nil
}

func (m *matrix) readRow(r *record) (err error) {
	m.rows++ // a row that is skipped keeps its number
	if fields := m.labels + m.width; r.filled > fields || r.count < fields && !m.Ragged {
		return m.BadLine(r.line, r.text, "%s fields where the matrix has %s", input.Spell(r.count), input.Spell(fields))
	}
	m.key, m.packed = strconv.AppendInt(m.key[:0], int64(m.rows), 10), m.packed[:0]
	for i, cell := range r.values() {
		switch {
		case i >= m.labels:
			err = m.readCell(r, i-m.labels, cell)
		case len(cell) == 0:
			err = m.BadLine(r.line, r.text, "the row has no label")
		default:
			m.key, err = m.AppendDecoded(m.key[:0], cell, r.line, r.text)
		}
		if err != nil {
			return err
		}
	}
	if m.rows <= m.width && len(m.rowLabels) == m.rows-1 {
		m.rowLabels = append(m.rowLabels, string(m.key))
	}
	if i, ok := m.columnByName[string(m.key)]; ok && m.labels > 0 {
		m.shared[i] = true
	}
	m.cells.Add(m.key, nil)
	for cells := range slices.Chunk(m.packed, spooledCells*m.cellSize()) {
		m.cells.Add(m.key, cells)
	}
	return nil
}

func (m *matrix) cellSize() int {
	if m.Weighted {
		return 4 + 8
	}
	return 4
}

func (m *matrix) readCell(r *record, index int, cell []byte) error {
	if len(cell) == 0 || len(cell) == 1 && cell[0] == '0' || m.IsMissing(cell) {
		return nil
	}
	if column.MissingMarker(cell) != "" {
		m.gaps++
		return nil
	}
	value, ok := m.decimals.parse(cell, r.line, r.text)
	if !ok {
		value, ok = cellValue(string(cell))
	}
	weight, isWeight := m.AsWeight(value)
	switch {
	case !ok || math.IsNaN(value):
		return m.BadLine(r.line, r.text, "the cell %q is not a number (if it marks a gap, name it with --missing)", input.Excerpt(cell))
	case value == 0:
		return nil
	case m.Weighted && !isWeight:
		return m.BadLine(r.line, r.text, "the cell %q is no finite, positive weight (--min-weight drops the cells below a number)", input.Excerpt(cell))
	}
	m.packed = binary.LittleEndian.AppendUint32(m.packed, uint32(index))
	if m.Weighted {
		m.packed = binary.LittleEndian.AppendUint64(m.packed, math.Float64bits(weight))
	}
	return nil
}

// nameVertices returns the names of the columns, and how a key of the spool names its row.
func (m *matrix) nameVertices() (columns []string, rowName func(key []byte) []byte) {
	asItIs := func(key []byte) []byte { return key }
	isSquare := m.rows == m.width && !m.Bipartite
	inStep := len(m.rowLabels) == m.width && (!m.hasHeader || slices.EqualFunc(m.rowLabels, m.columnLabels, sameLabel))
	switch {
	case isSquare && m.hasHeader && m.labels == 0:
		return m.columnLabels, func(key []byte) []byte {
			number, _ := input.ParseWholeNumber(key)
			return []byte(m.columnLabels[number-1])
		}
	case isSquare && len(m.shared) == m.width:
		return m.columnLabels, asItIs
	case isSquare && inStep:
		return m.rowLabels, asItIs
	}

	columns = m.columnLabels
	for i := len(columns); i < m.width; i++ {
		columns = append(columns, strconv.Itoa(i+1))
	}
	switch {
	case m.Bipartite:
		m.Sides = input.UnnamedSides
	case len(m.shared) > 0:
		m.Sides = input.UnnamedSides
		m.Notice("the rows and the columns differ but share some labels, so vertices are named source:… and target:… to keep them apart")
	case m.hasHeader && m.labels > 0:
		m.Notice("the rows and the columns differ, so they were read as two sides")
	default:
		m.Sides = [2]string{"r", "c"}
		m.Notice("the matrix is not square, so it has two sides, and the names of rows start with r and those of columns with c")
	}
	return columns, asItIs
}

func (m *matrix) emit() error {
	if m.cells.Count == 0 {
		return nil
	}
	columns, rowName := m.nameVertices()
	var target []byte
	for key, cells := range m.cells.All() {
		source := rowName(key)
		if len(cells) == 0 {
			m.Add(source, nil, 1)
		}
		for cell := range slices.Chunk(cells, m.cellSize()) {
			weight := 1.0
			if m.Weighted {
				weight = math.Float64frombits(binary.LittleEndian.Uint64(cell[4:]))
			}
			target = append(target[:0], columns[binary.LittleEndian.Uint32(cell)]...)
			m.Add(source, target, weight)
		}
	}
	for _, name := range columns {
		if m.Sides == [2]string{} {
			m.Add([]byte(name), nil, 1)
		} else {
			m.Add(nil, []byte(name), 1)
		}
	}
	return nil
}
