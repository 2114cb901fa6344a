// Package jsonout writes the JSON that the command line and the server share.
package jsonout

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/heatwalk/heatwalk"
)

// Encode also escapes the control characters that JSON allows and terminals obey.
func Encode(value any) (string, error) {
	encoded, err := json.Marshal(value)
	return EscapeControls(string(encoded)), err
}

// Steers reports whether a terminal may act on r, where it should show it.
func Steers(r rune) bool {
	return r < ' ' || r >= 0x7f && (r <= 0x9f || unicode.Is(unicode.Bidi_Control, r) || r == '\u2028' || r == '\u2029')
}

// EscapeControls writes each rune that Steers as \uXXXX.
func EscapeControls(text string) string { return Escape(text, `\u%04x`, Steers) }

// Escape writes each rune that needs it in a format.
func Escape(text, format string, needs func(rune) bool) string {
	if !strings.ContainsFunc(text, needs) {
		return text
	}
	var escaped strings.Builder
	for _, r := range text {
		if needs(r) {
			fmt.Fprintf(&escaped, format, r)
		} else {
			escaped.WriteRune(r)
		}
	}
	return escaped.String()
}

// scalar encodes what always can be: a string, or a finite number.
func scalar[T string | float64](value T) string {
	encoded, _ := Encode(value)
	return encoded
}

// WriteNeighbors streams a vertex's list as one line, since a hub's may not fit
// in memory. It writes nothing for an unknown vertex.
func WriteNeighbors(w io.Writer, tx *heatwalk.Tx, nameOrLabel string) error {
	vertex, err := nameOf(tx, nameOrLabel)
	if err != nil {
		return err
	}
	degree, err := tx.Degree(vertex)
	if err != nil {
		return err
	}
	weighted, err := tx.Weighted()
	if err != nil {
		return err
	}
	head := fmt.Sprintf(`{"vertex":%s,"degree":%s,"neighbors":[`, scalar(vertex), scalar(degree))
	err = writeList(w, head, tx, vertex, func(e heatwalk.Edge) string { return scalar(e.Target) })
	if err == nil && weighted {
		err = writeList(w, `],"weights":[`, tx, vertex, func(e heatwalk.Edge) string { return scalar(e.Weight) })
	}
	if err == nil {
		_, err = io.WriteString(w, "]}\n")
	}
	return err
}

// nameOf reads attributes only for a label.
func nameOf(tx *heatwalk.Tx, nameOrLabel string) (string, error) {
	isName, err := tx.HasVertex(nameOrLabel)
	if isName || err != nil {
		return nameOrLabel, err
	}
	found, err := tx.Describe([]string{nameOrLabel})
	if err != nil {
		return "", err
	}
	return found[0].Name, nil
}

func writeList(w io.Writer, head string, tx *heatwalk.Tx, vertex string, item func(heatwalk.Edge) string) error {
	if _, err := io.WriteString(w, head); err != nil {
		return err
	}
	separator := ""
	for edge, err := range tx.Neighbors(vertex) {
		if err == nil {
			_, err = io.WriteString(w, separator+item(edge))
		}
		separator = ","
		if err != nil {
			return err
		}
	}
	return nil
}
