package heatwalk

import (
	"cmp"
	"context"
	"encoding/binary"
	"strings"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/budget"
)

// packedNames is many names in two allocations, for results and their cache entries.
type packedNames struct {
	Text string
	// Lengths has two bytes for each name.
	Lengths []byte
}

func (p packedNames) split() []string {
	names, text := make([]string, len(p.Lengths)/2), p.Text
	for i := range names {
		length := min(int(binary.LittleEndian.Uint16(p.Lengths[2*i:])), len(text))
		names[i], text = text[:length], text[length:]
	}
	return names
}

func readNames(ctx context.Context, r *adjacency.Reader, vertices []uint32, account *budget.Account) (packedNames, error) {
	// A string's header and a length for each.
	if err := account.Reserve(18 * int64(len(vertices))); err != nil {
		return packedNames{}, err
	}
	var text strings.Builder
	var refused error
	lengths := make([]byte, 0, 2*len(vertices))
	err := r.Names(ctx, vertices, func(_ int, name []byte) {
		if refused == nil && text.Len()+len(name) > text.Cap() {
			more := max(len(name), 4*len(vertices))
			refused = account.Reserve(int64(2*text.Cap() + more))
			if refused == nil {
				text.Grow(more)
			}
		}
		if refused == nil {
			text.Write(name)
			lengths = binary.LittleEndian.AppendUint16(lengths, uint16(len(name)))
		}
	})
	return packedNames{text.String(), lengths}, cmp.Or(err, refused)
}
