//go:build linux || darwin

package disk

import (
	"io/fs"
	"os"
	"sync/atomic"
	"syscall"

	"github.com/cockroachdb/pebble/v2/vfs"
	"golang.org/x/sys/unix"
)

// openFolder is a vfs.FS that names each file relative to an open folder. It is not
// an os.Root, which would refuse a store that is made of symbolic links.
type openFolder struct {
	vfs.FS // only for its work on paths
	dir    string
	handle atomic.Pointer[os.File]
	// owner is who gets the files that are created, if that is not their creator.
	owner atomic.Pointer[unix.Stat_t]
}

func (p *Pinned) open(d Disk) error {
	handle, err := os.OpenFile(p.Dir, os.O_RDONLY|unix.O_DIRECTORY, 0)
	if err != nil {
		return err
	}
	p.folder = &openFolder{FS: vfs.Default, dir: p.Dir}
	p.folder.handle.Store(handle)
	p.Disk = On(p.folder)
	if d.intercept != nil {
		p.Disk = On((*d.intercept)(p.folder))
	}
	return nil
}

// Adopt makes the folder of another Pinned this one's, and closes the other.
func (p *Pinned) Adopt(other *Pinned) {
	if p.folder != nil {
		adopted := other.folder.handle.Load()
		other.folder.handle.Store(p.folder.handle.Swap(adopted))
		p.folder.owner.Store(other.folder.owner.Load())
	}
	_ = other.Close() // a folder has nothing to flush
}

// Moved reports whether Place no longer leads to the folder.
func (p *Pinned) Moved() bool {
	if p.folder == nil {
		return false
	}
	opened, openedErr := p.folder.handle.Load().Stat()
	there, thereErr := os.Stat(p.Place)
	return openedErr != nil || thereErr != nil || !os.SameFile(opened, there)
}

// ActForOwner makes the files that are created from now on belong to the folder's owner, or
// if that is root, to the owner of a file in it. It reports whether they will: only that user
// and root can see to it.
func (p *Pinned) ActForOwner(file string) bool {
	if p.folder == nil {
		return true
	}
	owner, err := p.folder.stat(p.Dir)
	if err == nil && owner.Uid == 0 {
		owner, err = p.folder.stat(file)
	}
	user := os.Geteuid()
	switch {
	case err != nil:
		return false
	case int(owner.Uid) == user:
		return true
	case user == 0:
		p.folder.owner.Store(&owner.Stat_t)
		return true
	}
	return false
}

// Close releases the folder. Files that are open stay so.
func (p *Pinned) Close() error {
	if p.folder == nil {
		return nil
	}
	return p.folder.handle.Load().Close()
}

func stampOf(info fs.FileInfo) Stamp {
	// Copying can set a file's time of modification, but not the time of its last change.
	switch stat := info.Sys().(type) {
	case *unix.Stat_t:
		return Stamp{File: stat.Ino, Size: stat.Size, changed: stat.Ctim.Nano()}
	case *syscall.Stat_t:
		return Stamp{File: stat.Ino, Size: stat.Size, changed: info.ModTime().UnixNano()}
	}
	return portableStamp(info)
}
