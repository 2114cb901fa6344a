package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const longestLine = 16 << 20

// lineFile is a file of vertex names, or standard input.
type lineFile struct {
	name    string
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
	// A read of standard input cannot be interrupted, but a read of this pipe can.
	pipe, feed := io.Pipe()
	go func() {
		_, err := io.Copy(feed, file)
		feed.CloseWithError(errors.Join(err, file.Close()))
	}()
	stop := context.AfterFunc(ctx, func() { feed.CloseWithError(ctx.Err()) })
	scanner := bufio.NewScanner(transform.NewReader(pipe, unicode.BOMOverride(transform.Nop)))
	scanner.Buffer(nil, longestLine)
	return &lineFile{name: path, scanner: scanner, streaming: err != nil || !info.Mode().IsRegular(), close: func() {
		stop()
		pipe.CloseWithError(nil)
	}}, nil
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

func (f *lineFile) err() error {
	if err := f.scanner.Err(); err != nil {
		return fmt.Errorf("reading %s: %w", f.name, err)
	}
	return nil
}

// parseName reads a name as showName writes it.
func parseName(field string) string {
	field = strings.Trim(field, " \t")
	if unquoted, err := strconv.Unquote(field); err == nil && field[0] == '"' {
		return unquoted
	}
	return field
}
