package folder

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"strings"

	"github.com/heatwalk/heatwalk/internal/errs"
)

// Format is the version of the store as a whole. Every later format keeps the
// marker's first two lines and its last, so that it is refused by name.
const Format = 1

const (
	longestMarker = 4 << 10
	markerHead    = "heatwalk store\nformat %d\n"
	markerTail    = "crc32 %08x\n"
	tailLength    = len("crc32 00000000\n")
)

func withChecksum(body []byte) []byte {
	return fmt.Appendf(bytes.Clone(body), markerTail, crc32.ChecksumIEEE(body))
}

func encodeMarker(graph string) []byte {
	return withChecksum(fmt.Appendf(nil, markerHead+"%s\n", Format, graph))
}

func decodeMarker(content []byte) (graph string, err error) {
	body := content[:max(len(content)-tailLength, 0)]
	var format int
	if _, err := fmt.Sscanf(string(body), markerHead, &format); err != nil || !bytes.Equal(withChecksum(body), content) {
		return "", errs.Newf(errs.ErrCorrupt, "the marker file fails its checksum")
	}
	if format > Format {
		return "", errs.Newf(errs.ErrNewerFormat, "it has format %d and this heatwalk reads up to %d; upgrade heatwalk", format, Format)
	}
	graph = strings.TrimSpace(strings.TrimPrefix(string(body), fmt.Sprintf(markerHead, format)))
	if graph != "" && !isGraphName(graph) {
		return "", errs.Newf(errs.ErrCorrupt, "the marker file names no graph")
	}
	return graph, nil
}
