package store

import (
	"context"
	"errors"
	"io"
	"path/filepath"
	"slices"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/progress"
	"github.com/heatwalk/heatwalk/internal/store/folder"
)

// openFiles is every file of a version, opened afresh. A writer may delete them meanwhile.
type openFiles struct {
	version *version
	sealed  []folder.File
	// fixed is the sealed files and the tables, and content has each of them.
	fixed   []folder.File
	content []io.ReadCloser
	journal *journal
}

// withFiles runs work on the files of the newest version.
func (s *Store) withFiles(ctx context.Context, work func(*openFiles) error) error {
	var failed folder.Marker
	var failure error
	for {
		v, err := s.follow(ctx)
		if err != nil {
			return err
		}
		v.release() // only what it says about its files is used
		if v.marker().Equal(failed) {
			return failure
		}
		files := &openFiles{version: v}
		failed, failure = v.marker(), files.open(s)
		if failure == nil {
			defer files.close()
			return work(files)
		}
		files.close()
	}
}

func (o *openFiles) open(s *Store) (err error) {
	v := o.version
	if o.journal, err = openJournal(s.folder.Disk, v.path(v.journal)); err != nil {
		return err
	}
	if o.sealed, err = readSeal(s.folder.Disk, v.generation.dir); err != nil {
		return err
	}
	o.fixed = slices.Concat(v.marker().Tables, o.sealed)
	for _, f := range o.fixed {
		content, err := s.folder.Disk.Open(v.path(f.Name))
		if err != nil {
			return missing(err)
		}
		o.content = append(o.content, content)
	}
	return nil
}

// close ignores errors, since the files were only read.
func (o *openFiles) close() {
	for _, content := range o.content {
		_ = content.Close()
	}
	if o.journal != nil {
		_ = o.journal.Close()
	}
}

// copyAll checks each file while it copies it to the writer that create makes for it.
func (o *openFiles) copyAll(ctx context.Context, advance func(int64), create func(name string, fill func(io.Writer) error) error) error {
	v := o.version
	for i, f := range o.fixed {
		err := create(f.Name, func(w io.Writer) error {
			found, err := digest(ctx, f.Name, o.content[i], w, advance)
			switch {
			case err != nil || found == f:
				return err
			case found.Size != f.Size:
				return errs.Newf(errs.ErrCorrupt, "%s has %d bytes, and was written with %d", v.path(f.Name), found.Size, f.Size)
			}
			return errs.Newf(errs.ErrCorrupt, "%s fails its checksum", v.path(f.Name))
		})
		if err != nil {
			return err
		}
	}
	return create(v.journal, func(w io.Writer) error { return o.journal.copyTo(w, v.start(), v.upTo) })
}

// VerifyFiles reads every byte of the newest version from disk, and checks it.
func (s *Store) VerifyFiles(ctx context.Context, report progress.Func) error {
	if _, err := s.folder.ReadMarker(); errors.Is(err, errs.ErrNoStore) {
		return errs.Newf(errs.ErrCorrupt, "the marker file is missing from %s", s.folder.Path())
	} else if err != nil {
		return err
	}
	return s.life.reporting(ctx, report, func(ctx context.Context, report progress.Func) error {
		return s.withFiles(ctx, func(files *openFiles) error {
			discard := func(_ string, fill func(io.Writer) error) error { return fill(io.Discard) }
			return files.copyAll(ctx, progress.Start(report, "files", "bytes", totalSize(files.fixed)), discard)
		})
	})
}

// Backup copies the newest version into a new store, and checks what it copies.
func (s *Store) Backup(ctx context.Context, dest string, report progress.Func) (err error) {
	f, err := folder.Open(s.Disk, dest, folder.Create)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, f.Close()) }()
	if f.Marker().Generation != "" {
		return errs.Newf(errs.ErrExists, "%s is a store, and a backup needs a new or empty folder", dest)
	}
	return s.life.reporting(ctx, report, func(ctx context.Context, report progress.Func) error {
		return s.withFiles(ctx, func(files *openFiles) error {
			m := files.version.marker()
			m.Generation = folder.NewGeneration().Generation
			return f.Install(m, func(dir string) error {
				if err := f.Disk.MakeDir(dir); err != nil {
					return err
				}
				create := func(name string, fill func(io.Writer) error) error {
					return f.Disk.WriteFile(filepath.Join(dir, name), fill)
				}
				if err := files.copyAll(ctx, progress.Start(report, "copy", "bytes", totalSize(files.fixed)), create); err != nil {
					return err
				}
				return writeSeal(f.Disk, dir, files.sealed)
			})
		})
	})
}
