package folder

import (
	"bytes"
	"testing"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

func TestMarker(t *testing.T) {
	const name = "graph-0123456789abcdef"
	sound := encodeMarker(name)
	graph, err := decodeMarker(sound)
	must.Succeed(t, err)
	must.Equal(t, graph, name)
	for i := range sound {
		flipped := bytes.Clone(sound)
		flipped[i] ^= 2
		for _, damaged := range [][]byte{flipped, sound[:i]} {
			_, err := decodeMarker(damaged)
			must.Fail(t, err, errs.ErrCorrupt)
		}
	}
	_, err = decodeMarker(withChecksum([]byte("heatwalk store\nformat 7\nanything\nat all\n")))
	must.Fail(t, err, errs.ErrNewerFormat, "format 7")
	_, err = decodeMarker(encodeMarker("../elsewhere"))
	must.Fail(t, err, errs.ErrCorrupt)
}
