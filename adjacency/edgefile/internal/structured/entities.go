package structured

import (
	"bytes"
	"html"
	"regexp"
	"strings"
	"unicode/utf8"
)

var entity = regexp.MustCompile(`&#?\w{1,32};`)

// replaceEntities reads &amp; and &#233;. Unlike a browser, it leaves "R&copy" alone.
func replaceEntities(text []byte) []byte {
	if bytes.IndexByte(text, '&') < 0 {
		return text
	}
	return entity.ReplaceAllFunc(text, func(written []byte) []byte {
		meant := html.UnescapeString(string(written))
		if meant == string(utf8.RuneError) || len(meant) > 1 && strings.HasSuffix(meant, ";") {
			return written // it is unknown, or only starts like a known one
		}
		return []byte(meant)
	})
}
