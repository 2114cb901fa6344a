package attr

import (
	"encoding/binary"
	"slices"
	"unicode/utf8"

	"github.com/heatwalk/heatwalk/internal/errs"
)

// SavedPartition describes the communities whose numbers a key holds. The zero one is none.
type SavedPartition struct {
	Key string
	// Summary names no vertex.
	Summary string
	// Leaders has some members of each of the largest communities.
	Leaders [][]string
}

// WithGrouping returns the schema with a key that is to hold new numbers of communities.
// That may not overwrite anything but earlier ones.
func (s Schema) WithGrouping(key string) (Schema, error) {
	if s.Partition.Key == key {
		s.Partition = SavedPartition{}
	}
	if slices.Contains(s.Groupings, key) {
		return s, nil
	}
	refuse := func(why string) (Schema, error) {
		return s, errs.Newf(errs.ErrBadParameter, "cannot save as %.40q: %s", key, why)
	}
	switch {
	case len(key) > LongestKey || !utf8.ValidString(key):
		return refuse("an attribute's key is UTF-8, of at most 256 bytes")
	case slices.Contains(s.AllKeys(), key):
		return refuse("the vertices have an attribute of that name, which would be lost")
	case len(s.Keys) == MostKeys:
		return refuse("the vertices have as many different attributes as they may")
	}
	s.Keys, s.Groupings = append(slices.Clip(s.Keys), key), append(slices.Clip(s.Groupings), key)
	if labelled, _ := s.WithLabel(""); labelled.Label == key {
		return refuse("an attribute of that name would become the vertices' label")
	}
	return s, nil
}

// WithoutLeader returns the schema with no trace of a vertex, and whether it had one.
func (s Schema) WithoutLeader(name string) (_ Schema, had bool) {
	for i, names := range s.Partition.Leaders {
		if n := slices.Index(names, name); n >= 0 {
			s.Partition.Leaders = slices.Clone(s.Partition.Leaders)
			s.Partition.Leaders[i] = slices.Delete(slices.Clone(names), n, n+1)
			return s, true
		}
	}
	return s, false
}

func appendTexts(dst []byte, texts []string) []byte {
	dst = binary.AppendUvarint(dst, uint64(len(texts)))
	for _, text := range texts {
		dst = AppendText(dst, text)
	}
	return dst
}

func (d *decoder) texts() (texts []string) {
	for count := d.varint(); count > 0 && !d.bad; count-- {
		texts = append(texts, d.text())
	}
	return texts
}

// appendGroupings ends a schema's keys with an empty one, if there is more to come.
func (s Schema) appendGroupings(dst []byte) []byte {
	groupings := s.Groupings
	if s.Settings != (Settings{}) {
		groupings = append(slices.Clip(groupings), s.Settings.Encode())
	}
	if len(groupings) == 0 {
		return dst
	}
	dst = appendTexts(AppendText(dst, ""), groupings)
	dst = AppendText(AppendText(dst, s.Partition.Key), s.Partition.Summary)
	for _, names := range s.Partition.Leaders {
		dst = appendTexts(dst, names)
	}
	return dst
}

func (s *Schema) decodeGroupings(d *decoder) {
	for _, text := range d.texts() {
		if settings, ok := DecodeSettings(text); ok {
			s.Settings = settings
		} else {
			s.Groupings = append(s.Groupings, text)
		}
	}
	s.Partition.Key = d.text()
	s.Partition.Summary = d.text()
	for d.more() {
		s.Partition.Leaders = append(s.Partition.Leaders, d.texts())
	}
}
