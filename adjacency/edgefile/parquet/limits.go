package parquet

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/bits"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/input"
)

// parquet-go allocates whatever the footer and the page headers declare, so
// they are checked here before it sees them.

const (
	maxDepth = 100
	// listedStruct is about what parquet-go spends on an item of a list, such as a column chunk.
	listedStruct = 512
)

var errCutShort = errors.New("it has no footer, so it may be cut short")

// checkFooter returns the memory that the decoded footer will take.
func checkFooter(name string, content io.ReaderAt, size, limit int64) (int64, error) {
	var tail [8]byte
	if n, _ := content.ReadAt(tail[:], size-8); n < len(tail) || string(tail[4:]) != "PAR1" {
		return 0, errCutShort
	}
	length := int64(binary.LittleEndian.Uint32(tail[:]))
	if length > size-12 {
		return 0, errCutShort
	}
	s := newSkipper(io.NewSectionReader(content, size-8-length, length), limit)
	s.cost = 2 * length
	err := s.skip(thrift.STRUCT, 0)
	if s.cost > limit {
		return 0, input.OverBudget(name, "the Parquet footer", limit)
	}
	return s.cost, err
}

// checkPages checks that a row group's columns fit in memory side by side.
func (t *table) checkPages(ctx context.Context, group int, columns []int) error {
	var total int64
	for _, index := range columns {
		pages := t.newPageChecker(group, index)
		switch pages.codec {
		case format.Uncompressed, format.Snappy, format.Gzip, format.Brotli, format.Zstd, format.Lz4Raw:
		case format.Lz4:
			return errors.New("it is compressed with Hadoop's LZ4, which is not supported; write it again with Snappy, zstd or LZ4_RAW")
		default:
			return fmt.Errorf("it is compressed with %s, which is not supported; write it again with Snappy or zstd", pages.codec)
		}
		valueSize := int64(8)
		if kind := t.leaf(index).Node.Type(); kind.Kind() == parquet.FixedLenByteArray {
			valueSize += int64(max(kind.Length(), 0))
		}
		rows := t.file.Metadata().RowGroups[group].NumRows
		var dictionary, largest int64
		for offset, end := pages.offset, pages.end; offset < end; {
			if err := ctx.Err(); err != nil {
				return err
			}
			header, length, err := readPageHeader(io.NewSectionReader(t.content, offset, end-offset))
			if err != nil {
				return damagedPage(offset, err)
			}
			values := int64(max(header.DataPageHeader.V.NumValues, header.DataPageHeaderV2.V.NumValues))
			entries := int64(header.DictionaryPageHeader.V.NumValues)
			if values > rows || entries > int64(header.UncompressedPageSize) || int64(header.CompressedPageSize) > end-offset {
				return damagedPage(offset, errors.New("its header counts more than there is"))
			}
			// A page is held as it was read, as it unpacks, and as values.
			cost := int64(header.CompressedPageSize) + int64(header.UncompressedPageSize) + valueSize*max(values, entries)
			if header.Type == format.DictionaryPage {
				dictionary = max(dictionary, cost)
			} else {
				largest = max(largest, cost)
			}
			offset += length + int64(header.CompressedPageSize)
		}
		total += dictionary + largest
	}
	if total > t.memory {
		return input.OverBudget(t.name, "the size of the Parquet pages", t.memory)
	}
	return nil
}

func (t *table) newPageChecker(group, index int) pageChecker {
	chunk := &t.file.Metadata().RowGroups[group].Columns[index].MetaData
	offset := cmp.Or(chunk.DictionaryPageOffset, chunk.DataPageOffset)
	return pageChecker{
		content: t.content, codec: chunk.Codec, offset: offset, end: offset + chunk.TotalCompressedSize,
		levelWidth: bits.Len(uint(t.leaf(index).MaxDefinitionLevel)), memory: t.memory, buffers: &t.buffers,
	}
}

func readPageHeader(chunk *io.SectionReader) (header *format.PageHeader, length int64, err error) {
	const limit = 1 << 20
	s := newSkipper(io.LimitReader(chunk, limit), limit)
	if err := s.skip(thrift.STRUCT, 0); err != nil {
		return nil, 0, err
	}
	header = new(format.PageHeader)
	r := new(thrift.CompactProtocol).NewReader(bufio.NewReaderSize(io.NewSectionReader(chunk, 0, limit), 256))
	if err := thrift.NewDecoder(r).Decode(header); err != nil {
		return nil, 0, err
	}
	if header.CompressedPageSize < 0 || header.UncompressedPageSize < 0 {
		return nil, 0, errors.New("its size is negative")
	}
	return header, s.offset(), nil
}

// skipper passes over a Thrift value without storing it. If it succeeds, every
// declared length is backed by bytes.
type skipper struct {
	source      *io.LimitedReader
	buffered    *bufio.Reader
	thrift      thrift.Reader
	cost, limit int64
}

func newSkipper(r io.Reader, limit int64) *skipper {
	s := &skipper{source: &io.LimitedReader{R: r, N: limit}, limit: limit}
	s.buffered = bufio.NewReaderSize(s.source, 512)
	s.thrift = new(thrift.CompactProtocol).NewReader(s.buffered)
	return s
}

func (s *skipper) offset() int64 { return s.limit - s.source.N - int64(s.buffered.Buffered()) }

func (s *skipper) skip(kind thrift.Type, depth int) (err error) {
	if depth > maxDepth || s.cost > s.limit {
		return fmt.Errorf("its metadata is too large, or nests deeper than the limit of %d", maxDepth)
	}
	switch kind {
	case thrift.TRUE, thrift.FALSE, thrift.I8:
		_, err = s.thrift.ReadInt8()
	case thrift.I16, thrift.I32, thrift.I64:
		_, err = s.thrift.ReadInt64()
	case thrift.DOUBLE:
		_, err = s.thrift.ReadFloat64()
	case thrift.BINARY:
		var n int
		n, err = s.thrift.ReadLength()
		if err == nil {
			_, err = s.buffered.Discard(n)
		}
	case thrift.LIST:
		var list thrift.List
		list, err = s.thrift.ReadList()
		for ; err == nil && list.Size > 0; list.Size-- {
			s.cost += 16
			if list.Type == thrift.STRUCT {
				s.cost += listedStruct
			}
			err = s.skip(list.Type, depth+1)
		}
	case thrift.STRUCT:
		for err == nil {
			var field thrift.Field
			field, err = s.thrift.ReadField()
			if err != nil || field.Type == thrift.STOP {
				break
			}
			if field.Type != thrift.TRUE && field.Type != thrift.FALSE { // a boolean field has no bytes beyond its type
				err = s.skip(field.Type, depth+1)
			}
		}
	default:
		err = fmt.Errorf("its metadata has the unknown type %d", kind)
	}
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}
