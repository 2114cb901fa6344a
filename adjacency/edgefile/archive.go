package edgefile

import (
	"archive/zip"
	"cmp"
	"context"
	"errors"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"
)

// maxDirectory bounds the bytes of a zip's list of members, which is held in memory.
const maxDirectory = 1 << 20

var (
	errLongDirectory = errors.New("long directory")
	// accessory matches the members that come with a graph.
	accessory = regexp.MustCompile(
		`(?i)/$|(^|/)(__MACOSX/|\.[^./]|(readme|licen[cs]e|copying|citation)[^/]*$|thumbs\.db$)|\.(md|html?|pdf|bib|png|jpe?g)$`)
	graphExtensions = strings.Fields(".mtx .mm .graph .metis .gr .col .net .paj .gml .graphml .parquet .edges .edgelist")
)

// archive is the format of a zip that holds one graph file.
type archive struct{}

func (archive) read(ctx context.Context, f *file) error {
	content, err := f.readAnywhere()
	if err != nil {
		return err
	}
	defer content.release()
	err = f.readMember(ctx, content)
	return cmp.Or(content.failure(), err)
}

func (f *file) readMember(ctx context.Context, content *anywhere) error {
	limited := &directoryReader{source: content, left: maxDirectory}
	members, err := zip.NewReader(limited, content.size)
	switch {
	case errors.Is(err, errLongDirectory):
		return badFile(f.name, "the zip archive holds thousands of files; unpack it and name the graph's")
	case errors.Is(err, zip.ErrFormat):
		return badFile(f.name, "the zip archive is cut short or damaged; copy or download the file again")
	case err != nil && !errors.Is(err, zip.ErrInsecurePath): // nothing is written under a member's name
		return unpackingError(f.name, "zip", f.memory, err)
	}
	limited.done = true
	member, err := f.chooseMember(members.File)
	if err != nil {
		return err
	}
	if member.Flags&1 != 0 {
		return badFile(f.name, "the zip archive is encrypted; %s", decompressAdvice)
	}
	inner := &file{
		settings: f.settings, tuning: f.tuning, name: f.name + "/" + member.Name, inArchive: true,
		report: f.report, emit: f.emit,
	}
	text, err := member.Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return badFile(f.name, "the zip archive uses method %d and not Deflate; %s", member.Method, decompressAdvice)
	}
	if err != nil {
		return unpackingError(f.name, "zip", f.memory, err)
	}
	// A member holds nothing to free, and closing it during a read is not safe.
	open := func() (io.ReadCloser, error) { return io.NopCloser(memberReader{text, f}), nil }
	return inner.read(ctx, Input{Name: inner.name, Open: open}, func(int64) { f.stream.reportProgress() })
}

func (f *file) chooseMember(members []*zip.File) (*zip.File, error) {
	if slices.ContainsFunc(members, func(m *zip.File) bool { return strings.HasPrefix(m.Name, "xl/") }) {
		return nil, badFile(f.name, "this is %s", workbook)
	}
	members = slices.DeleteFunc(members, func(m *zip.File) bool { return accessory.MatchString(m.Name) })
	var names nameList
	for _, m := range members {
		names.add(m.Name)
	}
	switch len(members) {
	case 0:
		return nil, badFile(f.name, "the zip archive holds no graph file")
	case 1:
		return members[0], nil
	}
	// A text beside a graph of the same name describes it.
	for i, m := range members {
		description := strings.TrimSuffix(m.Name, path.Ext(m.Name)) + ".txt"
		if len(members) == 2 && slices.Contains(graphExtensions, extension(m.Name)) && members[1-i].Name == description {
			f.notice("%s was read, and %s passed over", printable(m.Name), printable(description))
			return m, nil
		}
	}
	return nil, badFile(f.name, "the zip archive holds several files (%s); unpack it and name the graph's", names)
}

// directoryReader limits what is read until the directory is done.
type directoryReader struct {
	source io.ReaderAt
	left   int
	done   bool
}

func (r *directoryReader) ReadAt(p []byte, offset int64) (int, error) {
	if !r.done {
		r.left -= len(p)
		if r.left < 0 {
			return 0, errLongDirectory
		}
	}
	return r.source.ReadAt(p, offset)
}

// memberReader marks a member's errors as bad input.
type memberReader struct {
	text    io.Reader
	archive *file
}

func (r memberReader) Read(p []byte) (int, error) {
	n, err := r.text.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = unpackingError(r.archive.name, "zip", r.archive.memory, err)
	}
	return n, err
}
