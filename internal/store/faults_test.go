package store

import (
	"context"
	"errors"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"

	"github.com/heatwalk/heatwalk/internal/budget"
	"github.com/heatwalk/heatwalk/internal/change"
	"github.com/heatwalk/heatwalk/internal/disk"
	"github.com/heatwalk/heatwalk/internal/store/folder"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// handleOn opens the store on a disk that asks refuse, if that is not nil, before each operation.
func handleOn(t *testing.T, mem *vfs.MemFS, access folder.Access, refuse errorfs.InjectorFunc) *Store {
	t.Helper()
	var fsys vfs.FS = mem
	if refuse != nil {
		fsys = errorfs.Wrap(mem, refuse)
	}
	s, err := Open("db", access, Config{Disk: disk.On(fsys), Shares: budget.Divide(16 << 20), ResultCache: -1})
	must.Succeed(t, err)
	t.Cleanup(func() { _ = s.Close() }) // its disk may be failing
	return s
}

func link(ctx context.Context, s *Store, name string) error {
	return s.Write(ctx, func(w *Writer) error { return w.Change(ctx, change.Change{Op: change.AddEdge, A: "hub", B: name}) })
}

func edgeCount(t *testing.T, s *Store) int64 {
	t.Helper()
	snapshot, err := s.Snapshot(t.Context())
	must.Succeed(t, err)
	defer snapshot.Release()
	return snapshot.Graph.Info().Edges
}

// killedAt refuses an operation and all that follow, which is what the disk sees of a kill.
func killedAt(moment func(errorfs.Op) bool) errorfs.InjectorFunc {
	var dead atomic.Bool
	return func(op errorfs.Op) error {
		if dead.Load() || moment(op) {
			dead.Store(true)
			return syscall.EIO
		}
		return nil
	}
}

func refuseWhile(full *atomic.Bool) errorfs.InjectorFunc {
	return func(op errorfs.Op) error {
		switch op.Kind {
		case errorfs.OpCreate, errorfs.OpMkdirAll, errorfs.OpFileWrite, errorfs.OpFileWriteAt:
			if full.Load() {
				return syscall.ENOSPC
			}
		}
		return nil
	}
}

func TestARetryWithNothingToChangeIsSyncedAndSeen(t *testing.T) {
	mem := vfs.NewCrashableMem()
	must.Succeed(t, handleOn(t, mem, folder.Create, nil).Close())
	reader := handleOn(t, mem, folder.Read, nil)
	killed := handleOn(t, mem, folder.Write, killedAt(func(op errorfs.Op) bool { return op.Kind == errorfs.OpFileSyncData }))
	must.Fail(t, link(t.Context(), killed, "a"), syscall.EIO)
	_ = killed.Close()
	must.Equal(t, edgeCount(t, reader), 0)

	retry := handleOn(t, mem, folder.Write, nil)
	must.Equal(t, edgeCount(t, retry), 1)
	must.Succeed(t, link(t.Context(), retry, "a"))
	must.Equal(t, edgeCount(t, reader), 1)
	must.Equal(t, edgeCount(t, handleOn(t, mem.CrashClone(vfs.CrashCloneCfg{}), folder.Read, nil)), 1)
}

func TestACommitOnAFirstLoadThatWasKilledIsDurable(t *testing.T) {
	mem, renames := vfs.NewCrashableMem(), 0
	// The second marker is the one with a graph, and the kill comes before its folder is synced.
	kill := killedAt(func(op errorfs.Op) bool {
		if op.Kind == errorfs.OpRename && strings.Contains(op.Path, "heatwalk.store") {
			renames++
			return false
		}
		return renames == 2
	})
	_, err := Open("db", folder.Create, Config{Disk: disk.On(errorfs.Wrap(mem, kill)), Shares: budget.Divide(16 << 20)})
	must.Fail(t, err, syscall.EIO)
	must.Succeed(t, link(t.Context(), handleOn(t, mem, folder.Write, nil), "a"))
	must.Equal(t, edgeCount(t, handleOn(t, mem.CrashClone(vfs.CrashCloneCfg{}), folder.Read, nil)), 1)
}

func TestAWriterResumesWhenTheDiskHasRoom(t *testing.T) {
	var full atomic.Bool
	mem := vfs.NewCrashableMem()
	writer := handleOn(t, mem, folder.Create, refuseWhile(&full))
	reader := handleOn(t, mem, folder.Read, nil)
	must.Succeed(t, link(t.Context(), writer, "a"))
	for round := range int64(2) {
		full.Store(true)
		must.Fail(t, link(t.Context(), writer, "refused"), syscall.ENOSPC)
		must.Fail(t, link(t.Context(), writer, "refused too"), syscall.ENOSPC)
		must.Fail(t, writer.Problem(), syscall.ENOSPC)
		full.Store(false)
		// Asking is enough, and so is a commit.
		if round == 0 {
			must.Succeed(t, writer.Problem())
		}
		must.Succeed(t, link(t.Context(), writer, string(rune('b'+round))))
		must.Equal(t, edgeCount(t, reader), 2+round)
	}
	must.Equal(t, edgeCount(t, handleOn(t, mem.CrashClone(vfs.CrashCloneCfg{}), folder.Read, nil)), 3)
	must.Equal(t, strings.Count(mem.String(), "changes"), 1)
}

func TestAWriterOpensOnAFullDiskAndFreesItsLeftovers(t *testing.T) {
	mem := vfs.NewMem()
	must.Succeed(t, handleOn(t, mem, folder.Create, nil).Close())
	killed := handleOn(t, mem, folder.Write, killedAt(func(op errorfs.Op) bool { return strings.HasSuffix(op.Path, "checksums.new") }))
	must.Succeed(t, link(t.Context(), killed, "a"))
	must.Fail(t, killed.Compact(t.Context(), nil), syscall.EIO)
	_ = killed.Close()
	must.Equal(t, strings.Count(mem.String(), "graph-"), 2)

	var full atomic.Bool
	full.Store(true)
	must.Equal(t, edgeCount(t, handleOn(t, mem, folder.Write, refuseWhile(&full))), 1)
	must.Equal(t, strings.Count(mem.String(), "graph-"), 1)
}

// A partition borrows memory, and may be asked for in a transaction.
func TestBorrowingInATransactionDuringACompaction(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second) // so that a deadlock fails the test
	defer cancel()
	s := handleOn(t, vfs.NewMem(), folder.Create, nil)
	must.Succeed(t, link(ctx, s, "a"))
	building, inTransaction := make(chan struct{}), make(chan struct{})
	pause := sync.OnceFunc(func() {
		close(building)
		<-inTransaction
	})
	compacted := make(chan error, 1)
	go func() { compacted <- s.Compact(ctx, func(string, string, int64, int64) { pause() }) }()
	<-building
	err := s.Write(ctx, func(w *Writer) error {
		close(inTransaction)
		return s.Borrow(ctx, func(int64) error { return w.Change(ctx, change.Change{Op: change.AddEdge, A: "hub", B: "b"}) })
	})
	must.Succeed(t, errors.Join(err, <-compacted))
	must.Equal(t, edgeCount(t, s), 2)
}
