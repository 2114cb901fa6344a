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

	"github.com/heatwalk/heatwalk/internal/disk"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/store/folder"
	"github.com/heatwalk/heatwalk/kv/pebblekv"
)

// A seal lists a generation's files as they were built. Pebble checks only the
// bytes that it uses, so a seal is how a check or a backup can vouch for them all.

const (
	sealName    = "checksums"
	longestSeal = 16 << 20
)

// missing marks the absence of a graph's file as damage.
func missing(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return errs.Newf(errs.ErrCorrupt, "%w", err)
	}
	return err
}

// digest copies a file to w, and describes it.
func digest(ctx context.Context, name string, file io.Reader, w io.Writer, advance func(int64)) (f folder.File, err error) {
	hash, buffer := xxh3.New(), make([]byte, 64<<10)
	for n := int64(1); n > 0; f.Size += n {
		if n, err = io.CopyBuffer(io.MultiWriter(hash, w), io.LimitReader(file, 4<<20), buffer); err != nil {
			return f, err
		}
		advance(n)
		if ctx.Err() != nil {
			return f, ctx.Err()
		}
	}
	return folder.File{Checksum: hash.Sum64(), Size: f.Size, Name: name}, nil
}

func describeFile(ctx context.Context, d disk.Disk, dir, name string) (folder.File, error) {
	file, err := d.Open(filepath.Join(dir, name))
	if err != nil {
		return folder.File{}, err
	}
	f, err := digest(ctx, name, file, io.Discard, func(int64) {})
	return f, errors.Join(err, file.Close())
}

func describeFiles(ctx context.Context, d disk.Disk, dir string) (files []folder.File, err error) {
	names, err := d.List(dir)
	if err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(slices.Values(names)) {
		if name == pebblekv.LockName {
			continue
		}
		file, err := describeFile(ctx, d, dir, name)
		if err != nil {
			return nil, err
		}
		files = append(files, file)
	}
	return files, nil
}

func totalSize(files []folder.File) (total int64) {
	for _, f := range files {
		total += f.Size
	}
	return total
}

func encodeSeal(files []folder.File) (content []byte) {
	for _, f := range files {
		content = f.AppendTo(content)
	}
	return fmt.Appendf(content, "%016x\n", xxh3.Hash(content))
}

// writeSeal also syncs the folder.
func writeSeal(d disk.Disk, dir string, files []folder.File) error {
	return d.ReplaceFile(filepath.Join(dir, sealName), encodeSeal(files))
}

func readSeal(d disk.Disk, dir string) (files []folder.File, err error) {
	path := filepath.Join(dir, sealName)
	content, err := d.ReadFile(path, longestSeal)
	if err != nil {
		return nil, missing(err)
	}
	for line := range strings.Lines(string(content)) {
		if f, ok := folder.ParseFile(line); ok {
			files = append(files, f)
		}
	}
	if !bytes.Equal(encodeSeal(files), content) {
		return nil, errs.Newf(errs.ErrCorrupt, "%s fails its own checksum", path)
	}
	return files, nil
}
