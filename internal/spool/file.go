package spool

import (
	"errors"
	"io"
	"os"
)

// File is a scratch file: written from the start, read anywhere, and gone once it is closed.
type File = interface {
	io.Writer
	io.ReaderAt
	io.Closer
}

// TempFile creates a scratch file that belongs to no store. If dir is "" it is in the system's temporary folder.
func TempFile(dir string) (File, error) {
	file, err := os.CreateTemp(dir, "heatwalk-")
	if err != nil {
		return nil, err
	}
	return Unlink(file, func() error { return os.Remove(file.Name()) }), nil
}

// Unlink makes a scratch file of a new one. Where an open file can lose its name, not even a kill
// then leaves it behind. Elsewhere it is removed when it is closed.
func Unlink(file File, remove func() error) File {
	if remove() == nil {
		return file
	}
	return namedFile{file, remove}
}

type namedFile struct {
	File
	remove func() error
}

func (f namedFile) Close() error { return errors.Join(f.File.Close(), f.remove()) }
