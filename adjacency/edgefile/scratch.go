package edgefile

import (
	"errors"
	"os"
)

// temporaryFile is a scratch file in the system's temporary folder.
type temporaryFile struct {
	*os.File
	unlinked bool
}

func createTemporary() (ScratchFile, error) {
	file, err := os.CreateTemp("", "heatwalk-")
	if err != nil {
		return nil, err
	}
	// Where the system allows it, not even a crash leaves the file behind.
	return temporaryFile{file, os.Remove(file.Name()) == nil}, nil
}

func (t temporaryFile) Close() error {
	if t.unlinked {
		return t.File.Close()
	}
	closeErr := t.File.Close()
	removeErr := os.Remove(t.Name())
	return errors.Join(closeErr, removeErr)
}
