package layout

import (
	"github.com/vmihailenco/msgpack/v5"

	"github.com/heatwalk/heatwalk/internal/errs"
)

// Format is the version of this layout.
const Format = 1

// Meta describes a stored graph. It holds only numbers and booleans, as wide as msgpack's,
// because the decoder trusts a damaged length and wraps what does not fit.
type Meta struct {
	Format uint64 `msgpack:"format"`
	// ID is drawn at random for each load, so that results of another graph never pass for its own.
	ID       uint64 `msgpack:"id"`
	Vertices uint64 `msgpack:"vertices"`
	Edges    uint64 `msgpack:"edges"`
	// Weight is the sum of all weighted degrees.
	Weight   float64 `msgpack:"weight"`
	Weighted bool    `msgpack:"weighted"`
	// Indexed says that the graph has its postings, and Described that it has a schema.
	Indexed   bool `msgpack:"indexed"`
	Described bool `msgpack:"described"`
	// Endings says that the postings include those of the ends of words.
	Endings bool `msgpack:"endings"`
}

// Encode returns the value of MetaKey.
func (m Meta) Encode() ([]byte, error) { return msgpack.Marshal(m) }

// DecodeMeta reads the value of MetaKey, and refuses a newer format.
func DecodeMeta(value []byte) (Meta, error) {
	var m Meta
	err := msgpack.Unmarshal(value, &m)
	if m.Format > Format {
		return m, errs.Newf(errs.ErrNewerFormat, "it has format %d and this heatwalk reads up to %d; upgrade heatwalk", m.Format, Format)
	}
	if err != nil || m.Format == 0 {
		return m, errs.Newf(errs.ErrCorrupt, "the graph's metadata is missing or does not decode")
	}
	return m, nil
}
