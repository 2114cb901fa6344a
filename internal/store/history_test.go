package store_test

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/store"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// history does random things to a store and to its model.
type history struct {
	changer
	t   *testing.T
	dir string
	// want is all that has been acknowledged.
	want   model
	writer *handle
	// reader and library stay open from start to end.
	reader  *handle
	library *heatwalk.DB
	// busy wakes the goroutine that reads meanwhile.
	busy chan struct{}
}

func TestRandomHistoriesMatchAModel(t *testing.T) {
	for seed := range 8 {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			h := newHistory(t, seed)
			for round := range 30 {
				h.round(round)
			}
			must.Succeed(t, h.writer.Await(t.Context()))
			must.Equal(t, len(generationsIn(t, h.dir)), 1)
		})
	}
}

func newHistory(t *testing.T, seed int) *history {
	h := &history{changer: changerOf(seed), t: t, dir: t.TempDir(), want: newModel(), busy: make(chan struct{}, 1)}
	if seed%4 >= 2 {
		h.want = h.graph()
		h.dir = loaded(t, realDisk, h.want)
	}
	h.writer = openWriter(t, h.dir, cramped(realDisk))
	h.reader = openReader(t, h.dir, cramped(realDisk))
	h.library = openLibrary(t, h.dir, heatwalk.Options{ReadOnly: true})
	return h
}

// either returns the writer in even rounds, and the reader in odd ones.
func (h *history) either(round int) *handle { return []*handle{h.writer, h.reader}[round%2] }

func (h *history) round(round int) {
	t := h.t
	h.besideReads(h.either(round), func() {
		h.transact()
		switch h.rng.IntN(10) {
		case 0:
			must.Succeed(t, h.writer.Compact(t.Context(), noProgress))
			must.Equal(t, h.writer.describe(t).Pending, 0)
		case 1, 2:
			// The compaction has to carry these over.
			must.Succeed(t, h.writer.Compact(t.Context(), once(func() {
				for range 1 + h.rng.IntN(3) {
					h.transact()
				}
			})))
		case 3, 4:
			h.updateFrom()
		}
		h.check(h.reader)
	})
	if h.rng.IntN(5) == 0 {
		must.Succeed(t, h.writer.Close())
		h.writer = openWriter(t, h.dir, oneOf(h.rng, cramped, roomy)(realDisk))
	}
	h.check(h.writer)
	must.Succeed(t, h.either(round).verify(t.Context()))
	if round%3 == 0 {
		checkQueries(t, h.library, h.want)
	}
}

func (h *history) check(s *handle) {
	h.t.Helper()
	s.model(h.t).mustBe(h.t, h.want)
}

// transact makes a transaction, which may be abandoned.
func (h *history) transact() {
	t := h.t
	h.wakeReads()
	after := h.want.with()
	abandoned := h.rng.IntN(6) == 0
	err := h.writer.Write(t.Context(), func(w *store.Writer) error {
		for range h.transactionSize() {
			c := h.next(after)
			after.apply(c)
			must.Succeed(t, w.Change(t.Context(), c))
			if h.rng.IntN(10) == 0 {
				must.Succeed(t, readInside(t.Context(), w, func(g *adjacency.Graph) error {
					checkReads(t, g, after, c.A, otherEnd(c))
					return nil
				}))
			}
		}
		if abandoned {
			return errAbandoned
		}
		return nil
	})
	if abandoned {
		must.Fail(t, err, errAbandoned)
		return
	}
	must.Succeed(t, err)
	h.want = after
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
	h.want = h.want.with()
	changes, tally := h.update(h.want)
	updated, err := h.writer.UpdateFrom(h.t.Context(), updateOf(changes, noProgress))
	must.Succeed(h.t, err)
	must.Equal(h.t, updated.Tally, tally)
	must.Equal(h.t, updated.Vertices, int64(len(h.want.Edges)))
}

func (h *history) wakeReads() {
	select {
	case h.busy <- struct{}{}:
	default:
	}
}

// besideReads checks, during work and after it, that a snapshot stays as it was and that queries work.
func (h *history) besideReads(from *handle, work func()) {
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
			err = errors.Join(checkUnchanged(ctx, snapshot.Graph, want), h.query(ctx))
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
