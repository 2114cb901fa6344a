package store

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/heatwalk/heatwalk/internal/disk"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/store/folder"
)

// A journal is the file of a graph's newest commits.
//
// It is not a Pebble log, which takes a damaged or missing tail for a torn write
// and so would silently return an older graph. Its header says how many bytes
// are known to be on disk. Damage within them is an error; only what follows
// them can be torn.

const (
	journalMagic = "heatwalk"
	headerBytes  = 24
	frameBytes   = 12 // a record's length before it, and its checksum after
)

// position is the end of a record. Each checksum is seeded with the one before,
// and the first with the version of the graph below the journal.
type position struct {
	length   int64
	checksum uint64
}

func header(length int64) []byte {
	h := binary.LittleEndian.AppendUint64([]byte(journalMagic), uint64(length))
	return binary.LittleEndian.AppendUint64(h, xxh3.Hash(h))
}

// frame returns the bytes that add a record after p. A nil record has none.
func (p position) frame(record []byte) ([]byte, position) {
	if record == nil {
		return nil, p
	}
	next := position{p.length + int64(len(record)) + frameBytes, xxh3.HashSeed(record, p.checksum)}
	framed := binary.LittleEndian.AppendUint32(make([]byte, 0, len(record)+frameBytes), uint32(len(record)))
	return binary.LittleEndian.AppendUint64(append(framed, record...), next.checksum), next
}

// writeJournal creates a journal of some framed records.
func writeJournal(d disk.Disk, path string, records []byte) error {
	return d.WriteFile(path, func(w io.Writer) error {
		_, err := w.Write(append(header(int64(headerBytes+len(records))), records...))
		return err
	})
}

// journal is one that is open for reading.
type journal struct {
	disk.ReadableFile
	path string
	// committed is the length in its header when it was opened.
	committed int64
}

func openJournal(d disk.Disk, path string) (*journal, error) {
	file, err := d.OpenForReading(path)
	if err != nil {
		return nil, missing(err)
	}
	committed, err := readHeader(file, path)
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return &journal{file, path, committed}, nil
}

func readHeader(file io.ReaderAt, path string) (length int64, err error) {
	// A read can meet the writer half way. Only the same bad bytes twice are damage.
	var h, last [headerBytes]byte
	for attempt := 0; attempt < 2 || h != last; attempt++ {
		time.Sleep(time.Duration(min(attempt, 1)) * time.Millisecond)
		last = h
		if _, err := file.ReadAt(h[:], 0); err != nil && !errors.Is(err, io.EOF) {
			return 0, err
		}
		length = int64(binary.LittleEndian.Uint64(h[len(journalMagic):]))
		if string(h[:]) == string(header(length)) {
			return length, nil
		}
	}
	return 0, errs.Newf(errs.ErrCorrupt, "the header of %s fails its checksum", path)
}

// has reports whether a position is still the end of a record in the file, with the same history.
func (j *journal) has(p position) (bool, error) {
	if p.length == headerBytes {
		return true, nil
	}
	var checksum [8]byte
	n, err := j.ReadAt(checksum[:], p.length-int64(len(checksum)))
	if n < len(checksum) && !errors.Is(err, io.EOF) {
		return false, err
	}
	return n == len(checksum) && binary.LittleEndian.Uint64(checksum[:]) == p.checksum, nil
}

// read visits the records from a position up to a length, and with beyond also all
// that follow and are intact. It returns the end of the last. visit may keep them.
func (j *journal) read(from position, length int64, beyond bool, visit func(record []byte) error) (position, error) {
	limit := length
	if beyond {
		limit = math.MaxInt64
	}
	r, end := bufio.NewReader(io.NewSectionReader(j, from.length, max(limit-from.length, 0))), from
	for {
		record, next, err := readRecord(r, end)
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			break
		}
		if err == nil {
			err = visit(record)
		}
		if err != nil {
			return end, err
		}
		end = next
	}
	if end.length < length {
		return end, errs.Newf(errs.ErrCorrupt, "%s is cut short or fails its checksum after byte %d", j.path, end.length)
	}
	return end, nil
}

// readRecord takes a record that is not intact for the end of the file.
func readRecord(r *bufio.Reader, after position) (record []byte, end position, err error) {
	word, err := r.Peek(4)
	if err != nil {
		return nil, end, err
	}
	size := int64(binary.LittleEndian.Uint32(word)) + frameBytes
	// The size may be damaged, so memory grows only with what is there.
	var framed []byte
	for int64(len(framed)) < size {
		read := len(framed)
		framed = append(framed, make([]byte, min(size-int64(read), 1<<20))...)
		if _, err := io.ReadFull(r, framed[read:]); err != nil {
			return nil, end, err
		}
	}
	record = framed[4 : size-8]
	end = position{after.length + size, xxh3.HashSeed(record, after.checksum)}
	if end.checksum != binary.LittleEndian.Uint64(framed[size-8:]) {
		return nil, end, io.EOF
	}
	return record, end, nil
}

// copyTo writes the records between two positions as a journal of its own.
func (j *journal) copyTo(w io.Writer, start, end position) error {
	buffered := bufio.NewWriter(w)
	_, _ = buffered.Write(header(end.length)) // the error sticks
	at := start
	_, err := j.read(start, end.length, false, func(record []byte) (err error) {
		record, at = at.frame(record)
		_, err = buffered.Write(record)
		return err
	})
	return errors.Join(err, buffered.Flush())
}

// ownJournal is one that is open for its writer.
type ownJournal struct {
	journal
	file disk.UpdatableFile
}

// openForAppending opens a journal whose last commit must end at a position.
func openForAppending(d disk.Disk, path string, end position) (*ownJournal, error) {
	// Opening would create a missing one.
	if _, err := d.Stat(path); err != nil {
		return nil, folder.Displaced(err)
	}
	file, err := d.OpenForUpdate(path)
	if err != nil {
		return nil, err
	}
	j := &ownJournal{journal{ReadableFile: file, path: path}, file}
	j.committed, err = readHeader(file, path)
	var same bool
	if err == nil {
		same, err = j.has(end)
	}
	if errors.Is(err, errs.ErrCorrupt) || err == nil && (!same || j.committed > end.length) {
		err = folder.ErrDisplaced
	}
	if err != nil {
		j.close()
		return nil, err
	}
	return j, nil
}

// close has no error that matters: whatever had to be durable has been synced.
func (j *ownJournal) close() { _ = j.file.Close() }

// append makes some framed records durable, after which the journal has so many bytes.
func (j *ownJournal) append(records []byte, length int64) error {
	start := length - int64(len(records))
	// An earlier writer's last records are written again. If their sync failed, the system
	// may have dropped them from what it has to write, and still return them to reads.
	if j.committed < start {
		unsynced := io.NewSectionReader(j.file, j.committed, start-j.committed)
		if _, err := io.Copy(io.NewOffsetWriter(j.file, j.committed), unsynced); err != nil {
			return err
		}
	}
	if _, err := j.file.WriteAt(records, start); err != nil {
		return err
	}
	if err := j.file.SyncData(); err != nil {
		return err
	}
	// This shows them to readers. After a crash they count without it, so the next sync is soon enough.
	_, err := j.file.WriteAt(header(length), 0)
	return err
}
