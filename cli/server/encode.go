package server

import (
	"bufio"
	"io"

	"github.com/go-json-experiment/json"
	jsonv1 "github.com/go-json-experiment/json/v1"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/cli/internal/jsonout"
)

const (
	jsonType      = "application/json"
	jsonLinesType = "application/x-ndjson"
)

// writeLine writes the bytes that the command line would, as they are encoded. Encoding
// a result whole would take several times the memory that it has reserved.
func writeLine(w io.Writer, value any) error {
	out := bufio.NewWriterSize(w, smallReplyBytes)
	if err := json.MarshalWrite(controlEscaper{out}, value, jsonv1.DefaultOptionsV1()); err != nil {
		return err
	}
	_ = out.WriteByte('\n') // out keeps its first error
	return out.Flush()
}

// controlEscaper takes whole runes. The encoder writes only between tokens, so it splits none.
type controlEscaper struct{ out *bufio.Writer }

func (e controlEscaper) Write(text []byte) (int, error) {
	_, err := e.out.WriteString(jsonout.EscapeControls(string(text)))
	return len(text), err
}

// as sets the type of the reply, and returns its writer.
func (c *call) as(contentType string) *reply {
	c.out.Header().Set("Content-Type", contentType)
	return c.out
}

// send replies with the result of a query, of which bytes gives the memory.
func send[T any](c *call, bytes func(T) int64, query func(*heatwalk.Tx) (T, error)) error {
	var result T
	err := c.compute(func(tx *heatwalk.Tx) (_ int64, err error) {
		result, err = query(tx)
		if err != nil {
			return 0, err
		}
		return bytes(result), nil
	})
	if err != nil {
		return err
	}
	return writeLine(c.as(jsonType), result)
}
