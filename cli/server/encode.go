package server

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/cli/internal/jsonout"
)

const (
	jsonType      = "application/json"
	jsonLinesType = "application/x-ndjson"
)

// longList is a field of a reply that is encoded a piece at a time. Encoding it
// whole would take several times the memory that the result has reserved.
type longList struct {
	at jsontext.Pointer
	// write writes the items, without brackets. It is nil for a short list, which has been left in its field.
	write func(io.Writer) error
}

// detach takes the items of a long list out of its field, whose path in the JSON is given.
// It leaves one zero item, so that the field is not omitted.
func detach[T any](path string, field *[]T, bytes func(T) int64) longList {
	items := *field
	if total(items, bytes) <= smallReplyBytes {
		return longList{}
	}
	*field = make([]T, 1)
	return longList{jsontext.Pointer("/" + path), func(w io.Writer) error { return writeItems(w, items, bytes) }}
}

func writeItems[T any](w io.Writer, items []T, bytes func(T) int64) error {
	for separator := ""; len(items) > 0; separator = "," {
		count := 0
		for size := int64(0); count < len(items) && size < smallReplyBytes; count++ {
			size += bytes(items[count])
		}
		list, err := jsonout.Encode(items[:count])
		if err != nil {
			return err
		}
		if _, err := io.WriteString(w, separator+list[1:len(list)-1]); err != nil {
			return err
		}
		items = items[count:]
	}
	return nil
}

// writeLine writes the bytes that the command line would. The lists must be in the order of their fields.
func writeLine(w io.Writer, value any, lists ...longList) error {
	text, err := jsonout.Encode(value)
	if err != nil {
		return err
	}
	tokens := jsontext.NewDecoder(strings.NewReader(text))
	var written int64
	for _, list := range lists {
		if list.write == nil {
			continue
		}
		start, end, err := findItem(tokens, list.at)
		if err != nil {
			return fmt.Errorf("finding %s in the reply: %w", list.at, err)
		}
		if _, err := io.WriteString(w, text[written:start]); err != nil {
			return err
		}
		if err := list.write(w); err != nil {
			return err
		}
		written = end
	}
	_, err = io.WriteString(w, text[written:]+"\n")
	return err
}

// findItem reads on to a list, and returns the offsets of its first item.
func findItem(tokens *jsontext.Decoder, list jsontext.Pointer) (start, end int64, err error) {
	for {
		token, err := tokens.ReadToken()
		if err != nil {
			return 0, 0, err
		}
		if token.Kind() == '[' && tokens.StackPointer() == list {
			start = tokens.InputOffset()
			err = tokens.SkipValue()
			return start, tokens.InputOffset(), err
		}
	}
}

func writeCluster(w io.Writer, c heatwalk.Cluster) error {
	lists := []longList{detach("members", &c.Members, nameBytes)}
	c.Levels = slices.Clone(c.Levels) // detach must not change the caller's
	for i := range c.Levels {
		lists = append(lists, detach(fmt.Sprintf("levels/%d/members", i), &c.Levels[i].Members, nameBytes))
	}
	lists = append(lists, detach("profile", &c.Profile, sweepPointBytes), detach("details", &c.Details, detailBytes))
	return writeLine(w, c, lists...)
}

// as sets the type of the reply, and returns its writer.
func (c *call) as(contentType string) *reply {
	c.out.Header().Set("Content-Type", contentType)
	return c.out
}
