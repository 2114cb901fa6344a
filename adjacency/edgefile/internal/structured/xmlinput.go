package structured

import (
	"io"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/input"
)

// xmlInput feeds encoding/xml, and limits the tokens that it would otherwise
// hold whole.
type xmlInput struct {
	// The decoder asks for the window's Read, but uses only ReadByte.
	*input.Window
	blockSize int
	failed    error

	left int  // bytes that the token may still take
	last byte // the last one read
	// opening is true until the token is known not to be a tag.
	opening bool
}

func (in *xmlInput) startToken(limit int) { in.left, in.opening = limit, true }

// ReadByte implements io.ByteReader.
func (in *xmlInput) ReadByte() (byte, error) {
	if len(in.Data) == 0 {
		in.failed = in.Fill(in.blockSize)
		if in.failed != nil {
			return 0, in.failed
		}
		if len(in.Data) == 0 {
			return 0, io.EOF
		}
	}
	in.left--
	if in.left < 0 {
		return 0, errLongToken
	}
	c := in.Data[0]
	in.Data = in.Data[1:]
	// The decoder may have read the < already, to find the end of a text.
	if in.opening {
		if in.last == '<' && c != '!' {
			in.left = min(in.left, MaxTag)
		}
		in.opening = in.last != '<' && c == '<'
	}
	in.last = c
	return c, nil
}
