package xlsx

import (
	"archive/zip"
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"io"
	"path"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/input"
	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/structured"
)

// A workbook is a zip of XML documents, its parts, which name each other through relationships.
// Each part is read as it unpacks, and is never held or copied whole.

const (
	maxUnpacked = 2 << 30
	// Sheets unpack to about ten times their size. A workbook far beyond that is refused, unless it is small even so.
	maxRatio      = 200
	smallUnpacked = 16 << 20
	// maxText is the most bytes in one text.
	maxText = 1 << 20
	// entryBytes is about the memory that a part, a relationship or a sheet takes, beside its texts.
	entryBytes = 256
)

// archive is the parts of one workbook.
type archive struct {
	ctx   context.Context
	file  input.File
	parts map[string]*zip.File
	// held is the memory that has been taken until the workbook is closed.
	held int64
}

func openArchive(ctx context.Context, f *input.File, content *input.Content) (*archive, error) {
	packed, err := zip.NewReader(content, content.Size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, f.BadFile("the workbook is damaged: %w", err)
	}
	a := &archive{ctx: ctx, file: *f, parts: map[string]*zip.File{}}
	// archive/zip fails a part that unpacks to more than it declares.
	var unpacked uint64
	for _, part := range packed.File {
		unpacked += min(part.UncompressedSize64, maxUnpacked+1)
		a.parts[partKey(part.Name)] = part
	}
	if unpacked > maxUnpacked || unpacked > smallUnpacked && unpacked > maxRatio*uint64(content.Size) {
		return nil, f.BadFile("the workbook unpacks to over %s, or to over %d times its size, which is the limit; "+
			"save the sheet of edges as CSV", humanize.IBytes(maxUnpacked), maxRatio)
	}
	return a, a.hold(entryBytes * len(packed.File))
}

// partKey evens out the ways in which programs spell a part's name.
func partKey(name string) string {
	return strings.ToLower(path.Join("/", strings.ReplaceAll(name, `\`, "/")))
}

func (a *archive) hold(bytes int) error {
	a.held += int64(bytes)
	return a.checkRoom(0)
}

func (a *archive) checkRoom(bytes int) error {
	if a.held+int64(bytes) > a.file.Memory {
		return input.OverBudget(a.file.Name, "the workbook", a.file.Memory)
	}
	return nil
}

// each visits a part's elements of one name, at any depth. visit must read each to its end.
func (a *archive) each(partName, element string, visit func(*structured.XML, xml.StartElement) error) error {
	part := a.parts[partKey(partName)]
	if part == nil {
		return a.file.BadFile("the workbook is damaged: it has no part %.200q", partName)
	}
	inner := a.file
	inner.Name += "/" + part.Name
	inner.MaxRecord = maxText
	packed, err := part.Open()
	if err != nil {
		return inner.BadFile("it is damaged: %w", err)
	}
	inner.Text = input.NewWindow(partReader{a.ctx, &inner, packed})
	document := structured.NewXML(structured.NewOutput(a.ctx, &inner))
	var descend func(xml.StartElement) error
	descend = func(e xml.StartElement) error {
		if e.Name.Local == element {
			return visit(document, e)
		}
		return document.Children(descend)
	}
	return document.Children(descend)
}

// relationships is the names of the parts that one refers to.
type relationships struct {
	byID map[string]string
	// byKind has them by the last word of their type, which differs otherwise between versions of the format.
	byKind map[string]string
}

// relationshipsOf returns those of a part, or for "" those of the whole workbook.
func (a *archive) relationshipsOf(partName string) (relationships, error) {
	found := relationships{map[string]string{}, map[string]string{}}
	folder, name := path.Split(partName)
	err := a.each(folder+"_rels/"+name+".rels", "Relationship", func(x *structured.XML, e xml.StartElement) error {
		id := structured.Attribute(e, "Id")
		kind := structured.Attribute(e, "Type")
		target := strings.ReplaceAll(structured.Attribute(e, "Target"), `\`, "/")
		if !path.IsAbs(target) {
			target = folder + target
		}
		found.byID[id] = target
		found.byKind[path.Base(kind)] = target
		return cmp.Or(a.hold(entryBytes+len(id)+len(kind)+len(target)), x.Skip())
	})
	return found, err
}

// partReader marks a part's errors as bad input.
type partReader struct {
	ctx    context.Context
	part   *input.File
	packed io.Reader
}

func (r partReader) Read(p []byte) (int, error) {
	n, err := r.packed.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		// It is not wrapped, since an unexpected EOF is not the end of the XML.
		return n, r.part.BadFile("it is damaged: %v", err)
	}
	if r.ctx.Err() != nil {
		return n, r.ctx.Err()
	}
	return n, err
}
