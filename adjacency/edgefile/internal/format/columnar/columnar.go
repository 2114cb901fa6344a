// Package columnar reads edges from the columns of a Table. Parquet is the only
// such format. Its decoder is large, so it is not linked here: importing
// edgefile/parquet supplies it.
package columnar

import (
	"bytes"
	"errors"
	"slices"
	"strings"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/column"
	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/input"
	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/structured"
)

// parser is the state of reading one file.
type parser struct {
	*structured.Output
	row int64 // from 1; messages give it as the line
}

// Parse adds the vertices and edges of the file to o.
func Parse(o *structured.Output) error {
	if OpenParquet == nil {
		return o.BadFile("to read Parquet, the program must import _ %q",
			"github.com/heatwalk/heatwalk/adjacency/edgefile/parquet")
	}
	content, err := o.OpenContent()
	if err != nil {
		o.Fail(err)
		return err
	}
	defer content.Release()
	defer func() { o.Fail(content.Failure()) }()
	p := &parser{Output: o}
	table, err := OpenParquet(content, content.Size, o.Memory)
	if err != nil {
		return p.explain(err)
	}
	columns, err := p.chooseColumns(table.Columns())
	if err != nil {
		return err
	}
	var stopped error
	err = table.Rows(o.Ctx, columns, func(cells [][]byte) error {
		stopped = o.SkipIfBad(p.addRow(cells))
		if stopped != nil {
			return stopped
		}
		return o.Failed
	})
	o.Fail(o.Ctx.Err())
	if err == nil || stopped != nil {
		return stopped
	}
	return p.explain(err)
}

func (p *parser) explain(err error) error {
	if large, ok := errors.AsType[*TooLarge](err); ok {
		return input.OverBudget(p.Name, large.Part, large.Limit)
	}
	return p.BadFile("the Parquet file cannot be read: %s", input.Printable(err.Error()))
}

// chooseColumns returns the source, the target and, if it is used, the weight.
func (p *parser) chooseColumns(names []string) ([]int, error) {
	var all input.NameList
	for _, name := range names {
		all.Add(name)
	}
	source, target, known := column.FindEnds(names)
	if !known && len(names) > 2 && !p.Source.Given() && !p.Target.Given() && column.NumbersRows(names[0]) {
		return nil, p.BadFile("the first column could number the edges or name vertices (give --source and --target two of: %s)", all)
	}
	chosen := []int{source, target}
	for i, c := range []column.Choice{p.Source, p.Target} {
		if c.Given() {
			chosen[i] = c.Find(names)
		}
	}
	// If the one flag that was given took the other end's column, swap the ends.
	switch {
	case chosen[0] != chosen[1]:
	case !p.Target.Given():
		chosen[1] = source
	case !p.Source.Given():
		chosen[0] = target
	}
	if p.Weighted {
		chosen = append(chosen, p.Weight.FindWeight(names))
	}
	for i, index := range chosen {
		if index < 0 || index >= len(names) || slices.Index(chosen, index) < i {
			return nil, p.BadFile("there is no column for %s (give it one of: %s)", []string{"--source", "--target", "--weight"}[i], all)
		}
	}
	p.Detected.Header, p.Detected.Source, p.Detected.Target = true, input.Printable(names[chosen[0]]), input.Printable(names[chosen[1]])
	if p.Weighted {
		p.WeightOrigin = names[chosen[2]]
	}
	for i, name := range names {
		if !slices.Contains(chosen, i) && !strings.HasPrefix(name, "__index_level_") { // pandas keeps its index there
			p.Unused.Add(name)
		}
	}
	return chosen, nil
}

func (p *parser) addRow(cells [][]byte) error {
	p.row++
	bad := func(cause string) error { return p.BadLine(p.row, bytes.Join(cells, []byte(", ")), "%s", cause) }
	for i, missing := range [...]string{"no source", "no target"} {
		if len(cells[i]) == 0 {
			return bad(missing)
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
	if p.Weighted {
		var ok bool
		weight, ok = input.ParseWeight(cells[2])
		if !ok {
			return bad(input.BadWeight)
		}
	}
	p.Add(cells[0], cells[1], weight)
	return nil
}
