// Package columnar reads edges from the columns of a Table. Parquet is the only
// such format. Its decoder is large, so it is not linked here: importing
// edgefile/parquet supplies it.
package columnar

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/input"
	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/structured"
	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/table"
	"github.com/heatwalk/heatwalk/internal/errs"
)

// sampledColumns is the number of leading columns whose content is judged.
const sampledColumns = 32

// parser is the state of reading one file.
type parser struct {
	*structured.Output
	row int64 // from 1; messages give it as the line
}

// Parse adds the vertices and edges of the file to o.
func Parse(o *structured.Output) error { return open(o, (*parser).readEdges) }

// open calls read with the file, unless that has no rows.
func open(o *structured.Output, read func(*parser, Table) error) error {
	if OpenParquet == nil {
		return o.NeedsImport("Parquet", "parquet")
	}
	content, err := o.OpenContent()
	if err != nil {
		o.Fail(err)
		return err
	}
	defer content.Release()
	defer func() { o.Fail(content.Failure()) }()
	p := &parser{Output: o}
	file, err := OpenParquet(o.Name, content, content.Size, o.Memory)
	if err != nil {
		return p.explain(err)
	}
	if file.IsEmpty() {
		return nil
	}
	return read(p, file)
}

func (p *parser) readEdges(file Table) error {
	columns, err := p.chooseColumns(file)
	if err != nil {
		return err
	}
	err = p.eachRow(file, columns, p.addRow)
	if id := file.RoundedID(); id != "" {
		p.Notice(input.RoundedNotice, id)
	}
	return err
}

// eachRow calls add for each row, and tells its errors from those of the file.
func (p *parser) eachRow(file Table, columns []int, add func(cells [][]byte) error) error {
	var stopped error
	err := file.Rows(p.Ctx, columns, p.Vertices, func(cells [][]byte) error {
		p.row++
		stopped = p.SkipIfBad(add(cells))
		if stopped != nil {
			return stopped
		}
		return p.Failed
	})
	p.Fail(p.Ctx.Err())
	if err == nil || stopped != nil {
		return stopped
	}
	return p.explain(err)
}

func (p *parser) explain(err error) error {
	if errors.Is(err, errs.ErrOverBudget) {
		return err
	}
	return p.BadFile("the Parquet file cannot be read: %s", input.Printable(err.Error()))
}

// chooseColumns returns the source, the target and, if it is used, the weight.
func (p *parser) chooseColumns(file Table) ([]int, error) {
	names := file.Columns()
	sample := &table.Sample{Headings: names, Width: len(names)}
	// Columns are sampled one at a time, since the pages of all may not fit side by side.
	for i := range min(len(names), sampledColumns) {
		row := 0
		// A column that cannot be read stays blank here, and is refused if it is chosen.
		_ = file.Rows(p.Ctx, []int{i}, false, func(cells [][]byte) error {
			if row == len(sample.Rows) {
				sample.Rows = append(sample.Rows, make([]string, min(len(names), sampledColumns)))
			}
			sample.Rows[row][i] = input.Excerpt(cells[0])
			row++
			if row == table.SampleRows {
				return io.EOF
			}
			return nil
		})
	}
	sample.Continues = p.Folder != "" && p.Folder == p.Previous.Folder && slices.Equal(names, p.Previous.Headings)
	chosen, err := table.Choose(p.File, sample)
	if err != nil {
		return nil, p.BadFile("%w", err)
	}
	p.NamesAreCells = true
	if !p.Weighted {
		return []int{chosen.Source, chosen.Target}, nil
	}
	p.WeightOrigin = names[chosen.Weight]
	return []int{chosen.Source, chosen.Target, chosen.Weight}, nil
}

func (p *parser) addRow(cells [][]byte) error {
	bad := func(cause string) error { return p.BadLine(p.row, bytes.Join(cells, []byte(", ")), "%s", cause) }
	for i, missing := range [...]string{"no source", "no target"} {
		if len(cells[i]) == 0 && p.Missing == nil {
			return bad(missing + input.MissingAdvice)
		}
		_, _, fault := input.CharsetUTF8.DecodeName(cells[i], 0, false)
		if fault == input.NameTooLong {
			return bad(input.CharsetUTF8.Describe(fault))
		}
		if fault != input.NameOK {
			return bad("a vertex name is not text")
		}
	}
	weight := 1.0
	if p.Weighted && !p.IsMissing(cells[0]) && !p.IsMissing(cells[1]) {
		var ok bool
		weight, ok = p.ParseWeight(cells[2])
		if !ok {
			return bad(input.BadWeight)
		}
	}
	p.Add(cells[0], cells[1], weight)
	return nil
}
