package resultcache

import (
	"encoding/hex"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heatwalk/heatwalk/internal/disk"
)

// A result for the whole graph is too large for the ring, and too dear to be pushed out by
// queries. So it has a file of its own, whose reader must check it.
const mostFiles = 8

func (c *Cache) pathOf(key []byte) string { return c.Path + "." + hex.EncodeToString(key[:16]) }

// GetFile opens the file of a key, or returns nil.
func (c *Cache) GetFile(key []byte) (_ disk.ReadableFile, size int64) {
	info, err := c.Disk.Stat(c.pathOf(key))
	if err != nil {
		return nil, 0
	}
	file, err := c.Disk.OpenForReading(c.pathOf(key))
	if err != nil {
		return nil, 0
	}
	return file, info.Size()
}

// PutFile keeps a file under a key, whatever its size. Earlier ones stay as far as they fit in the limit beside it.
func (c *Cache) PutFile(key []byte, fill func(io.Writer) error) {
	if !c.makeDir() {
		return
	}
	path := c.pathOf(key)
	err := c.Disk.WriteFile(path, fill)
	// As with the ring, a generation that is still there now will take the file with it.
	if err != nil || !c.hasGeneration() {
		_ = c.Disk.Remove(path)
		return
	}
	files := c.files()
	isNew := func(file fs.FileInfo) bool { return file.Name() == filepath.Base(path) }
	var bytes int64
	if i := slices.IndexFunc(files, isNew); i >= 0 {
		bytes = files[i].Size()
	}
	for i, file := range slices.DeleteFunc(files, isNew) {
		bytes += file.Size()
		if i+1 >= mostFiles || bytes > c.Limit {
			_ = c.Disk.Remove(filepath.Join(filepath.Dir(c.Path), file.Name()))
		}
	}
}

// files lists them, the newest first.
func (c *Cache) files() (files []fs.FileInfo) {
	dir := filepath.Dir(c.Path)
	names, _ := c.Disk.List(dir)
	for _, name := range names {
		if info, err := c.Disk.Stat(filepath.Join(dir, name)); err == nil && strings.HasPrefix(name, filepath.Base(c.Path)+".") {
			files = append(files, info)
		}
	}
	slices.SortFunc(files, func(a, b fs.FileInfo) int { return b.ModTime().Compare(a.ModTime()) })
	return files
}
