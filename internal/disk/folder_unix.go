//go:build linux || darwin

package disk

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/cockroachdb/pebble/v2/vfs"
	"golang.org/x/sys/unix"

	"github.com/heatwalk/heatwalk/internal/errs"
)

// nameOf returns a path as it is from within the folder.
func (f *openFolder) nameOf(path string) (string, error) {
	// This is what Rel gives for the usual path, in a fraction of its time.
	if name, found := strings.CutPrefix(path, f.dir+"/"); found && filepath.IsLocal(name) {
		return name, nil
	}
	name, err := filepath.Rel(f.dir, path)
	if err != nil || !filepath.IsLocal(name) {
		return "", errors.New("not within the store's folder")
	}
	return name, nil
}

// at makes a system call on a path, given as the folder's descriptor and a name.
func (f *openFolder) at(operation, path string, call func(folder int, name string) error) error {
	name, err := f.nameOf(path)
	if err == nil {
		err = withDescriptor(f.handle.Load(), func(folder int) error { return call(folder, name) })
	}
	if err != nil {
		return &fs.PathError{Op: operation, Path: path, Err: err}
	}
	return nil
}

// withDescriptor keeps a file from being closed during a system call, and repeats one that a signal has interrupted.
func withDescriptor(file *os.File, call func(descriptor int) error) error {
	raw, err := file.SyscallConn()
	if err != nil {
		return err
	}
	result := error(unix.EINTR)
	err = raw.Control(func(descriptor uintptr) {
		for errors.Is(result, unix.EINTR) {
			result = call(int(descriptor))
		}
	})
	if err != nil {
		return errs.ErrClosed
	}
	return result
}

func (f *openFolder) openFile(path string, flags int, options ...vfs.OpenOption) (*file, error) {
	var descriptor int
	err := f.at("open", path, func(folder int, name string) (err error) {
		descriptor, err = unix.Openat(folder, name, flags|unix.O_CLOEXEC, 0o666)
		return err
	})
	if err != nil {
		return nil, err
	}
	opened := &file{os.NewFile(uintptr(descriptor), path), uintptr(descriptor)}
	if owner := f.owner.Load(); owner != nil && flags&unix.O_EXCL != 0 {
		_ = opened.Chown(int(owner.Uid), int(owner.Gid)) // some file systems have no owners
	}
	for _, option := range options {
		option.Apply(opened)
	}
	return opened, nil
}

// openOrCreate creates a file only by O_EXCL, so that no file that was there changes its owner.
func (f *openFolder) openOrCreate(path string, flags int) (*file, error) {
	opened, err := f.openFile(path, flags)
	if errors.Is(err, fs.ErrNotExist) {
		opened, err = f.openFile(path, flags|unix.O_CREAT|unix.O_EXCL)
	}
	if errors.Is(err, fs.ErrExist) {
		return f.openFile(path, flags)
	}
	return opened, err
}

// asFile keeps a nil pointer out of the interface.
func asFile(opened *file, err error) (vfs.File, error) {
	if err != nil {
		return nil, err
	}
	return opened, nil
}

func (f *openFolder) Open(path string, options ...vfs.OpenOption) (vfs.File, error) {
	return asFile(f.openFile(path, unix.O_RDONLY, options...))
}

func (f *openFolder) OpenDir(path string) (vfs.File, error) { return f.Open(path) }

func (f *openFolder) OpenReadWrite(path string, _ vfs.DiskWriteCategory, _ ...vfs.OpenOption) (vfs.File, error) {
	return asFile(f.openOrCreate(path, unix.O_RDWR))
}

// Create replaces a file that is there, and does not empty it: a reader may have it open.
func (f *openFolder) Create(path string, _ vfs.DiskWriteCategory) (vfs.File, error) {
	for {
		created, err := f.openFile(path, unix.O_RDWR|unix.O_CREAT|unix.O_EXCL)
		if !errors.Is(err, fs.ErrExist) {
			return asFile(created, err)
		}
		if err := f.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
}

func (f *openFolder) ReuseForWrite(from, to string, category vfs.DiskWriteCategory) (vfs.File, error) {
	if err := f.Rename(from, to); err != nil {
		return nil, err
	}
	return f.OpenReadWrite(to, category)
}

func (f *openFolder) Rename(from, to string) error {
	return f.at("rename", from, func(folder int, name string) error {
		newName, err := f.nameOf(to)
		if err != nil {
			return err
		}
		return unix.Renameat(folder, name, folder, newName)
	})
}

func (f *openFolder) Link(from, to string) error {
	return f.at("link", from, func(folder int, name string) error {
		newName, err := f.nameOf(to)
		if err != nil {
			return err
		}
		return unix.Linkat(folder, name, folder, newName, 0)
	})
}

func (f *openFolder) Remove(path string) error {
	return f.at("remove", path, func(folder int, name string) error {
		fileErr := unix.Unlinkat(folder, name, 0)
		if fileErr == nil {
			return nil
		}
		if err := unix.Unlinkat(folder, name, unix.AT_REMOVEDIR); !errors.Is(err, unix.ENOTDIR) {
			return err
		}
		return fileErr
	})
}

func (f *openFolder) RemoveAll(path string) error {
	err := f.Remove(path)
	if errors.Is(err, unix.ENOTEMPTY) || errors.Is(err, fs.ErrExist) {
		var names []string
		names, err = f.list(path, unix.O_NOFOLLOW)
		for _, name := range names {
			err = errors.Join(err, f.RemoveAll(filepath.Join(path, name)))
		}
		if err != nil {
			return err
		}
		err = f.Remove(path)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

// MkdirAll makes only the last folder of a path, since Disk.MakeDir sees to the others.
func (f *openFolder) MkdirAll(path string, mode os.FileMode) error {
	err := f.at("mkdir", path, func(folder int, name string) error { return unix.Mkdirat(folder, name, uint32(mode)) })
	if errors.Is(err, fs.ErrExist) {
		return nil
	}
	if owner := f.owner.Load(); owner != nil && err == nil {
		_ = f.at("chown", path, func(folder int, name string) error {
			return unix.Fchownat(folder, name, int(owner.Uid), int(owner.Gid), unix.AT_SYMLINK_NOFOLLOW)
		})
	}
	return err
}

func (f *openFolder) List(path string) ([]string, error) { return f.list(path, 0) }

func (f *openFolder) list(path string, flags int) ([]string, error) {
	dir, err := f.openFile(path, unix.O_RDONLY|unix.O_DIRECTORY|flags)
	if err != nil {
		return nil, err
	}
	names, err := dir.Readdirnames(-1)
	return names, errors.Join(err, dir.Close())
}

func (f *openFolder) stat(path string) (*fileInfo, error) {
	info := &fileInfo{path: path}
	return info, f.at("stat", path, func(folder int, name string) error {
		return unix.Fstatat(folder, name, &info.Stat_t, 0)
	})
}

func (f *openFolder) Stat(path string) (vfs.FileInfo, error) {
	info, err := f.stat(path)
	if err != nil {
		return nil, err
	}
	return info, nil
}

// GetDiskUsage gives no sizes for a file system that is mounted read-only, which is neither full nor empty.
func (f *openFolder) GetDiskUsage(path string) (vfs.DiskUsage, error) {
	const readOnly = 1
	var stat unix.Statfs_t
	err := f.at("statfs", path, func(folder int, _ string) error { return unix.Fstatfs(folder, &stat) })
	if err != nil || stat.Flags&readOnly != 0 {
		return vfs.DiskUsage{}, err
	}
	available := stat.Bavail
	if os.Geteuid() == 0 {
		available = stat.Bfree // with what is reserved for root
	}
	block := uint64(stat.Bsize)
	return vfs.DiskUsage{
		AvailBytes: block * available,
		TotalBytes: block * stat.Blocks,
		UsedBytes:  block * (stat.Blocks - stat.Bfree),
	}, nil
}

// Lock takes an exclusive flock without waiting.
func (f *openFolder) Lock(path string) (io.Closer, error) {
	opened, err := f.openOrCreate(path, unix.O_RDONLY)
	if err != nil {
		return nil, err
	}
	err = opened.flock(unix.LOCK_EX | unix.LOCK_NB)
	if errors.Is(err, unix.EBADF) { // NFS locks only a file that is open for writing
		_ = opened.Close()
		if opened, err = f.openFile(path, unix.O_RDWR); err != nil {
			return nil, err
		}
		err = opened.flock(unix.LOCK_EX | unix.LOCK_NB)
	}
	if errors.Is(err, unix.EWOULDBLOCK) {
		err = errs.ErrInUse
	}
	if err != nil {
		return nil, errors.Join(err, opened.Close())
	}
	return lock{opened}, nil
}

func (f *openFolder) Unwrap() vfs.FS { return nil }
