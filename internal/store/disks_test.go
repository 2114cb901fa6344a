package store_test

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"

	"github.com/heatwalk/heatwalk/internal/disk"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// realDisk keeps real folders, which can be moved and which the library can open.
// It skips syncs, since only a power loss would show their effect.
var realDisk = disk.Intercepted(func(fsys vfs.FS) vfs.FS { return unsynced{fsys} })

// interceptingReal is realDisk, but asks intercept before each operation.
func interceptingReal(intercept func(errorfs.Op) error) disk.Disk {
	return disk.Intercepted(func(fsys vfs.FS) vfs.FS {
		return errorfs.Wrap(unsynced{fsys}, errorfs.InjectorFunc(intercept))
	})
}

type unsynced struct{ vfs.FS }

func (u unsynced) Create(path string, category vfs.DiskWriteCategory) (vfs.File, error) {
	return withoutSyncs(u.FS.Create(path, category))
}

func (u unsynced) OpenReadWrite(path string, category vfs.DiskWriteCategory, o ...vfs.OpenOption) (vfs.File, error) {
	return withoutSyncs(u.FS.OpenReadWrite(path, category, o...))
}

func (u unsynced) OpenDir(path string) (vfs.File, error) { return withoutSyncs(u.FS.OpenDir(path)) }

func withoutSyncs(file vfs.File, err error) (vfs.File, error) {
	if err != nil {
		return nil, err
	}
	return unsyncedFile{file}, nil
}

type unsyncedFile struct{ vfs.File }

func (unsyncedFile) Sync() error     { return nil }
func (unsyncedFile) SyncData() error { return nil }

// intercepting returns a disk in memory that asks intercept before each operation.
func intercepting(mem *vfs.MemFS, intercept func(errorfs.Op) error) disk.Disk {
	return disk.On(errorfs.Wrap(mem, errorfs.InjectorFunc(intercept)))
}

func isWrite(op errorfs.Op) bool { return op.Kind.ReadOrWrite() == errorfs.OpIsWrite }

func fixturePath(name string) string { return filepath.Join("..", "..", "testdata", name) }

func copyOf(t *testing.T, dir string) string {
	t.Helper()
	copied := filepath.Join(t.TempDir(), "db")
	must.Succeed(t, os.CopyFS(copied, os.DirFS(dir)))
	return copied
}

// overwrite changes a file in place. It does not empty it first, after which ext4 would write it to the disk at once.
func overwrite(t *testing.T, path, content string) {
	t.Helper()
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o644)
	must.Succeed(t, err)
	_, err = file.WriteString(content)
	must.Succeed(t, errors.Join(err, file.Truncate(int64(len(content))), file.Close()))
}

// aFolder stands for the content of one.
const aFolder = "(a folder)"

// contentsOf returns everything under dir, by its path from there.
func contentsOf(t *testing.T, dir string) map[string]string {
	t.Helper()
	contents := map[string]string{}
	must.Succeed(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || name == "." {
			return err
		}
		content := []byte(aFolder)
		if !entry.IsDir() {
			content, err = os.ReadFile(filepath.Join(dir, name))
		}
		contents[name] = string(content)
		return err
	}))
	return contents
}

// putBack writes what contentsOf returned over whatever is in dir, as cp does.
func putBack(t *testing.T, dir string, contents map[string]string) {
	t.Helper()
	must.Succeed(t, os.MkdirAll(dir, 0o777))
	for _, name := range slices.Sorted(maps.Keys(contents)) {
		path := filepath.Join(dir, name)
		if contents[name] == aFolder {
			must.Succeed(t, os.MkdirAll(path, 0o777))
		} else {
			overwrite(t, path, contents[name])
		}
	}
}

func generationsIn(t *testing.T, dir string) []string {
	t.Helper()
	generations, err := filepath.Glob(filepath.Join(dir, "graph-*"))
	must.Succeed(t, err)
	return generations
}
