package edgefile

import (
	"archive/zip"
	"context"
	"errors"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/input"
)

// maxDirectory bounds the bytes of a zip's list of members, which is held in memory.
const maxDirectory = 1 << 20

// encryptedFlag is a bit of zip.FileHeader.Flags.
const encryptedFlag = 1

var (
	errLongDirectory = errors.New("long directory")
	// accessory matches members that are never the graph: folders, hidden files and documents.
	accessory = regexp.MustCompile(
		`(?i)/$|(^|/)(__MACOSX/|\.[^./]|(readme|licen[cs]e|copying|citation)[^/]*$|thumbs\.db$)|\.(md|html?|pdf|bib|png|jpe?g)$`)
	graphExtensions = strings.Fields(".mtx .mm .graph .metis .gr .col .net .paj .gml .graphml .parquet .edges .edgelist")
)

// readArchive reads the one graph file in a zip archive.
func readArchive(ctx context.Context, f *input.File) error {
	content, err := f.OpenContent()
	if err != nil {
		return err
	}
	defer content.Release()
	err = readMember(ctx, f, content)
	if failure := content.Failure(); failure != nil {
		return failure
	}
	return err
}

func readMember(ctx context.Context, f *input.File, content *input.Content) error {
	limited := &directoryReader{source: content, left: maxDirectory}
	members, err := zip.NewReader(limited, content.Size)
	switch {
	case errors.Is(err, errLongDirectory):
		return f.BadFile("the zip archive holds thousands of files; unpack it and name the graph's")
	case errors.Is(err, zip.ErrFormat):
		return f.BadFile("the zip archive is cut short or damaged; copy or download the file again")
	case err != nil && !errors.Is(err, zip.ErrInsecurePath): // nothing is written under a member's name
		return unpackingError(f.Name, "zip", f.Memory, err)
	}
	limited.done = true
	member, err := chooseMember(f, members.File)
	if err != nil {
		return err
	}
	if member.Flags&encryptedFlag != 0 {
		return f.BadFile("the zip archive is encrypted; %s", decompressAdvice)
	}
	text, err := member.Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return f.BadFile("the zip archive uses method %d and not Deflate; %s", member.Method, decompressAdvice)
	}
	if err != nil {
		return unpackingError(f.Name, "zip", f.Memory, err)
	}
	// A member holds nothing to free, and closing it during a read is not safe.
	open := func() (io.ReadCloser, error) { return io.NopCloser(memberReader{text, f}), nil }
	inner := &input.File{Settings: f.Settings, Limits: f.Limits, InArchive: true, Report: f.Report, Emit: f.Emit}
	return readFile(ctx, inner, Input{Name: f.Name + "/" + member.Name, Open: open}, func(int64) { f.ReportProgress() })
}

func chooseMember(f *input.File, members []*zip.File) (*zip.File, error) {
	if slices.ContainsFunc(members, func(m *zip.File) bool { return strings.HasPrefix(m.Name, "xl/") }) {
		return nil, f.BadFile("this is %s", workbook)
	}
	members = slices.DeleteFunc(members, func(m *zip.File) bool { return accessory.MatchString(m.Name) })
	var names input.NameList
	for _, m := range members {
		names.Add(m.Name)
	}
	switch len(members) {
	case 0:
		return nil, f.BadFile("the zip archive holds no graph file")
	case 1:
		return members[0], nil
	}
	// Beside x.gml, x.txt is taken to be its description.
	for i, m := range members {
		description := strings.TrimSuffix(m.Name, path.Ext(m.Name)) + ".txt"
		if len(members) == 2 && slices.Contains(graphExtensions, extension(m.Name)) && members[1-i].Name == description {
			f.Notice("%s was read, and %s passed over", input.Printable(m.Name), input.Printable(description))
			return m, nil
		}
	}
	return nil, f.BadFile("the zip archive holds several files (%s); unpack it and name the graph's", names)
}

// directoryReader fails after left bytes, until done is set. That stops archive/zip
// from loading a directory of any size.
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
	archive *input.File
}

func (r memberReader) Read(p []byte) (int, error) {
	n, err := r.text.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = unpackingError(r.archive.Name, "zip", r.archive.Memory, err)
	}
	return n, err
}
