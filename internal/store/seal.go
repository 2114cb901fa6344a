package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/kv/pebblekv"
)

const (
	sealName    = "checksums"
	sealLine    = "%016x %d %s\n"
	sealTail    = "%016x\n"
	longestSeal = 16 << 20
)

// sealedFile is a file of a graph as it was built. Pebble checks only the bytes
// that it uses, so a seal is how a check or a backup can vouch for them all.
type sealedFile struct {
	checksum uint64
	size     int64
	name     string
}

type seal []sealedFile

// missing marks the absence of a graph's file as damage.
func missing(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return errs.Newf(errs.ErrCorrupt, "%w", err)
	}
	return err
}

// digest copies a file to w, and describes it.
func digest(ctx context.Context, disk pebblekv.Disk, dir, name string, w io.Writer, advance func(int64)) (f sealedFile, err error) {
	file, err := disk.Open(filepath.Join(dir, name))
	if err != nil {
		return f, missing(err)
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	hash, buffer := xxh3.New(), make([]byte, 256<<10)
	for n := int64(1); n > 0; f.size += n {
		if n, err = io.CopyBuffer(io.MultiWriter(hash, w), io.LimitReader(file, 4<<20), buffer); err != nil {
			return f, err
		}
		advance(n)
		if ctx.Err() != nil {
			return f, ctx.Err()
		}
	}
	return sealedFile{hash.Sum64(), f.size, name}, nil
}

// check copies the file to w, and fails if it has changed.
func (f sealedFile) check(ctx context.Context, disk pebblekv.Disk, dir string, w io.Writer, advance func(int64)) error {
	found, err := digest(ctx, disk, dir, f.name, w, advance)
	switch {
	case err != nil || found == f:
		return err
	case found.size != f.size:
		return errs.Newf(errs.ErrCorrupt, "%s has %d bytes, and was written with %d", filepath.Join(dir, f.name), found.size, f.size)
	}
	return errs.Newf(errs.ErrCorrupt, "%s fails its checksum", filepath.Join(dir, f.name))
}

func makeSeal(ctx context.Context, disk pebblekv.Disk, dir string) (seal, error) {
	names, err := disk.List(dir)
	if err != nil {
		return nil, err
	}
	var s seal
	for _, name := range slices.Sorted(slices.Values(names)) {
		if name == pebblekv.LockName {
			continue
		}
		file, err := digest(ctx, disk, dir, name, io.Discard, func(int64) {})
		if err != nil {
			return nil, err
		}
		s = append(s, file)
	}
	return s, nil
}

func (s seal) encode() (content []byte) {
	for _, f := range s {
		content = fmt.Appendf(content, sealLine, f.checksum, f.size, f.name)
	}
	return fmt.Appendf(content, sealTail, xxh3.Hash(content))
}

func (s seal) bytes() (total int64) {
	for _, f := range s {
		total += f.size
	}
	return total
}

func readSeal(disk pebblekv.Disk, dir string) (s seal, err error) {
	path := filepath.Join(dir, sealName)
	content, err := disk.ReadFile(path, longestSeal)
	if err != nil {
		return nil, missing(err)
	}
	for line := range strings.Lines(string(content)) {
		var f sealedFile
		if _, err := fmt.Sscanf(line, sealLine, &f.checksum, &f.size, &f.name); err == nil && filepath.Base(f.name) == f.name {
			s = append(s, f)
		}
	}
	if !bytes.Equal(s.encode(), content) {
		return nil, errs.Newf(errs.ErrCorrupt, "%s fails its own checksum", path)
	}
	return s, nil
}

// finish completes a graph's folder with its seal, and the journal that fill writes.
func (s seal) finish(disk pebblekv.Disk, dir string, fill func(io.Writer) error) error {
	if err := disk.WriteFile(filepath.Join(dir, journalName), fill); err != nil {
		return err
	}
	return disk.ReplaceFile(filepath.Join(dir, sealName), s.encode()) // which also syncs the folder
}
