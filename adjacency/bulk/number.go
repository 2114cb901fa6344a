package bulk

import (
	"encoding/binary"
	"strconv"

	"github.com/heatwalk/heatwalk/adjacency/internal/layout"
	"github.com/heatwalk/heatwalk/internal/spool"
)

// vertexOrder is the vertices in the order of their final numbers.
type vertexOrder struct {
	degrees     layout.Runs
	names       *spool.Spool
	provisional *spool.Spool
}

// orderVertices sorts the vertices by falling degree and then by name. It
// consumes names and degrees, which are in provisional order.
func (l *load) orderVertices(names, degrees *spool.Spool) (*vertexOrder, error) {
	vertices := l.counts.Vertices
	advance := l.phase("number", "vertices", 2*vertices)
	sorted := newTextSorter(l.scratch, l.memory, vertices, names.Size()+vertices*orderKeyOverhead)
	defer sorted.close()
	var key []byte
	nameReader, degreeReader := names.Read(), degrees.Read()
	for v := range uint32(vertices) {
		name, err := nameReader.Text()
		if err != nil {
			return nil, err
		}
		degree, err := degreeReader.Number()
		if err != nil {
			return nil, err
		}
		key = appendOrderKey(key[:0], degree, name)
		if err := sorted.add(key, v); err != nil {
			return nil, err
		}
		advance(1)
	}
	names.Remove()
	degrees.Remove()

	order := &vertexOrder{names: l.NewSpool(), provisional: l.NewSpool()}
	var name []byte
	err := sorted.drain(func(key []byte, provisional uint32) error {
		var degree uint32
		degree, name = decodeOrderKey(name[:0], key)
		order.degrees.Add(degree)
		advance(1)
		if err := order.names.WriteText(name); err != nil {
			return err
		}
		return order.provisional.WriteNumber(provisional)
	})
	return order, err
}

// An order key is the degree with its bits inverted, one of these tags, and the
// name. Within a degree, integers thus come first, in numeric order, and other
// names follow in byte order.
const (
	integerName = iota
	textName

	orderKeyOverhead = 4 + 1 + 8
)

func appendOrderKey(dst []byte, degree uint32, name []byte) []byte {
	dst = binary.BigEndian.AppendUint32(dst, ^degree)
	if n, ok := parseInteger(name); ok {
		return binary.BigEndian.AppendUint64(append(dst, integerName), uint64(n)^1<<63)
	}
	return append(append(dst, textName), name...)
}

// decodeOrderKey returns the key's degree, and its name appended to dst.
func decodeOrderKey(dst, key []byte) (degree uint32, name []byte) {
	degree = ^binary.BigEndian.Uint32(key)
	if key[4] == integerName {
		return degree, strconv.AppendInt(dst, int64(binary.BigEndian.Uint64(key[5:])^1<<63), 10)
	}
	return degree, append(dst, key[5:]...)
}

// parseInteger accepts up to 18 digits, written as strconv would write them:
// "007" and "+7" are names of their own.
func parseInteger(name []byte) (n int64, ok bool) {
	digits, sign := name, int64(1)
	if len(name) > 0 && name[0] == '-' {
		digits, sign = name[1:], -1
	}
	if len(digits) == 0 || len(digits) > 18 || digits[0] == '0' && len(name) > 1 {
		return 0, false
	}
	for _, digit := range digits {
		if digit-'0' > 9 {
			return 0, false
		}
		n = 10*n + int64(digit-'0')
	}
	return sign * n, true
}
