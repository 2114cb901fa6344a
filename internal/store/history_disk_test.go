package store_test

import (
	"syscall"

	"github.com/heatwalk/heatwalk/internal/change"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// These are the events of a history in which the disk fails, or the writer is killed.

func (h *history) fillDisk() { h.outlast(fullDisk) }

func (h *history) failSyncs() { h.outlast(failingSyncs) }

// outlast goes on through a fault that passes, with the same writer or with one that opens meanwhile.
func (h *history) outlast(f fault) {
	t := h.t
	h.besideReads(h.reader, h.query, func() {
		failed := h.commitUntilStruck(f)
		h.check(h.writer)
		// A switch may have shown the commit before its sync failed.
		h.reader.model(t).mustBe(t, h.want, h.want.with(failed...))
		later := h.newEdges(1)
		must.Fail(t, h.tryCommit(later), f.err)
		if f.err == syscall.ENOSPC && h.rng.IntN(2) == 0 {
			// A writer must be able to open on a full disk.
			h.closeStruck(f)
			h.openWriter()
			h.settle(failed, later)
			must.Fail(t, h.tryCommit(h.newEdges(1)), f.err)
		} else if h.rng.IntN(3) == 0 {
			h.closeStruck(f)
			h.disk.mend()
			h.openWriter()
			h.settle(failed, later)
		}
		h.disk.mend()
		h.commit(h.newEdges(1)...)
		// Background work that the fault has struck may not have ended yet.
		if err := h.writer.Await(t.Context()); err != nil {
			must.Fail(t, err, f.err)
			must.Succeed(t, h.writer.Await(t.Context()))
		}
		must.Succeed(t, h.writer.Problem())
	})
	h.checkFolder(h.dir)
}

// commitUntilStruck starts a fault, perhaps during a compaction, and returns the first commit that fails.
func (h *history) commitUntilStruck(f fault) (failed []change.Change) {
	t := h.t
	strike := func() {
		h.disk.fail(f, h.rng.IntN(6))
		var err error
		for err == nil {
			failed = h.newEdges(oneOf(h.rng, 1, 1, 30))
			err = h.tryCommit(failed)
		}
		must.Fail(t, err, f.err)
		// A transaction that could not write a table of its own has not come as far as its commit.
		if !f.kills && isAny(err, errs.ErrWriteFailed) {
			must.Fail(t, h.writer.Problem(), f.err)
		}
	}
	if h.rng.IntN(3) > 0 {
		strike()
	} else {
		must.Fail(t, h.duringCompaction(strike), f.err)
	}
	return failed
}

// closeStruck closes a writer whose disk is failing.
func (h *history) closeStruck(f fault) {
	if err := h.writer.Close(); err != nil {
		must.Fail(h.t, err, f.err)
	}
}

// settle finds out from a new writer whether one of some failed commits is there, whole.
func (h *history) settle(failed ...[]change.Change) bool {
	allowed := []model{h.want}
	for _, changes := range failed {
		allowed = append(allowed, h.want.with(changes...))
	}
	got := h.writer.model(h.t)
	got.mustBe(h.t, allowed...)
	if got.same(h.want) {
		return false
	}
	h.acknowledge(got, h.writer.facts(h.t))
	return true
}

// killThrice makes it likely that a kill comes after a commit's record has been written.
func (h *history) killThrice() {
	for range 3 {
		h.killAndRetry()
	}
}

// killAndRetry repeats, with a new writer, an update that was killed at a sync.
func (h *history) killAndRetry() {
	t := h.t
	h.besideReads(h.reader, h.query, func() {
		killed := h.commitUntilStruck(killAtSync)
		h.closeStruck(killAtSync)
		h.disk = new(faultyDisk)
		h.openWriter()
		want := change.Tally{Added: int64(len(killed))}
		if h.settle(killed) {
			want.Added = 0
		}
		updated, err := h.writer.UpdateFrom(t.Context(), updateOf(killed, noProgress))
		must.Succeed(t, err)
		must.Equal(t, updated.Tally, want)
		if h.disk.syncCount() == 0 {
			t.Fatalf("an update that added %d edges was acknowledged without a sync", updated.Added)
		}
		h.acknowledge(h.want.with(killed...), h.writer.facts(t))
	})
	h.checkFolder(h.dir)
}
