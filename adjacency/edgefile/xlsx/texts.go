package xlsx

import (
	"cmp"
	"encoding/xml"
	"regexp"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/structured"
	"github.com/heatwalk/heatwalk/internal/spool"
)

const (
	// spilledSize is the size from which the shared strings go to a scratch file.
	spilledSize = 256 << 10
	// stringBytes is the memory for a string's place: four bytes, and their copy as the list grows.
	stringBytes = 10
)

// sharedStrings is the texts that cells give by their number.
type sharedStrings struct {
	texts *spool.Spool
	// String i is between bounds i and i+1. They fit, since they are less than maxUnpacked.
	bounds []uint32
}

// newSharedStrings returns none. The caller must remove their texts.
func newSharedStrings(a *archive) *sharedStrings {
	return &sharedStrings{spool.NewSet(a.ctx, a.file.Scratch, spilledSize).NewSpool(), []uint32{0}}
}

func (s *sharedStrings) load(a *archive, partName string) error {
	if a.parts[partKey(partName)] == nil {
		return nil // a workbook need not share any
	}
	return a.each(partName, "si", func(x *structured.XML, _ xml.StartElement) error {
		text, err := readString(x)
		if err != nil {
			return err
		}
		err = s.texts.Write(text)
		s.bounds = append(s.bounds, uint32(s.texts.Size()))
		return cmp.Or(err, a.hold(stringBytes))
	})
}

func (s *sharedStrings) len() int { return len(s.bounds) - 1 }

func (s *sharedStrings) at(i int) ([]byte, error) {
	text := make([]byte, s.bounds[i+1]-s.bounds[i])
	_, err := s.texts.ReadAt(text, int64(s.bounds[i]))
	return text, err
}

// readString reads to the end of a string, which may be in runs of different fonts. It leaves out phonetic hints.
func readString(x *structured.XML) (text []byte, err error) {
	var piece func(xml.StartElement) error
	piece = func(e xml.StartElement) (err error) {
		switch e.Name.Local {
		case "t":
			text, err = x.AppendText(text)
			return err
		case "r":
			return x.Children(piece)
		}
		return x.Skip()
	}
	err = x.Children(piece)
	return escapedCharacter.ReplaceAllFunc(text, unescape), err
}

// escapedCharacter is how a string holds one that XML cannot.
var escapedCharacter = regexp.MustCompile(`_x[[:xdigit:]]{4}_`)

func unescape(escaped []byte) []byte {
	code, _ := strconv.ParseUint(string(escaped[2:6]), 16, 16) // the pattern has checked it
	if utf16.IsSurrogate(rune(code)) {
		return nil
	}
	return utf8.AppendRune(nil, rune(code))
}
