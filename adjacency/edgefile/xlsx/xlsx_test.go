package xlsx

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/heatwalk/heatwalk/adjacency/edgefile"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

func zipped(t testing.TB, method uint16, parts ...string) []byte {
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for i := 0; i < len(parts); i += 2 {
		part, err := w.CreateHeader(&zip.FileHeader{Name: parts[i], Method: method})
		must.Succeed(t, err)
		_, err = io.WriteString(part, parts[i+1])
		must.Succeed(t, err)
	}
	must.Succeed(t, w.Close())
	return packed.Bytes()
}

// book returns a workbook with the shared strings "a" and "é", and these names and rows of sheets.
func book(t testing.TB, sheets ...string) []byte {
	return bookWithStrings(t, "<si><t>a</t></si><si><r><t>é</t></r><rPh><t>e</t></rPh></si>", sheets...)
}

func bookWithStrings(t testing.TB, shared string, sheets ...string) []byte {
	const main, links = ` xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`, "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	relationships := func(items string) string {
		return `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">` + items + `</Relationships>`
	}
	var parts []string
	var listed, linked string
	for i := 0; i < len(sheets); i += 2 {
		listed += fmt.Sprintf(`<sheet name=%q sheetId="%d" r:id="r%[2]d"/>`, sheets[i], i+1)
		linked += fmt.Sprintf(`<Relationship Id="r%d" Type="%s/worksheet" Target="worksheets/sheet%[1]d.xml"/>`, i+1, links)
		parts = append(parts, fmt.Sprintf("xl/worksheets/sheet%d.xml", i+1), "<worksheet"+main+"><sheetData>"+sheets[i+1]+"</sheetData></worksheet>")
	}
	return zipped(t, zip.Deflate, append(parts,
		"_rels/.rels", relationships(`<Relationship Id="r" Type="`+links+`/officeDocument" Target="xl/workbook.xml"/>`),
		"xl/workbook.xml", "<workbook"+main+` xmlns:r="`+links+`"><sheets>`+listed+"</sheets></workbook>",
		"xl/_rels/workbook.xml.rels", relationships(linked),
		"xl/sharedStrings.xml", "<sst"+main+">"+shared+"</sst>")...)
}

// rows writes lines of cells between commas.
func rows(lines ...string) string {
	var text strings.Builder
	for _, line := range lines {
		text.WriteString("<row>")
		for cell := range strings.SplitSeq(line, ",") {
			text.WriteString(`<c t="inlineStr"><is><t>` + cell + "</t></is></c>")
		}
		text.WriteString("</row>")
	}
	return text.String()
}

func read(t *testing.T, content []byte, opts edgefile.Options) (edges, said string, err error) {
	var found []string
	in := edgefile.Input{Name: "f", Open: func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(content)), nil }}
	report, err := edgefile.Read(t.Context(), []edgefile.Input{in}, opts, func(b *edgefile.Batch) error {
		for i, start := 0, uint32(0); i < len(b.Ends); i, start = i+2, b.Ends[i+1] {
			if b.Ends[i+1] > b.Ends[i] {
				found = append(found, fmt.Sprintf("%s>%s", b.Text[start:b.Ends[i]], b.Text[b.Ends[i]:b.Ends[i+1]]))
			}
		}
		return nil
	})
	return strings.Join(found, " "), fmt.Sprint(err, report.Notices), err
}

func TestWorkbooks(t *testing.T) {
	const cells = `<row r="3"><c r="B3" t="s"><v>0</v></c><c r="C3" t="s"><v>1</v></c></row><row r="4"><c r="B4"><f>1+1</f><v>2</v></c><c r="C4" t="str"><v>#x, "y"</v></c></row>`
	const runs = `<si><r><rPr><b/></rPr><t>a </t></r><r><t>b</t></r></si><si><t>_x005F_x0041__x0041_</t></si>`
	var none edgefile.Options
	twoTables := book(t, "One", rows("a,b"), "Two", rows("c,d"))
	for name, c := range map[string]struct {
		content         []byte
		opts            edgefile.Options
		want, complaint string
	}{
		"kinds of cell":     {book(t, "S", cells, "Empty", ""), none, `a>é 2>#x, "y"`, ""},
		"a title":           {book(t, "S", rows("My graph", "w,To,From", "1, b ,a,a note")), none, "a>b", "title"},
		"a matrix":          {book(t, "S", rows(",a,b,c", "a,,1", "b", "c,,2")), none, "a>b c>b", ""},
		"the likely sheet":  {book(t, "Nodes", rows("id,label", "a,x"), "Ties", rows("source,target", "a,b")), none, "a>b", "passed over Nodes"},
		"several sheets":    {twoTables, none, "", "--sheet: One, Two"},
		"a named sheet":     {twoTables, edgefile.Options{Sheet: "two"}, "c>d", ""},
		"an unknown sheet":  {twoTables, edgefile.Options{Sheet: "x"}, "", "one of: One, Two"},
		"inside an archive": {zipped(t, zip.Store, "g.xlsx", string(book(t, "S", rows("a,b")))), none, "a>b", ""},
		"a row's number":    {book(t, "S", cells+`<row r="9"><c r="B9"><v>1</v></c></row>`), none, "", "f/S:9: no target"},
		"damaged XML":       {book(t, "S", rows("a,b")+"<row><c></row>"+rows("b,c")), none, "", "sheet1.xml"},
		"empty":             {book(t, "S", ""), none, "", "empty"},
		"a vast sheet":      {book(t, "S", strings.Repeat(" ", 32<<20)), none, "", "200 times its size"},
		"a vast row":        {book(t, "S", "<row>"+strings.Repeat("<c/>", 100000)+"</row>"), edgefile.Options{Memory: 1 << 20}, "", "more memory"},
		"runs and escapes":  {bookWithStrings(t, runs, "S", cells), none, `a b>_x0041_A 2>#x, "y"`, ""},
		"a missing string":  {bookWithStrings(t, "<si><t>a</t></si>", "S", cells), none, "", "lacks this cell's text"},
		"no such row":       {book(t, "S", `<row r="2000000"/>`), none, "", "no such row"},
		"no such column":    {book(t, "S", `<row><c r="ZZZ1"/></row>`), none, "", "no such cell"},
		"a delimiter":       {twoTables, edgefile.Options{Delimiter: ","}, "", "--delimiter has no effect"},
	} {
		got, said, err := read(t, c.content, c.opts)
		if (err != nil) != (c.want == "") || err == nil && got != c.want || !strings.Contains(said, c.complaint) {
			t.Errorf("%s: got %q, %s; want %q, %q", name, got, said, c.want, c.complaint)
		}
	}
}

func TestALargeSheetLeavesNoTemporaryFile(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	var lines []string
	for i := range 20000 {
		lines = append(lines, fmt.Sprint("v", i, ",v", i+1))
	}
	content := book(t, "S", rows(lines...))
	for _, limit := range []int{0, 1} {
		got, _, err := read(t, content, edgefile.Options{Limit: limit})
		must.Succeed(t, err)
		must.Equal(t, strings.HasSuffix(got, "v19999>v20000"), limit == 0)
		left, err := os.ReadDir(dir)
		must.Succeed(t, err)
		must.Equal(t, len(left), 0)
	}
}

// FuzzSheet changes the XML, since a change to the zip would only fail its checksum.
func FuzzSheet(f *testing.F) {
	f.Add(rows("from,to", "a,b"))
	f.Add(`<row r="2"><c r="A2" t="s"><v>1</v></c><c r="C2" s="1"><f>x</f><v>1.5</v></c></row>`)
	f.Fuzz(func(t *testing.T, sheet string) {
		if _, _, err := read(t, book(t, "S", sheet), edgefile.Options{}); err != nil && !errors.Is(err, errs.ErrBadInput) && !errors.Is(err, errs.ErrOverBudget) {
			t.Error(err)
		}
	})
}
