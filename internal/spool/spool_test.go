package spool

import (
	"errors"
	"syscall"
	"testing"

	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// smallFile takes so many bytes, and fails after that.
type smallFile struct {
	File
	room int
}

func (f *smallFile) Write(p []byte) (int, error) {
	f.room -= len(p)
	if f.room < 0 {
		return 0, syscall.ENOSPC
	}
	return f.File.Write(p)
}

func TestAFailedWriteFailsTheReads(t *testing.T) {
	const numbers, bufferSize = 10, 16
	// With a room of -1 the file cannot even be created.
	for room := -1; room <= 4*numbers; room++ {
		s := NewSet(t.Context(), func() (File, error) {
			if room < 0 {
				return nil, syscall.ENOSPC
			}
			file, err := TempFile(t.TempDir())
			return &smallFile{file, room}, err
		}, bufferSize).NewSpool()
		var want, got []uint32
		for n := range uint32(numbers) {
			want = append(want, n)
			_ = s.WriteNumber(n)
		}
		err := EachBlock(s, func(block []uint32) error {
			got = append(got, block...)
			return nil
		})
		s.Remove()
		if room == 4*numbers {
			must.Succeed(t, err)
			must.Equal(t, got, want)
		} else if !errors.Is(err, syscall.ENOSPC) || len(got) > 0 {
			t.Errorf("with room for %d bytes: read %v, and got the error %v", room, got, err)
		}
	}
}
