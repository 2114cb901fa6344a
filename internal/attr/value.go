// Package attr holds the attributes of vertices: their values, their encoding,
// the schema of a graph, and the tests that choose vertices by them.
package attr

import (
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

type kind uint8

const (
	none kind = iota
	text
	number
	isFalse
	isTrue
	// cell is text from a table, whose type depends on the rest of its column.
	cell
)

// Value is text, a number or a boolean. The zero Value is none, and setting it removes an attribute.
type Value struct {
	kind   kind
	text   string
	number float64
}

// Text returns a value of text.
func Text(s string) Value { return Value{kind: text, text: s} }

// Number returns a number. One that is not finite is no value, since JSON could not hold it.
func Number(x float64) Value {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return Value{}
	}
	return Value{kind: number, number: x}
}

// Bool returns a boolean.
func Bool(b bool) Value {
	if b {
		return Value{kind: isTrue}
	}
	return Value{kind: isFalse}
}

// Cell returns text that a [Typer] turns into a number or a boolean if all of its column is one.
func Cell(s string) Value { return Value{kind: cell, text: s} }

// Clone returns the value in memory of its own.
func (v Value) Clone() Value {
	v.text = strings.Clone(v.text)
	return v
}

// IsZero reports whether there is no value.
func (v Value) IsZero() bool { return v.kind == none }

// Number returns the value, if it is a number.
func (v Value) Number() (x float64, ok bool) { return v.number, v.kind == number }

// Bool returns the value, if it is a boolean.
func (v Value) Bool() (b, ok bool) { return v.kind == isTrue, v.kind == isTrue || v.kind == isFalse }

// String returns the value as a person would write it, or "" if there is none.
func (v Value) String() string {
	if b, ok := v.Bool(); ok {
		return strconv.FormatBool(b)
	}
	if v.kind != number {
		return v.text
	}
	if v.number > 0 && v.number < 1e15 && v.number == math.Trunc(v.number) {
		return strconv.FormatInt(int64(v.number), 10) // the same, and much faster
	}
	if size := math.Abs(v.number); size != 0 && (size < 1e-6 || size >= 1e21) {
		return strconv.FormatFloat(v.number, 'g', -1, 64)
	}
	return strconv.FormatFloat(v.number, 'f', -1, 64)
}

// MarshalJSON writes a string, a number, a boolean or null.
func (v Value) MarshalJSON() ([]byte, error) { return v.appendJSON(nil), nil }

// appendJSON leaves HTML's characters for the encoder of the whole to escape or not.
func (v Value) appendJSON(dst []byte) []byte {
	switch v.kind {
	case none:
		return append(dst, "null"...)
	case text, cell:
		dst, _ = jsontext.AppendQuote(dst, v.text) // it replaces what is not UTF-8
		return dst
	}
	return append(dst, v.String()...)
}

// UnmarshalJSON reads a string, a number, a boolean or null.
func (v *Value) UnmarshalJSON(data []byte) error {
	switch literal := string(data); {
	case literal == "null":
		*v = Value{}
	case literal == "true" || literal == "false":
		*v = Bool(literal == "true")
	case len(data) > 0 && data[0] == '"':
		*v = Value{kind: text}
		return json.Unmarshal(data, &v.text)
	default:
		*v = Value{kind: number}
		return json.Unmarshal(data, &v.number)
	}
	return nil
}

// Categories returns the distinct parts of a value, in order. Text with | or ; in it has several.
func Categories(v Value) []string {
	parts := strings.FieldsFunc(v.String(), func(r rune) bool { return r == '|' || r == ';' })
	for i := range parts {
		parts[i] = strings.TrimSpace(parts[i])
	}
	slices.Sort(parts)
	return slices.DeleteFunc(slices.Compact(parts), func(part string) bool { return part == "" })
}
