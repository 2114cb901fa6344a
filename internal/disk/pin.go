package disk

import (
	"io/fs"
	"path/filepath"
)

// Pinned is a Disk of one folder. A path that starts with Dir means a file in the
// folder that was opened, wherever that has been moved, whatever has taken its
// place, and whatever the working directory now is. It has no other paths.
type Pinned struct {
	Disk
	// Dir is the folder's path as it was given, for messages.
	Dir string
	// Place is the absolute path at which it was found.
	Place string

	folder *openFolder // nil in memory, and where the system cannot open files relative to a folder
}

// Pin opens a folder.
func Pin(d Disk, dir string) (_ *Pinned, err error) {
	dir = filepath.Clean(dir)
	p := &Pinned{Disk: d, Dir: dir, Place: dir}
	if d.files != nil && d.intercept == nil {
		return p, nil
	}
	if p.Place, err = filepath.Abs(dir); err != nil {
		return nil, err
	}
	return p, p.open(d)
}

// Stamp tells one state of a file from another. That of a missing file is zero.
type Stamp struct {
	// File is the same for as long as it is the same file, where the system can tell.
	File    uint64
	Size    int64
	changed int64
}

// StampOf looks at a file.
func StampOf(d Disk, path string) (Stamp, error) {
	info, err := d.Stat(path)
	if err != nil {
		return Stamp{}, err
	}
	return stampOf(info), nil
}

func portableStamp(info fs.FileInfo) Stamp {
	return Stamp{Size: info.Size(), changed: info.ModTime().UnixNano()}
}

// IsFull reports whether the disk that holds a folder has no room for even a small commit.
func IsFull(d Disk, dir string) bool {
	const least = 64 << 10
	usage, err := d.fs().GetDiskUsage(dir)
	return err == nil && usage.TotalBytes > 0 && usage.AvailBytes < least
}
