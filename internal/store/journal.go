package store

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"path/filepath"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/kv/pebblekv"
)

const (
	journalName  = "changes"
	journalMagic = "heatwalk"
	headerBytes  = 24
	frameBytes   = 12 // a record's length before it, and its checksum after
)

// journal is the file of a graph's committed changes.
//
// It is not a Pebble log, which takes a damaged or missing tail for a torn write
// and so would silently return an older graph. Its header says how many bytes
// are known to be on disk. Damage within them is an error; only what follows
// them can be torn.
type journal struct {
	disk pebblekv.Disk
	path string

	mu   sync.Mutex             // keeps a check from reading half a header
	file pebblekv.UpdatableFile // nil until the first append
}

// position is the end of a record. Each checksum is seeded with the one before,
// and the first with the graph's identity.
type position struct {
	length   int64
	checksum uint64
}

func newJournal(disk pebblekv.Disk, dir string) *journal {
	return &journal{disk: disk, path: filepath.Join(dir, journalName)}
}

func header(length int64) []byte {
	h := binary.LittleEndian.AppendUint64([]byte(journalMagic), uint64(length))
	return binary.LittleEndian.AppendUint64(h, xxh3.Hash(h))
}

func (p position) frame(record []byte) ([]byte, position) {
	next := position{p.length + int64(len(record)) + frameBytes, xxh3.HashSeed(record, p.checksum)}
	framed := binary.LittleEndian.AppendUint32(make([]byte, 0, len(record)+frameBytes), uint32(len(record)))
	return binary.LittleEndian.AppendUint64(append(framed, record...), next.checksum), next
}

// append makes a record durable after the one that ends at end.
func (j *journal) append(end position, record []byte) (_ position, err error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.file == nil {
		if err := j.startWriting(end); err != nil {
			return end, err
		}
	}
	framed, next := end.frame(record)
	if _, err := j.file.WriteAt(framed, end.length); err != nil {
		return end, err
	}
	if err := j.file.SyncData(); err != nil {
		return end, err
	}
	// The record counts without this, so the next sync is soon enough.
	_, err = j.file.WriteAt(header(next.length), 0)
	return next, err
}

// startWriting opens the file, and writes again the records that the header does
// not cover. If their sync failed, the system may have dropped them from what it
// has to write, and still return them to reads.
func (j *journal) startWriting(end position) error {
	file, err := j.disk.OpenForUpdate(j.path)
	if err != nil {
		return err
	}
	j.file = file
	synced, err := j.readHeader(io.NewSectionReader(file, 0, headerBytes), headerBytes)
	if err != nil || synced >= end.length {
		return err
	}
	_, err = io.Copy(io.NewOffsetWriter(file, synced), io.NewSectionReader(file, synced, end.length-synced))
	return err
}

func (j *journal) close() error {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.file == nil {
		return nil
	}
	return errors.Join(j.file.SyncData(), j.file.Close())
}

// wholeJournal, as a length to read to, is every record that is intact.
const wholeJournal = -1

// read visits the records up to a length, and returns the end of the last.
func (j *journal) read(graphID uint64, upTo int64, visit func(record []byte) error) (end position, err error) {
	info, err := j.disk.Stat(j.path)
	if err != nil {
		return end, missing(err)
	}
	file, err := j.disk.Open(j.path)
	if err != nil {
		return end, missing(err)
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	j.mu.Lock()
	required, err := j.readHeader(file, info.Size())
	j.mu.Unlock()
	if err != nil {
		return end, err
	}
	size := info.Size()
	if upTo != wholeJournal {
		required, size = upTo, min(size, upTo)
	}
	r := bufio.NewReaderSize(file, int(min(size, 64<<10)))
	var record []byte
	for end = (position{headerBytes, graphID}); end.length+frameBytes <= size; {
		var word [4]byte
		if _, err := io.ReadFull(r, word[:]); err != nil {
			return end, err
		}
		length := int64(binary.LittleEndian.Uint32(word[:]))
		if end.length+length+frameBytes > size {
			break
		}
		record = append(record[:0], make([]byte, length+8)...)
		if _, err := io.ReadFull(r, record); err != nil {
			return end, err
		}
		checksum := xxh3.HashSeed(record[:length], end.checksum)
		if checksum != binary.LittleEndian.Uint64(record[length:]) {
			break
		}
		if err := visit(record[:length]); err != nil {
			return end, err
		}
		end = position{end.length + length + frameBytes, checksum}
	}
	if end.length < required {
		return end, errs.Newf(errs.ErrCorrupt, "%s is cut short or fails its checksum after byte %d", j.path, end.length)
	}
	return end, nil
}

func (j *journal) readHeader(file io.Reader, size int64) (length int64, err error) {
	var h [headerBytes]byte
	if size >= headerBytes {
		if _, err := io.ReadFull(file, h[:]); err != nil {
			return 0, err
		}
	}
	length = int64(binary.LittleEndian.Uint64(h[len(journalMagic):]))
	if string(h[:]) != string(header(length)) {
		return 0, errs.Newf(errs.ErrCorrupt, "the header of %s fails its checksum", j.path)
	}
	return length, nil
}

// copyTo writes the records up to end as a journal of its own.
func (j *journal) copyTo(w io.Writer, graphID uint64, end position) error {
	buffered := bufio.NewWriter(w)
	_, _ = buffered.Write(header(end.length)) // the error sticks
	at := position{headerBytes, graphID}
	_, err := j.read(graphID, end.length, func(record []byte) (err error) {
		record, at = at.frame(record)
		_, err = buffered.Write(record)
		return err
	})
	return errors.Join(err, buffered.Flush())
}
