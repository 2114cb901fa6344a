package store_test

import (
	"errors"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"

	"github.com/heatwalk/heatwalk/internal/disk"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

func startsABuild(op errorfs.Op) bool {
	return op.Kind == errorfs.OpCreate && strings.HasSuffix(op.Path, "load-0")
}

func TestCommitsGoOnWhileACompactionIsStuck(t *testing.T) {
	const rungs = 150
	var armed atomic.Bool
	stuck := make(chan struct{})
	resume := make(chan struct{})
	writer := openWriter(t, "db", forCrashes(intercepting(vfs.NewMem(), func(op errorfs.Op) error {
		if startsABuild(op) && armed.Swap(false) {
			close(stuck)
			<-resume
		}
		return nil
	})))
	armed.Store(true)
	writer.climb(t, rungs)
	<-stuck
	if pending := writer.describe(t).Pending; pending <= rungs*edgesPerRung {
		t.Errorf("only %d changes are pending while the compaction is stuck", pending)
	}
	close(resume)
	must.Succeed(t, writer.Await(t.Context()))
	if after := writer.describe(t); after.Pending > after.Edges/4 {
		t.Errorf("%d changes are still pending on %d edges", after.Pending, after.Edges)
	}
	writer.model(t).mustBe(t, ladder(rungs))
	must.Succeed(t, writer.verify(t.Context()))
}

func TestAFailedCompactionIsReportedAndHarmsNoCommit(t *testing.T) {
	var full atomic.Bool
	writer := openWriter(t, "db", forCrashes(intercepting(vfs.NewMem(), func(op errorfs.Op) error {
		if startsABuild(op) && full.Load() {
			return syscall.ENOSPC
		}
		return nil
	})))
	full.Store(true)
	writer.climb(t, 20)
	must.Fail(t, writer.Await(t.Context()), syscall.ENOSPC)
	must.Fail(t, writer.Problem(), syscall.ENOSPC)
	full.Store(false)
	must.Succeed(t, writer.Await(t.Context()))
	must.Succeed(t, writer.Problem())
	must.Equal(t, writer.describe(t).Pending, 0)
	writer.model(t).mustBe(t, ladder(20))
}

func TestAFailedCommitLeavesNoProblemWithTheCompactionBesideIt(t *testing.T) {
	ctx := t.Context()
	var armed, failing atomic.Bool
	stuck := make(chan struct{})
	resume := make(chan struct{})
	writer := openWriter(t, "db", forCrashes(intercepting(vfs.NewMem(), func(op errorfs.Op) error {
		if startsABuild(op) && armed.Swap(false) {
			close(stuck)
			<-resume
		}
		if op.Kind == errorfs.OpFileSyncData && failing.Swap(false) {
			return syscall.EIO
		}
		return nil
	})))
	armed.Store(true)
	must.Succeed(t, writer.commit(ctx, star(80)...))
	<-stuck
	failing.Store(true)
	failedErr := writer.commit(ctx, addEdge("v0", "failed"))
	laterErr := writer.commit(ctx, addEdge("v0", "later"))
	// Await first forgets what has failed, so the compaction goes on only after that.
	time.AfterFunc(20*time.Millisecond, func() { close(resume) })
	must.Succeed(t, writer.Await(ctx))
	must.Fail(t, failedErr, syscall.EIO)
	must.Succeed(t, errors.Join(laterErr, writer.Problem()))
	must.Equal(t, writer.describe(t).Pending, 0)
	writer.model(t).mustBe(t, newModel(star(80)...).with(addEdge("v0", "later")))
}

// Close abandons the merges that a commit sets off, so such a writer must be made to wait for some.
func TestWritersThatExitAtOnceDoNotPileUpTables(t *testing.T) {
	mem := vfs.NewMem()
	config := cramped(disk.On(mem))
	config.Shares.Changes = 1
	config.FewChanges = 1 << 20
	for updates := range 60 {
		writer := openWriter(t, "db", config)
		must.Succeed(t, errors.Join(writer.commit(t.Context(), rung(updates)...), writer.Close()))
	}
	if tables := strings.Count(mem.String(), "table-"); tables > 28 {
		t.Errorf("there are %d tables", tables)
	}
	openWriter(t, "db", config).model(t).mustBe(t, ladder(60))
}
