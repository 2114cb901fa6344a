package edgefile

import (
	"bytes"
	"errors"
	"slices"
	"strings"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/columnar"
)

// tableReader reads edges from columns of a Parquet file. Its rows count as lines.
type tableReader struct {
	*output
	row int64
}

func parseParquet(o *output) error {
	if columnar.OpenParquet == nil {
		return badFile(o.name, "to read Parquet, the program must import _ %q",
			"github.com/heatwalk/heatwalk/adjacency/edgefile/parquet")
	}
	content, err := o.readAnywhere()
	if err != nil {
		o.fail(err)
		return err
	}
	defer content.release()
	defer func() { o.fail(content.failure()) }()
	t := &tableReader{output: o}
	table, err := columnar.OpenParquet(content, content.size, o.memory)
	if err != nil {
		return t.explain(err)
	}
	columns, err := t.chooseColumns(table.Columns())
	if err != nil {
		return err
	}
	var stopped error
	err = table.Rows(o.ctx, columns, func(cells [][]byte) error {
		stopped = o.forgive(t.addRow(cells))
		if stopped != nil {
			return stopped
		}
		return o.failed
	})
	o.fail(o.ctx.Err())
	if err == nil || stopped != nil {
		return stopped
	}
	return t.explain(err)
}

func (t *tableReader) explain(err error) error {
	if large, ok := errors.AsType[*columnar.TooLarge](err); ok {
		return overBudget(t.name, large.Part, large.Limit)
	}
	return badFile(t.name, "the Parquet file cannot be read: %s", printable(err.Error()))
}

// chooseColumns returns the source, the target and, if it is used, the weight.
func (t *tableReader) chooseColumns(names []string) ([]int, error) {
	var all nameList
	for _, name := range names {
		all.add(name)
	}
	source, target, known := knownColumns(names)
	if !known && len(names) > 2 && !t.source.given() && !t.target.given() && slices.Contains(rowLabels, fold(names[0])) {
		return nil, badFile(t.name, "the first column could number the edges or name vertices (give --source and --target two of: %s)", all)
	}
	chosen := []int{source, target}
	for i, c := range []column{t.source, t.target} {
		if c.given() {
			chosen[i] = c.find(names)
		}
	}
	switch {
	case chosen[0] != chosen[1]:
	case !t.target.given():
		chosen[1] = source
	case !t.source.given():
		chosen[0] = target
	}
	if t.weighted {
		chosen = append(chosen, t.weight.findWeight(names))
	}
	for i, index := range chosen {
		if index < 0 || index >= len(names) || slices.Index(chosen, index) < i {
			return nil, badFile(t.name, "there is no column for %s (give it one of: %s)", []string{"--source", "--target", "--weight"}[i], all)
		}
	}
	t.detected.Header, t.detected.Source, t.detected.Target = true, printable(names[chosen[0]]), printable(names[chosen[1]])
	if t.weighted {
		t.weights = names[chosen[2]]
	}
	for i, name := range names {
		if !slices.Contains(chosen, i) && !strings.HasPrefix(name, "__index_level_") { // pandas keeps its index there
			t.unused.add(name)
		}
	}
	return chosen, nil
}

func (t *tableReader) addRow(cells [][]byte) error {
	t.row++
	bad := func(cause string) error { return t.badLine(t.row, bytes.Join(cells, []byte(", ")), "%s", cause) }
	for i, missing := range [...]string{"no source", "no target"} {
		if len(cells[i]) == 0 {
			return bad(missing)
		}
		if _, _, fault := charsetUTF8.decodeName(cells[i], 0, false); fault == faultLongName {
			return bad(charsetUTF8.describe(fault))
		} else if fault != noFault {
			return bad("a vertex name is not text")
		}
	}
	weight := 1.0
	if t.weighted {
		var ok bool
		weight, ok = parseWeight(cells[2])
		if !ok {
			return bad(badWeight)
		}
	}
	t.add(cells[0], cells[1], weight)
	return nil
}
