package server

import (
	"io"
	"strings"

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
	key   string
	write func(io.Writer) error
}

// detach takes the items out of a field, and leaves one zero item to mark their place.
func detach[T any](key string, field *[]T, bytes func(T) int64) longList {
	items := *field
	if total(items, bytes) <= smallReplyBytes {
		return longList{}
	}
	*field = make([]T, 1)
	return longList{key, func(w io.Writer) error {
		for start, end := 0, 0; start < len(items); start = end {
			for size := int64(0); end < len(items) && size < smallReplyBytes; end++ {
				size += bytes(items[end])
			}
			list, err := jsonout.Encode(items[start:end])
			if err != nil {
				return err
			}
			list = list[1 : len(list)-1]
			if start > 0 {
				list = "," + list
			}
			if _, err := io.WriteString(w, list); err != nil {
				return err
			}
		}
		return nil
	}}
}

// writeLine writes the bytes that the command line would. The lists must be in the order of their fields.
func writeLine(w io.Writer, value any, lists ...longList) error {
	rest, err := jsonout.Encode(value)
	for _, list := range lists {
		if err != nil || list.write == nil {
			continue
		}
		// No string can hold this, since it has its quotes escaped.
		opening := `"` + list.key + `":[`
		before, after, _ := strings.Cut(rest, opening)
		rest = after[strings.IndexByte(after, ']'):]
		_, err = io.WriteString(w, before+opening)
		if err == nil {
			err = list.write(w)
		}
	}
	if err == nil {
		_, err = io.WriteString(w, rest+"\n")
	}
	return err
}

func writeCluster(w io.Writer, c heatwalk.Cluster) error {
	members, profile := detach("members", &c.Members, nameBytes), detach("profile", &c.Profile, sweepPointBytes)
	return writeLine(w, c, members, profile)
}

// as sets the type of the reply, and returns its writer.
func (c *call) as(contentType string) *reply {
	c.out.Header().Set("Content-Type", contentType)
	return c.out
}
