// Package resultcache keeps query results in one file of a fixed greatest size.
//
// The file is a header, an index, and a ring in which new entries overwrite the
// oldest. Processes share it without any lock. Where two write at once, an entry
// fails its checksum and is lost, and that is all.
//
// It is best effort. When it is full, read-only or damaged, a lookup misses and
// a write is dropped; neither is ever an error.
package resultcache

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"io/fs"
	"path/filepath"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/heatwalk/heatwalk/internal/disk"
	"github.com/heatwalk/heatwalk/internal/snapshot"
)

// Cache is the results of one generation. It holds no file open, and is safe for concurrent use.
type Cache struct {
	Disk disk.Disk
	Path string
	// Generation is a folder. Once that is gone, the file is not created again.
	Generation string
	// Limit is the size of a file that it creates, and the most that it makes any file grow to.
	Limit int64
	// Owner starts again if the file was created with another limit.
	Owner bool
	// Stranger does not make the cache's folder, which the store's owner could then not empty.
	Stranger bool

	writing sync.Mutex
}

const (
	headerBytes = 24
	// A bucket of the index has four slots. A slot is a tag from the key's hash, above positionBits of its entry's position.
	slotBytes, bucketBytes = 8, 32
	positionBits           = 48
	// The index takes this share of the file, which is a slot for each KiB.
	indexShare = 128
	// An entry has its length and its checksum before its key and value.
	entryHeadBytes = 12
)

// header describes the file. A position counts all the bytes that have ever been
// written to the ring, from 1, so it also tells whether an entry is still there.
type header struct{ limit, next int64 }

func (h header) buckets() int64   { return h.limit/indexShare/bucketBytes + 1 }
func (h header) ringStart() int64 { return headerBytes + h.buckets()*bucketBytes }
func (h header) ringBytes() int64 { return h.limit - h.ringStart() }

func (h header) offsetOf(position int64) int64 { return h.ringStart() + position%h.ringBytes() }

// age returns how many bytes have been written since the entry of a slot, or more than the ring holds if there is none.
func (h header) age(slot uint64) int64 {
	if position := int64(slot % (1 << positionBits)); position > 0 && position < h.next {
		return h.next - position
	}
	return h.limit
}

func (h header) encode() []byte {
	b := binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(nil, uint64(h.limit)), uint64(h.next))
	return binary.LittleEndian.AppendUint64(b, xxh3.Hash(b))
}

// read fills p. What lies beyond the end of the file, or cannot be read, is zero.
func read(file io.ReaderAt, p []byte, offset int64) []byte {
	n, _ := file.ReadAt(p, offset)
	clear(p[n:])
	return p
}

func readHeader(file io.ReaderAt) (h header, ok bool) {
	// Another process may be in the middle of writing it.
	for attempt := 0; attempt < 3 && !ok; attempt++ {
		b := read(file, make([]byte, headerBytes), 0)
		h = header{int64(binary.LittleEndian.Uint64(b)), int64(binary.LittleEndian.Uint64(b[8:]))}
		ok = bytes.Equal(h.encode(), b) && h.ringBytes() > 0
	}
	return h, ok
}

// findSlot returns the slot that has the key's tag. If none has, it returns the place of the oldest, and 0.
func (h header) findSlot(file io.ReaderAt, key []byte) (offset int64, tag, slot uint64) {
	hash := xxh3.Hash(key)
	start, oldest := headerBytes+int64(hash%uint64(h.buckets()))*bucketBytes, int64(-1)
	tag = hash >> positionBits << positionBits
	bucket := read(file, make([]byte, bucketBytes), start)
	for i := int64(0); i < bucketBytes; i += slotBytes {
		slot := binary.LittleEndian.Uint64(bucket[i:])
		if age := h.age(slot); age <= h.ringBytes() && (slot^tag)>>positionBits == 0 {
			return start + i, tag, slot
		} else if age > oldest {
			offset, oldest = start+i, age
		}
	}
	return offset, tag, 0
}

// Get returns the value stored under key, or nil.
func (c *Cache) Get(ctx context.Context, key []byte) []byte {
	file, err := c.Disk.OpenForReading(c.Path)
	if err != nil {
		return nil
	}
	defer func() { _ = file.Close() }()
	h, ok := readHeader(file)
	if !ok {
		return nil
	}
	_, _, slot := h.findSlot(file, key)
	if slot == 0 {
		return nil
	}
	offset := h.offsetOf(h.next - h.age(slot))
	head := read(file, make([]byte, entryHeadBytes), offset)
	length := int64(binary.LittleEndian.Uint32(head))
	if length > min(h.age(slot), longestEntry) {
		return nil
	}
	entry := read(file, make([]byte, length), offset+entryHeadBytes)
	value, found := bytes.CutPrefix(entry, key)
	if !found || xxh3.Hash(entry) != binary.LittleEndian.Uint64(head[4:]) {
		return nil
	}
	if h.age(slot) > h.ringBytes()/2 {
		c.Put(ctx, key, value) // so that what is in use stays
	}
	return value
}

const longestEntry = 2 << 20

// Put stores value under key, unless it would take more than a quarter of the cache. All keys are of one length.
func (c *Cache) Put(_ context.Context, key, value []byte) {
	c.writing.Lock()
	defer c.writing.Unlock()
	file, h, err := c.openForWriting()
	if err != nil {
		return
	}
	defer func() { _ = file.Close() }()
	entry := append(append(make([]byte, entryHeadBytes, entryHeadBytes+len(key)+len(value)), key...), value...)
	binary.LittleEndian.PutUint32(entry, uint32(len(entry)-entryHeadBytes))
	binary.LittleEndian.PutUint64(entry[4:], xxh3.Hash(entry[entryHeadBytes:]))
	size, position := int64(len(entry)), h.next
	if size > min(h.ringBytes()/4, longestEntry) {
		return
	}
	if left := h.limit - h.offsetOf(position); size > left {
		position += left
	}
	if h.offsetOf(position)+size > c.Limit {
		return
	}
	h.next = position + size
	offset, tag, _ := h.findSlot(file, key)
	// The header goes first, to claim the room before another process does.
	_, _ = file.WriteAt(h.encode(), 0)
	if _, err := file.WriteAt(entry, h.offsetOf(position)); err == nil {
		_, _ = file.WriteAt(binary.LittleEndian.AppendUint64(nil, tag|uint64(position)), offset)
	}
}

func (c *Cache) openForWriting() (disk.UpdatableFile, header, error) {
	file, err := c.Disk.OpenForUpdate(c.Path)
	if errors.Is(err, fs.ErrNotExist) && c.makeDir() || errors.Is(err, fs.ErrPermission) && c.removeStrangers() {
		file, err = c.Disk.OpenForUpdate(c.Path)
	}
	if err != nil {
		return nil, header{}, err
	}
	h, ok := readHeader(file)
	if ok && (h.limit == c.Limit || !c.Owner) && h.next < 1<<(positionBits-1) {
		return file, h, nil
	}
	if n, _ := file.ReadAt(make([]byte, 1), 0); n > 0 {
		if err := errors.Join(file.Close(), c.Disk.Remove(c.Path)); err != nil {
			return nil, h, err
		}
		if file, err = c.Disk.OpenForUpdate(c.Path); err != nil {
			return nil, h, err
		}
	}
	// Whoever deletes the generation deletes this file next. So if the generation
	// is still there now that the file is, no result can outlive it.
	h = header{c.Limit, 1}
	if h.ringBytes() <= 0 || !c.hasGeneration() {
		return nil, h, errors.Join(fs.ErrNotExist, file.Close(), c.Disk.Remove(c.Path))
	}
	return file, h, nil
}

// makeDir reports whether the cache's folder is there, and may get new files.
func (c *Cache) makeDir() bool {
	dir := filepath.Dir(c.Path)
	if c.Stranger {
		_, err := c.Disk.Stat(dir)
		return err == nil && c.hasGeneration()
	}
	return c.hasGeneration() && c.Disk.MakeDir(dir) == nil
}

// removeStrangers removes a file that another user has made, and this one cannot write to.
func (c *Cache) removeStrangers() bool { return !c.Stranger && c.Disk.Remove(c.Path) == nil }

func (c *Cache) hasGeneration() bool {
	_, err := c.Disk.Stat(c.Generation)
	return err == nil
}

// Stats counts the entries, and the bytes of all the files in the cache's folder.
func (c *Cache) Stats(context.Context) (stats snapshot.CacheStats, _ error) {
	stats.Limit = max(c.Limit, 0)
	stats.Bytes, _ = c.Disk.Size(filepath.Dir(c.Path)) // a missing folder is an empty cache
	stats.Entries = int64(len(c.files()))
	file, err := c.Disk.OpenForReading(c.Path)
	if err != nil {
		return stats, nil
	}
	h, ok := readHeader(file)
	buffer := make([]byte, 64<<10)
	for offset := int64(headerBytes); ok && offset < h.ringStart(); offset += int64(len(buffer)) {
		slots := read(file, buffer[:min(int64(len(buffer)), h.ringStart()-offset)], offset)
		for ; len(slots) > 0; slots = slots[slotBytes:] {
			if h.age(binary.LittleEndian.Uint64(slots)) <= h.ringBytes() {
				stats.Entries++
			}
		}
	}
	return stats, file.Close()
}

// Clear removes every entry.
func (c *Cache) Clear(context.Context) error {
	c.writing.Lock()
	defer c.writing.Unlock()
	// The folder itself stays, since another process may be creating a file in it.
	dir := filepath.Dir(c.Path)
	names, err := c.Disk.List(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	for _, name := range names {
		err = errors.Join(err, c.Disk.RemoveAll(filepath.Join(dir, name)))
	}
	return err
}
