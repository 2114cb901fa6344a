package store

import (
	"context"
	"errors"
	"io"
	"path/filepath"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/store/folder"
)

func byteCounter(progress Progress, phase string, total int64) (advance func(int64)) {
	var done int64
	return func(n int64) {
		done += n
		progress(phase, "bytes", done, total)
	}
}

// VerifyFiles reads every byte of the current version from disk, and checks it.
func (s *Store) VerifyFiles(ctx context.Context, progress Progress) error {
	v := s.pin()
	defer v.release()
	return s.untilClosed(ctx, func(ctx context.Context) error {
		files, err := readSeal(s.Disk, v.dir)
		if err = errors.Join(err, s.folder.CheckMarker()); err != nil {
			return err
		}
		advance := byteCounter(progress, "files", files.bytes())
		for _, file := range files {
			if err := file.check(ctx, s.Disk, v.dir, io.Discard, advance); err != nil {
				return err
			}
		}
		_, err = v.journal.read(v.id, v.upTo.length, func([]byte) error { return ctx.Err() })
		return err
	})
}

// Backup copies the current version into a new store, and checks what it copies.
func (s *Store) Backup(ctx context.Context, dest string, progress Progress) (err error) {
	v := s.pin()
	defer v.release()
	f, err := folder.Open(s.Disk, dest, folder.Create)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, f.Close()) }()
	if f.GraphDir() != "" {
		return errs.Newf(errs.ErrExists, "%s is a store, and a backup needs a new or empty folder", dest)
	}
	return s.untilClosed(ctx, func(ctx context.Context) error {
		return f.Install(func(dir string) error { return s.copy(ctx, v, dir, progress) })
	})
}

func (s *Store) copy(ctx context.Context, v version, dir string, progress Progress) error {
	files, err := readSeal(s.Disk, v.dir)
	if err != nil {
		return err
	}
	if err := s.Disk.MakeDir(dir); err != nil {
		return err
	}
	advance := byteCounter(progress, "copy", files.bytes())
	for _, file := range files {
		err := s.Disk.WriteFile(filepath.Join(dir, file.name), func(w io.Writer) error { return file.check(ctx, s.Disk, v.dir, w, advance) })
		if err != nil {
			return err
		}
	}
	return files.finish(s.Disk, dir, func(w io.Writer) error { return v.journal.copyTo(w, v.id, v.upTo) })
}
