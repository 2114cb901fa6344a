package snapshot

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"io"
	"slices"

	"github.com/vmihailenco/msgpack/v5"
	"github.com/zeebo/xxh3"

	"github.com/heatwalk/heatwalk/internal/disk"
)

// Results is where results are cached. Getting and putting are best effort.
type Results interface {
	Get(ctx context.Context, key []byte) []byte
	Put(ctx context.Context, key, value []byte)
	// GetFile and PutFile are for a result that is as large as the graph. GetFile returns nil for a miss.
	GetFile(key []byte) (file disk.ReadableFile, size int64)
	PutFile(key []byte, fill func(io.Writer) error)
	Stats(ctx context.Context) (CacheStats, error)
	Clear(ctx context.Context) error
}

// CacheStats is the size of a cache. A Limit of 0 is none.
type CacheStats struct{ Entries, Bytes, Limit int64 }

// Entry is a pointer to a struct that can be cached.
type Entry interface {
	// Bytes returns about how long its encoding is.
	Bytes() int
}

const (
	// An entry is copied on its way in and out, outside the memory budget.
	largestEntry = 1 << 20
	// A stored value is a checksum and then msgpack. The decoder allocates whatever
	// a damaged length says, so it sees only what has passed the checksum.
	checksumBytes = 8
)

// Key returns the key of a question about this version, or nil if its answer is not
// to be cached. The question spells out all else that the answer depends on.
func (s Snapshot) Key(question []byte) []byte {
	if !s.Caching || s.Uncommitted {
		return nil
	}
	digest := sha256.Sum256(binary.LittleEndian.AppendUint64(slices.Clip(question), s.Graph.Info().Version))
	return digest[:]
}

// Recall fills in an entry from the cache, and reports whether it was there. The key may be nil.
func (s Snapshot) Recall(ctx context.Context, key []byte, entry Entry) bool {
	if key == nil {
		return false
	}
	value := s.Results.Get(ctx, key)
	return len(value) > checksumBytes &&
		binary.LittleEndian.Uint64(value) == xxh3.Hash(value[checksumBytes:]) &&
		msgpack.Unmarshal(value[checksumBytes:], entry) == nil
}

// Remember puts an entry into the cache, unless the key is nil.
func (s Snapshot) Remember(ctx context.Context, key []byte, entry Entry) {
	if key == nil || entry.Bytes() > largestEntry {
		return
	}
	buffer := bytes.NewBuffer(make([]byte, checksumBytes, entry.Bytes()+256))
	encoder := msgpack.NewEncoder(buffer)
	encoder.UseArrayEncodedStructs(true)
	if encoder.Encode(entry) == nil {
		value := buffer.Bytes()
		binary.LittleEndian.PutUint64(value, xxh3.Hash(value[checksumBytes:]))
		s.Results.Put(ctx, key, value)
	}
}
