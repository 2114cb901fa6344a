//go:build !linux && !darwin

package disk

import "io/fs"

// Here a folder is known by its absolute path. Windows does not move or delete one that has open files.
type openFolder struct{}

func (p *Pinned) open(Disk) error {
	p.Dir = p.Place
	return nil
}

// Adopt makes the folder of another Pinned this one's, and closes the other.
func (p *Pinned) Adopt(*Pinned) {}

// Moved reports whether Place no longer leads to the folder.
func (p *Pinned) Moved() bool { return false }

// ActForOwner reports whether the folder's owner can remove the files that are created.
func (p *Pinned) ActForOwner(string) bool { return true }

// Close releases the folder.
func (p *Pinned) Close() error { return nil }

func stampOf(info fs.FileInfo) Stamp { return portableStamp(info) }
