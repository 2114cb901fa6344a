package store_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/change"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/store"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// history does random things to a store and to its model.
type history struct {
	changer
	t   *testing.T
	dir string
	// want is all that has been acknowledged, and facts is how the last commit left the graph.
	want  model
	facts facts
	// writer is on disk.
	writer *handle
	disk   *faultyDisk
	// reader and library stay open from start to end.
	reader  *handle
	library *heatwalk.DB
	// busy wakes the goroutine that reads meanwhile.
	busy chan struct{}
	// named counts the vertices that newEdges has made up.
	named int
}

type event struct {
	name string
	run  func(*history)
}

// events returns what may befall a store between two rounds of ordinary work.
func events() []event {
	// Only these systems let a store hold on to its folder.
	if runtime.GOOS == "linux" || runtime.GOOS == "darwin" {
		return slices.Concat(folderEvents, otherEvents)
	}
	return otherEvents
}

var folderEvents = []event{
	{"a move", (*history).moveAndBack},
	{"a replacement", (*history).replace},
	{"a deletion", (*history).remove},
	{"a restore into a new folder", (*history).restoreInNewFolder},
	{"a restore into the emptied folder", (*history).restoreInEmptiedFolder},
	{"a restore over the files", (*history).restoreOverFiles},
}

var otherEvents = []event{
	{"a full disk", (*history).fillDisk},
	{"failing syncs", (*history).failSyncs},
	{"kills", (*history).killThrice},
	{"first attributes and weights", (*history).describeDuringACompaction},
}

var histories = flag.Int("histories", 8, "how many seeds TestRandomHistoriesMatchAModel tries")

func TestRandomHistoriesMatchAModel(t *testing.T) {
	for seed := range *histories {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			h := newHistory(t, seed)
			// The first rounds have no event, so that changes pile up. Then each event comes twice.
			const calmRounds = 10
			coming := slices.Repeat(events(), 2)
			order := h.rng.Perm(len(coming))
			for round := range calmRounds + len(coming) {
				h.round(round)
				if round >= calmRounds {
					h.undergo(coming[order[round-calmRounds]])
				}
			}
			must.Succeed(t, h.writer.Await(t.Context()))
			must.Equal(t, len(generationsIn(t, h.dir)), 1)
		})
	}
}

func newHistory(t *testing.T, seed int) *history {
	h := &history{changer: changerOf(seed), t: t, disk: new(faultyDisk), busy: make(chan struct{}, 1)}
	start := newModel()
	h.dir = filepath.Join(t.TempDir(), "db")
	if seed%4 >= 2 {
		start = h.graph()
		must.Succeed(t, load(t.Context(), realDisk, h.dir, start))
	}
	h.startFrom(start)
	h.reader = openReader(t, h.dir, cramped(realDisk))
	h.library = openLibrary(t, h.dir, heatwalk.Options{ReadOnly: true})
	return h
}

// startFrom opens a writer on a graph that has just been loaded.
func (h *history) startFrom(m model) {
	h.writer = openWriter(h.t, h.dir, cramped(interceptingReal(h.disk.intercept)))
	h.want = m
	h.facts = h.writer.facts(h.t)
	must.Equal(h.t, h.facts.Weighted, m.hasWeights())
}

func (h *history) openWriter() {
	configure := oneOf(h.rng, cramped, cramped, roomy)
	h.writer = openWriter(h.t, h.dir, configure(interceptingReal(h.disk.intercept)))
}

// either returns the writer in even rounds, and the reader in odd ones.
func (h *history) either(round int) *handle { return []*handle{h.writer, h.reader}[round%2] }

func (h *history) round(round int) {
	t := h.t
	h.besideReads(h.either(round), h.query, func() {
		h.transact()
		switch h.rng.IntN(10) {
		case 0:
			h.compact()
		case 1, 2:
			// The compaction has to carry these over.
			must.Succeed(t, h.duringCompaction(func() {
				for range 1 + h.rng.IntN(3) {
					h.transact()
				}
			}))
		case 3, 4:
			h.updateFrom()
		}
		h.check(h.reader)
	})
	if h.rng.IntN(5) == 0 {
		must.Succeed(t, h.writer.Close())
		h.openWriter()
	}
	h.check(h.writer)
	must.Succeed(t, h.either(round).verify(t.Context()))
	if round%3 == 0 {
		checkQueries(t, h.library, h.want)
	}
}

func (h *history) undergo(e event) {
	defer func() {
		if h.t.Failed() {
			h.t.Log("that was in or after", e.name)
		}
	}()
	e.run(h)
	h.check(h.writer)
	h.check(h.reader)
}

func (h *history) check(s *handle) {
	h.t.Helper()
	s.model(h.t).mustBe(h.t, h.want)
	s.facts(h.t).mustBe(h.t, h.facts)
}

// checkFolder checks what a reader finds that has no past.
func (h *history) checkFolder(dir string) {
	h.t.Helper()
	reader := openReader(h.t, dir, cramped(realDisk))
	h.check(reader)
	must.Succeed(h.t, errors.Join(reader.verify(h.t.Context()), reader.Close()))
}

func (h *history) acknowledge(after model, f facts) {
	h.t.Helper()
	f.mustFollow(h.t, h.facts, after)
	if f.Weighted && !h.weighted && !h.facts.Weighted {
		h.t.Fatal("the graph has become weighted, and no weight was given")
	}
	h.want = after
	h.facts = f
}

// write runs a transaction. work also makes its changes in the model that it is given.
func (h *history) write(work func(w *store.Writer, after model) error) error {
	h.wakeReads()
	after := h.want.with()
	var committed facts
	err := h.writer.Write(h.t.Context(), func(w *store.Writer) error {
		if err := work(w, after); err != nil {
			return err
		}
		// After the commit, a compaction in the background could already have changed them.
		return readInside(h.t.Context(), w, func(g *adjacency.Graph) error {
			committed = factsOf(h.t, g)
			return nil
		})
	})
	if err == nil {
		h.acknowledge(after, committed)
	}
	return err
}

func (h *history) tryCommit(changes []change.Change) error {
	return h.write(func(w *store.Writer, after model) error {
		after.apply(changes...)
		return changeAll(h.t.Context(), w, changes)
	})
}

func (h *history) commit(changes ...change.Change) {
	h.t.Helper()
	must.Succeed(h.t, h.tryCommit(changes))
}

// newEdges returns changes that are sure to have an effect the first time, and none the second.
func (h *history) newEdges(count int) (changes []change.Change) {
	for range count {
		h.named++
		changes = append(changes, addEdge("v0", nameOf(10_000+h.named)))
	}
	return changes
}

// transact makes a random transaction, which may be abandoned.
func (h *history) transact() {
	t := h.t
	var outcome error
	if h.rng.IntN(6) == 0 {
		outcome = errAbandoned
	}
	err := h.write(func(w *store.Writer, after model) error {
		for range h.transactionSize() {
			c := h.next(after)
			if h.rng.IntN(12) == 0 {
				c = setAttribute(c.A, oneOf(h.rng, "kind", "title", "name", "label"), oneOf(h.rng, "", "red", "blue"))
			}
			after.apply(c)
			must.Succeed(t, w.Change(t.Context(), c))
			if h.rng.IntN(10) == 0 {
				must.Succeed(t, readInside(t.Context(), w, func(g *adjacency.Graph) error {
					checkReads(t, g, after, c.A, otherEnd(c))
					return nil
				}))
			}
		}
		return outcome
	})
	must.Fail(t, err, outcome)
}

func (h *history) compact() {
	must.Succeed(h.t, h.writer.Compact(h.t.Context(), noProgress))
	must.Equal(h.t, h.writer.describe(h.t).Pending, 0)
	h.check(h.writer)
}

// duringCompaction runs work in the middle of one, and returns the compaction's error.
func (h *history) duringCompaction(work func()) error {
	t := h.t
	must.Succeed(t, h.writer.Await(t.Context()))
	// There must be a change to compact, and the background may be first to do so.
	for ran := false; ; {
		h.commit(h.newEdges(1)...)
		err := h.writer.Compact(t.Context(), once(func() {
			ran = true
			work()
		}))
		if ran {
			return err
		}
		must.Succeed(t, err)
	}
}

// describeDuringACompaction gives a new graph its label and its weights in commits that are then carried over.
func (h *history) describeDuringACompaction() {
	t := h.t
	must.Succeed(t, h.writer.Close())
	plain := h.graph()
	must.Succeed(t, load(t.Context(), realDisk, h.dir, plain))
	h.startFrom(plain)
	must.Succeed(t, h.duringCompaction(func() {
		order := h.rng.Perm(len(labelKeys))
		for _, i := range order {
			h.commit(setAttribute(h.name(), labelKeys[i], "red"))
		}
		must.Equal(t, h.facts.Schema.Label, labelKeys[order[0]])
		if h.weighted {
			h.commit(setWeight("v0", "v1", 2.5))
			h.commit(setWeight("v0", "v1", 1))
		}
	}))
}

func checkReads(t *testing.T, g *adjacency.Graph, m model, a, b string) {
	r := g.NewReader()
	u, hasA, errA := r.Number(t.Context(), a)
	v, hasB, errB := r.Number(t.Context(), b)
	must.Succeed(t, errors.Join(errA, errB))
	must.Equal(t, []bool{hasA, hasB}, []bool{m.Edges[a] != nil, m.Edges[b] != nil})
	if hasA && hasB {
		there, thereErr := r.Weight(t.Context(), u, v)
		back, backErr := r.Weight(t.Context(), v, u)
		must.Succeed(t, errors.Join(thereErr, backErr))
		must.Equal(t, []float64{there, back}, []float64{m.Edges[a][b], m.Edges[a][b]})
	}
	got, err := lookUp(t.Context(), g, a)
	if !hasA {
		must.Fail(t, err, errs.ErrUnknownVertex)
		return
	}
	must.Succeed(t, err)
	mustBeNeighborhoods(t, got, m.neighborhoods(a))
}

func (h *history) updateFrom() {
	h.wakeReads()
	after := h.want.with()
	changes, tally := h.update(after)
	updated, err := h.writer.UpdateFrom(h.t.Context(), updateOf(changes, noProgress))
	must.Succeed(h.t, err)
	must.Equal(h.t, updated.Tally, tally)
	must.Equal(h.t, updated.Vertices, int64(len(after.Edges)))
	h.acknowledge(after, h.writer.facts(h.t))
}

func (h *history) wakeReads() {
	select {
	case h.busy <- struct{}{}:
	default:
	}
}

// besideReads checks, during work and after it, that a snapshot stays as it was and that read succeeds.
func (h *history) besideReads(from *handle, read func(context.Context) error, work func()) {
	ctx := h.t.Context()
	snapshot, err := from.Snapshot(ctx)
	must.Succeed(h.t, err)
	defer snapshot.Release()
	want := h.want
	var group errgroup.Group
	done := make(chan struct{})
	group.Go(func() (err error) {
		for last := false; !last && err == nil; {
			select {
			case <-h.busy:
			case <-done:
				last = true
			}
			err = errors.Join(checkUnchanged(ctx, snapshot.Graph, want), read(ctx))
		}
		return err
	})
	defer func() {
		close(done)
		must.Succeed(h.t, group.Wait())
	}()
	work()
}

func checkUnchanged(ctx context.Context, g *adjacency.Graph, want model) error {
	got, err := scan(ctx, g)
	if err == nil && !got.same(want) {
		return fmt.Errorf("a snapshot changed from %v to %v", want, got)
	}
	return err
}

func (h *history) query(ctx context.Context) error {
	_, err := h.library.Cluster(ctx, heatwalk.Query{Seeds: []string{"v1"}, Method: heatwalk.MethodWalk, Walks: 200})
	if errors.Is(err, errs.ErrUnknownVertex) {
		return nil
	}
	return err
}
