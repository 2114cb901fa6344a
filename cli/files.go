package cli

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// writeFile has fill write a file, or standard output for "-".
func (a *app) writeFile(path string, fill func(io.Writer) error) error {
	if path == "-" {
		return fill(a.out)
	}
	return replaceFile(path, fill)
}

// replaceFile has fill write a file. One that is there is replaced only once the new one is complete.
func replaceFile(path string, fill func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	mode := os.FileMode(0o666)
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return fillFile(path, 0, mode, fill) // a pipe or a device
	} else if err == nil {
		mode = info.Mode().Perm()
	}
	partial := fmt.Sprintf("%s.partial-%08x", path, rand.Uint32())
	err := fillFile(partial, os.O_CREATE|os.O_EXCL, mode, fill)
	if err == nil {
		err = os.Rename(partial, path)
	}
	if err != nil {
		_ = os.Remove(partial) // it may not have been created
		if failed, ok := errors.AsType[*os.PathError](err); ok && failed.Path == partial {
			return fmt.Errorf("writing %s: %w", path, failed.Err)
		}
	}
	return err
}

func fillFile(path string, flags int, mode os.FileMode, fill func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|flags, mode)
	if err != nil {
		return err
	}
	w := bufio.NewWriterSize(file, 64<<10)
	err = fill(w)
	if err == nil {
		err = w.Flush()
	}
	return errors.Join(err, file.Close())
}

// checkFolderOf refuses, before some long work, a file that could not be created after it.
func checkFolderOf(path string) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return fmt.Errorf("writing %s: it is a folder", path)
	}
	if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
		return fmt.Errorf("writing %s: there is no folder %s", path, filepath.Dir(path))
	}
	return nil
}
