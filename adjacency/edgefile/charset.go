package edgefile

import (
	"bytes"
	"encoding/binary"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/heatwalk/heatwalk/internal/errs"
)

// charset is a file's character encoding.
type charset struct {
	name    string
	decoder encoding.Encoding // nil if the bytes pass unchanged
	// guessed means UTF-8 or Windows-1252. The first accent may come after a
	// million lines, so the choice is made as names are parsed.
	guessed bool
}

var (
	charsetUTF8    = charset{name: "UTF-8"}
	charsetUTF16LE = charset{name: "UTF-16LE", decoder: unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)}
	charsetUTF16BE = charset{name: "UTF-16BE", decoder: unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)}
)

const utf8Mark = "\xef\xbb\xbf"

var byteOrderMarks = []struct {
	mark    string
	charset charset
}{
	{utf8Mark, charsetUTF8},
	{"\xff\xfe\x00\x00", charset{name: "UTF-32LE", decoder: utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)}},
	{"\x00\x00\xfe\xff", charset{name: "UTF-32BE", decoder: utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)}},
	{"\xff\xfe", charsetUTF16LE},
	{"\xfe\xff", charsetUTF16BE},
}

var xmlEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.-]+)`)

// charsetAliases are spellings from Python and Windows that x/text lacks.
var charsetAliases = map[string]string{
	"utf-8-sig": "utf-8", "utf16": "utf-16", "utf-16-le": "utf-16le", "utf-16-be": "utf-16be",
	"latin-1": "latin1", "cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5",
}

func parseCharset(name string) (charset, error) {
	if name == "" {
		return charset{}, nil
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
		return charset{}, errs.Newf(errs.ErrBadParameter,
			"--encoding %q is unknown; names look like utf-8, utf-16le, windows-1251 or shift_jis", name)
	}
	if decoder == unicode.UTF8 {
		return charsetUTF8, nil
	}
	return charset{name: name, decoder: decoder}, nil
}

// detectCharset returns the encoding of a file that starts with head, and the
// length of its byte-order mark.
func detectCharset(head []byte, chosen charset) (charset, int) {
	for _, m := range byteOrderMarks {
		if bytes.HasPrefix(head, []byte(m.mark)) {
			return m.charset, len(m.mark)
		}
	}
	switch {
	case binaryKind(head) != "" && exportDelimiter(head) == "":
		return charsetUTF8, 0 // leave the signature for the error to name
	case chosen.name != "":
		return chosen, 0
	case exportDelimiter(head) != "": // its names may hold any bytes
	case looksLikeUTF16(head, binary.LittleEndian):
		return charsetUTF16LE, 0
	case looksLikeUTF16(head, binary.BigEndian):
		return charsetUTF16BE, 0
	}
	if match := xmlEncoding.FindSubmatch(head); match != nil {
		// A declaration that reads as ASCII is not in UTF-16, whatever it says.
		if declared, err := parseCharset(string(match[1])); err == nil && !strings.Contains(declared.name, "16") {
			return declared, 0
		}
	}
	return charset{name: "UTF-8", guessed: true}, 0
}

// looksLikeUTF16 reports whether head, read as 16-bit units, has a good share
// of ASCII and no control codes.
func looksLikeUTF16(head []byte, order binary.ByteOrder) bool {
	ascii := 0
	for i := 0; i+1 < len(head); i += 2 {
		if unit := order.Uint16(head[i:]); unit < utf8.RuneSelf {
			if isControl(byte(unit)) {
				return false
			}
			ascii++
		}
	}
	return ascii >= 3 && ascii > len(head)/16
}

// isControl reports whether c is out of place in text.
func isControl(c byte) bool {
	return c < ' ' && c != '\t' && c != '\n' && c != '\r' && c != '\f' && c != '\x1b'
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
