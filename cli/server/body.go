package server

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"iter"
	"net"
	"net/http"
	"os"
	"slices"
	"strings"
	"unicode/utf8"

	jsonv2 "github.com/go-json-experiment/json"
)

const (
	mostBodyBytes = 4 << 20
	// Two of the longest names fit, with every byte escaped.
	mostLineBytes = 64 << 10
)

var errBodyTooLarge = refuse(http.StatusRequestEntityTooLarge, "the body is over the limit of 4 MiB; send it in parts")

var errObjectTooLarge = refuse(http.StatusRequestEntityTooLarge,
	"the body is too large for the server's memory; send less, or give it more --memory")

// body is read whole before any work starts, so that a slow sender holds no slot.
type body [][]byte

// readBody reserves memory as the bytes arrive, whatever length the client has declared.
func (c *call) readBody(mostBytes int64, errTooLarge error) (pieces body, err error) {
	if c.request.ContentLength > mostBytes {
		return nil, errTooLarge
	}
	in := bufio.NewReader(http.MaxBytesReader(c.out.ResponseWriter, c.request.Body, mostBytes))
	for {
		piece, err := in.Peek(in.Size())
		if err := c.hold(int64(len(piece))); err != nil {
			return nil, err
		}
		pieces = append(pieces, bytes.Clone(piece))
		_, tooLarge := errors.AsType[*http.MaxBytesError](err)
		switch {
		case err == io.EOF:
			return pieces, nil
		case tooLarge:
			return nil, errTooLarge
		case errors.Is(err, os.ErrDeadlineExceeded):
			return nil, refuse(http.StatusRequestTimeout, "the request did not arrive within %v", c.waits.client)
		case err != nil:
			return nil, badRequest("the body cannot be read: %v", err)
		}
		_, _ = in.Discard(len(piece)) // these bytes are buffered
	}
}

// vertexName is a string in a body, or a number, which stands for its digits as they are written.
type vertexName string

func (n *vertexName) UnmarshalJSON(data []byte) error {
	if data[0] == '-' || data[0] >= '0' && data[0] <= '9' {
		*n = vertexName(data)
		return nil
	}
	if json.Unmarshal(data, (*string)(n)) != nil {
		return errors.New("a name must be a string or a number")
	}
	return nil
}

// record is what a line of a body holds.
type record interface{ check() error }

// records decodes one JSON object a line. An error says which line, and ends the sequence.
func records[R record](b body) iter.Seq2[R, error] {
	return func(yield func(R, error) bool) {
		pieces := net.Buffers(slices.Clone(b))
		lines, number := bufio.NewScanner(&pieces), 1
		lines.Buffer(nil, mostLineBytes)
		for ; lines.Scan(); number++ {
			line := lines.Bytes()
			if number == 1 {
				line = bytes.TrimPrefix(line, []byte("\uFEFF"))
			}
			if len(bytes.TrimSpace(line)) == 0 {
				continue
			}
			r, err := decode[R](line)
			if err != nil {
				yield(r, badRequest("line %d: %.300v", number, err.Error()))
				return
			}
			if !yield(r, nil) {
				return
			}
		}
		if lines.Err() != nil {
			yield(*new(R), badRequest("line %d is over the limit of 64 KiB; put one JSON object on each line", number))
		}
	}
}

func decode[R record](line []byte) (r R, err error) {
	// The decoder would turn bad bytes into another name.
	if !utf8.Valid(line) {
		return r, errors.New("it is not UTF-8")
	}
	d := json.NewDecoder(bytes.NewReader(line))
	d.DisallowUnknownFields()
	err = d.Decode(&r)
	wrongType, _ := errors.AsType[*json.UnmarshalTypeError](err)
	switch {
	case wrongType != nil && wrongType.Field != "":
		return r, errors.New(wrongType.Field + " cannot be a " + wrongType.Value + "; a name is a string or a number, seeds a list of them, and a weight a number")
	case wrongType != nil, errors.Is(err, io.ErrUnexpectedEOF), err == nil && len(bytes.TrimSpace(line[d.InputOffset():])) > 0:
		return r, errors.New("put one whole JSON object on each line")
	case err != nil:
		return r, errors.New(strings.TrimPrefix(err.Error(), "json: "))
	}
	return r, r.check()
}

// readRecords reads the body and checks every line, so that no work starts on one that is bad.
func readRecords[R record](c *call) (iter.Seq[R], error) {
	b, err := c.readBody(mostBodyBytes, errBodyTooLarge)
	if err != nil {
		return nil, err
	}
	empty := true
	for _, err := range records[R](b) {
		empty = false
		if err != nil {
			return nil, err
		}
	}
	if empty {
		return nil, badRequest("the body is empty; send one JSON object a line")
	}
	return func(yield func(R) bool) {
		records[R](b)(func(r R, _ error) bool { return yield(r) })
	}, nil
}

// readObject decodes a body that is one JSON object, with long lists of names. shape shows its form.
func readObject[T any](c *call, shape string) (object T, _ error) {
	b, err := c.readBody(c.Memory/2, errObjectTooLarge)
	if err != nil {
		return object, err
	}
	// The names take the place of the body's text, and each needs a header beside that.
	var bodyBytes, headerBytes int64
	for _, piece := range b {
		bodyBytes += int64(len(piece))
		headerBytes += 16 * int64(bytes.Count(piece, []byte(",")))
	}
	if bodyBytes+headerBytes > c.Memory {
		return object, errObjectTooLarge
	}
	if err := c.hold(headerBytes); err != nil {
		return object, err
	}
	b[0] = bytes.TrimPrefix(b[0], []byte("\uFEFF"))
	pieces := net.Buffers(b) // which lets go of each piece once it is read
	err = jsonv2.UnmarshalRead(&pieces, &object, jsonv2.RejectUnknownMembers(true), readNames)
	if wrong, ok := errors.AsType[*jsonv2.SemanticError](err); ok {
		return object, badRequest("the body must be as in %s, but differs at %.100q", shape, wrong.JSONPointer)
	}
	if err != nil {
		return object, badRequest("the body is not one JSON object in UTF-8; write %s", shape)
	}
	return object, nil
}

// readNames reads every string as a vertexName.
var readNames = jsonv2.WithUnmarshalers(jsonv2.UnmarshalFunc(func(data []byte, name *string) error {
	return (*vertexName)(name).UnmarshalJSON(data)
}))
