package delimited

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/column"
	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/input"
)

var konectWeighted = regexp.MustCompile(`^%\s*(sym|asym|bip)\s+(positive|(multi)?((pos)?weighted|signed))\b`)

// chooseWeightKey turns --weight into a key, if the rows end in NetworkX's dictionaries.
func (l *Layout) chooseWeightKey(f *input.File, rows []row) {
	first := slices.IndexFunc(rows, func(r row) bool { return r.dict })
	if first < 0 || !f.Weight.Given() || f.Weight.Number > 0 && f.Weight.Number != rows[first].count+1 {
		return
	}
	l.weightKey = cmp.Or(f.Weight.Name, "weight")
	f.Weight = column.Choice{Auto: true} // so that no header is sought for the name
}

func (l *Layout) chooseWeightColumn(f *input.File, s sample, h header, names row) error {
	if !f.Weight.Given() || l.weightKey != "" || len(h.body) == 0 {
		return nil
	}
	i := f.Weight.FindWeight(names.cells)
	if i < 0 && f.Weight.Auto && len(s.comments) > 0 && konectWeighted.Match(s.comments[0].text) {
		i = 2
	}
	first := h.body[0]
	switch {
	case i < 0 && f.Weight.Auto && l.width == 2:
		return f.NoWeights()
	case i < 0 && f.Weight.Auto:
		return f.BadFile("no column is declared as the weight (give --weight its name or number)")
	case i < 0:
		return f.BadLine(max(h.line, 1), h.text, "the header has no column %q for --weight", f.Weight.Name)
	case i >= l.width:
		return f.BadLine(first.line, first.text, "--weight is column %d, but the rows have %s (check --delimiter)", i+1, spell(l.width))
	case i == l.source || i == l.target:
		return f.BadFile("column %d cannot hold both vertices and weights (choose with --source, --target and --weight)", i+1)
	}
	l.weight = i + 1
	return nil
}

// dictValue returns what a Python dictionary holds for key, or nil.
func dictValue(dict []byte, key string) []byte {
	depth, itemStart := 0, 1
	var quote byte
	for i := 0; i < len(dict); i++ {
		switch c := dict[i]; {
		case quote != 0 && c == '\\':
			i++
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case c == '\'' || c == '"':
			quote = c
		case c == '{' || c == '[' || c == '(':
			depth++
		case depth == 1 && (c == ',' || c == '}'):
			if value := itemValue(dict[itemStart:i], key); value != nil || c == '}' {
				return value
			}
			itemStart = i + 1
		case c == '}' || c == ']' || c == ')':
			depth--
		}
	}
	return dict // it is not closed, which makes a bad weight
}

// itemValue returns the value in "'key': value", or nil for another key.
func itemValue(item []byte, key string) []byte {
	item = bytes.TrimSpace(item)
	if len(item) < len(key)+3 || !input.HasPrefix(item[1:], key) || item[len(key)+1] != item[0] || item[len(key)+2] != ':' {
		return nil
	}
	value := bytes.Trim(item[len(key)+3:], ` '"`)
	if _, inner, ok := bytes.Cut(value, []byte("(")); ok && input.HasPrefix(value, "np.") { // np.float64(0.5)
		value = bytes.TrimSuffix(inner, []byte(")"))
	}
	if len(value) == 0 {
		return item // which is no number
	}
	return value
}
