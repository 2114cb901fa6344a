package input

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"

	"github.com/heatwalk/heatwalk/internal/errs"
)

// Charset is a file's character encoding.
type Charset struct {
	Name    string
	Decoder encoding.Encoding // nil if the bytes pass unchanged
	// Undecided means UTF-8 or Windows-1252. The first accent may come after a
	// million lines, so the choice is made as names are parsed.
	Undecided bool
}

// CharsetUTF8 is for a file that is known to be UTF-8.
var CharsetUTF8 = Charset{Name: "UTF-8"}

// UTF8Mark is the byte-order mark in UTF-8.
const UTF8Mark = "\xef\xbb\xbf"

// charsetAliases are spellings from Python and Windows that x/text lacks.
var charsetAliases = map[string]string{
	"utf-8-sig": "utf-8", "utf16": "utf-16", "utf-16-le": "utf-16le", "utf-16-be": "utf-16be",
	"latin-1": "latin1", "cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5",
}

// ParseCharset looks up a value of --encoding. "" gives the zero Charset.
func ParseCharset(name string) (Charset, error) {
	if name == "" {
		return Charset{}, nil
	}
	key := strings.ToLower(name)
	if alias, ok := charsetAliases[key]; ok {
		key = alias
	}
	decoder, err := htmlindex.Get(key)
	if err != nil {
		decoder, err = ianaindex.IANA.Encoding(key)
	}
	if err != nil || decoder == nil || decoder == encoding.Replacement {
		return Charset{}, errs.Newf(errs.ErrBadParameter,
			"--encoding %q is unknown; names look like utf-8, utf-16le, windows-1251 or shift_jis", name)
	}
	if decoder == unicode.UTF8 {
		return CharsetUTF8, nil
	}
	return Charset{Name: name, Decoder: decoder}, nil
}

// appendWestern appends name, decoded from Windows-1252. It reports false if
// name is more likely something else: it has a byte that Windows-1252 lacks,
// four accented letters in a row, or a character in UTF-8.
func appendWestern(text, name []byte) ([]byte, bool) {
	run := 0
	for i, c := range name {
		run++
		if c < utf8.RuneSelf {
			run = 0
		} else if _, size := utf8.DecodeRune(name[i:]); size > 1 {
			return text, false
		}
		r := charmap.Windows1252.DecodeByte(c)
		if run == 4 || r == utf8.RuneError || 0x80 <= r && r < 0xa0 {
			return text, false
		}
		text = utf8.AppendRune(text, r)
	}
	return text, true
}
