package cli

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/heatwalk/heatwalk"
)

const longestLine = 16 << 20

// lineFile is a file of vertex names, or standard input.
type lineFile struct {
	name string
	// text is in UTF-8 if the file has a byte order mark, and is otherwise as it is stored.
	text    *bufio.Reader
	scanner *bufio.Scanner
	close   func()
	// streaming says that it is a pipe or a terminal, so reading it may wait.
	streaming bool
}

func openLines(ctx context.Context, path string) (*lineFile, error) {
	file := os.Stdin
	if path != "-" {
		var err error
		file, err = os.Open(path)
		if err != nil {
			return nil, err
		}
	}
	info, err := file.Stat()
	f := &lineFile{name: path, streaming: err != nil || !info.Mode().IsRegular()}
	// A read of standard input cannot be interrupted, but a read of this pipe can.
	pipe, feed := io.Pipe()
	go func() { feed.CloseWithError(errors.Join(copyUnpacked(feed, file), file.Close())) }()
	stop := context.AfterFunc(ctx, func() { feed.CloseWithError(ctx.Err()) })
	f.close = func() {
		stop()
		pipe.CloseWithError(nil)
	}
	f.text = bufio.NewReader(transform.NewReader(pipe, unicode.BOMOverride(transform.Nop)))
	f.scanner = bufio.NewScanner(f.text)
	f.scanner.Buffer(nil, longestLine)
	return f, nil
}

// copyUnpacked undoes gzip, if a file has it.
func copyUnpacked(to io.Writer, file io.Reader) (err error) {
	buffered := bufio.NewReader(file)
	var content io.Reader = buffered
	if start, _ := buffered.Peek(2); bytes.Equal(start, []byte{0x1f, 0x8b}) {
		if content, err = gzip.NewReader(buffered); err != nil {
			return err
		}
	}
	_, err = io.Copy(to, content)
	return err
}

// all yields the lines that are not blank.
func (f *lineFile) all(yield func(string) bool) {
	for f.scanner.Scan() {
		for line := range strings.SplitSeq(f.scanner.Text(), "\r") {
			if strings.TrimSpace(line) != "" && !yield(line) {
				return
			}
		}
	}
}

// keepAll is for a file that is to be held whole, in so much memory. It must list a vertex.
func (f *lineFile) keepAll(memory byteSize, keep func(line string) error) error {
	left := int(memory)
	for line := range f.all {
		left -= len(line) + 24*(1+strings.Count(line, "\t"))
		if left < 0 {
			return fmt.Errorf("%w: %s lists too many names", heatwalk.ErrOverBudget, f.name)
		}
		if err := keep(line); err != nil {
			return err
		}
	}
	if err := f.err(); err != nil || left < int(memory) {
		return err
	}
	return fmt.Errorf("%w: %s lists no vertex", heatwalk.ErrBadInput, f.name)
}

func (f *lineFile) err() error {
	if err := f.scanner.Err(); err != nil {
		return fmt.Errorf("reading %s: %w", f.name, err)
	}
	return nil
}

// namesIn returns the names of a line that has tabs between them.
func namesIn(line string) (names []string) {
	for field := range strings.SplitSeq(line, "\t") {
		if name := parseName(field); name != "" {
			names = append(names, name)
		}
	}
	return names
}

// parseName reads a name as showName writes it.
func parseName(field string) string {
	field = strings.Trim(field, " \t")
	if unquoted, err := strconv.Unquote(field); err == nil && field[0] == '"' {
		return unquoted
	}
	return field
}
