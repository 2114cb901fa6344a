package heatwalk

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

func addEdge(a, b string) func(*Tx) error { return func(tx *Tx) error { return tx.AddEdge(a, b) } }

func TestTheCacheNeverServesAnotherVersion(t *testing.T) {
	db, q := loaded(t, text("a b\n")), Query{Seeds: seeds("a")}
	must.Equal(t, clusterOf(t, db, q).Size, 2)
	errAbandoned := errors.New("abandoned")
	must.Fail(t, db.Update(t.Context(), func(tx *Tx) error {
		must.Succeed(t, tx.RemoveVertex("b"))
		c, err := tx.Cluster(q)
		must.Succeed(t, err)
		must.Equal(t, c.Members, seeds("a"))
		return errAbandoned
	}), errAbandoned)
	c := clusterOf(t, db, q)
	must.Equal(t, c.Cached && c.Size == 2, true)

	must.Succeed(t, db.Update(t.Context(), addEdge("a", "b")))
	must.Equal(t, clusterOf(t, db, q).Cached, true)
	must.Succeed(t, db.Update(t.Context(), func(tx *Tx) error { return tx.SetWeight("a", "b", 2) }))
	c = clusterOf(t, db, q)
	must.Equal(t, !c.Cached && c.Volume == 4, true)
}

func TestAReaderSharesTheCacheOfItsWritersVersion(t *testing.T) {
	dir := ingested(t, pantry())
	q := Query{Seeds: seeds("basil")}
	reader := opened(t, dir, &Options{ReadOnly: true})
	writer := opened(t, dir, nil)
	clusterOf(t, writer, q)
	cachedBefore := clusterOf(t, reader, q).Cached
	must.Succeed(t, writer.Update(t.Context(), addEdge("basil", "new")))
	must.Equal(t, []bool{cachedBefore, clusterOf(t, reader, q).Cached}, []bool{true, false})
	must.Succeed(t, writer.Close())
	_, err := Ingest(t.Context(), dir, text("basil only\n"), &IngestOptions{Replace: true})
	must.Succeed(t, err)
	must.Equal(t, clusterOf(t, reader, q).Members, seeds("basil", "only"))
}

func TestMisusedTransactions(t *testing.T) {
	dir := ingested(t, text("a b\n"))
	db := opened(t, dir, nil)
	var escaped *Tx
	must.Succeed(t, db.Update(t.Context(), func(tx *Tx) error {
		escaped = tx
		for _, err := range []error{
			tx.AddEdge("c", ""), tx.AddVertex("\xff"), tx.AddEdge(strings.Repeat("x", 4097), "c"),
			tx.SetWeight("c", "d", 0), tx.SetWeight("c", "d", -1), tx.SetWeight("c", "d", math.NaN()), tx.SetWeight("c", "d", math.Inf(1)),
		} {
			must.Fail(t, err, ErrBadInput)
		}
		return errors.Join(tx.RemoveEdge("no", "such"), tx.RemoveVertex("nobody"))
	}))
	for _, tx := range []*Tx{escaped, nil, {}} {
		_, err := tx.HasVertex("a")
		must.Fail(t, err, ErrClosed)
		must.Fail(t, tx.AddEdge("c", "d"), ErrClosed)
	}
	// A change that fails half way fails the update, even if its error is ignored.
	must.Fail(t, db.Update(t.Context(), func(tx *Tx) error {
		_, _ = tx.SetWeight("c", "d", 4e299), tx.SetWeight("e", "f", 4e299)
		return nil
	}), ErrBadInput, "add up")
	func() {
		defer func() { must.Equal(t, recover() != nil, true) }()
		_ = db.Update(t.Context(), func(tx *Tx) error { panic(tx.AddEdge("c", "d") == nil) })
	}()
	ctx, cancel := context.WithCancel(t.Context())
	must.Fail(t, db.Update(ctx, func(tx *Tx) error {
		defer cancel()
		return tx.AddEdge("c", "d")
	}), context.Canceled)
	must.Fail(t, db.Update(t.Context(), nil), ErrBadParameter)
	must.Fail(t, db.View(t.Context(), addEdge("c", "d")), ErrReadOnly)
	must.Fail(t, db.Update(t.Context(), func(tx *Tx) error { return errors.Join(tx.AddEdge("c", "d"), db.Close()) }), ErrClosed)

	db = opened(t, dir, &Options{ReadOnly: true})
	must.Fail(t, db.Update(t.Context(), addEdge("c", "d")), ErrReadOnly)
	must.Fail(t, db.Compact(t.Context(), nil), ErrReadOnly)
	must.Equal(t, modelOf(t, db), model{"a": {"b": 1}, "b": {"a": 1}})
	_, err := Open(t.TempDir(), &Options{MustExist: true})
	must.Fail(t, err, ErrNoStore)
}

func TestChangingTheGraphWhileLoopingOverIt(t *testing.T) {
	const leaves = 6000
	db := loaded(t, star(leaves))
	must.Succeed(t, db.Update(t.Context(), func(tx *Tx) error {
		for e, err := range tx.Edges() {
			if err := errors.Join(err, tx.AddEdge(e.Source, "twin")); err != nil {
				return err
			}
		}
		return tx.RemoveVertex("v0")
	}))
	info := infoOf(t, db)
	must.Equal(t, []int64{info.Vertices, info.Edges, info.MaxDegree}, []int64{leaves + 1, leaves, leaves})
	must.Succeed(t, db.Verify(t.Context(), nil))
}

func TestUpdateFrom(t *testing.T) {
	for _, c := range []struct {
		options UpdateOptions
		ab, cd  float64
		report  UpdateReport
	}{
		{UpdateOptions{}, 2, 1, UpdateReport{Added: 1, Reweighted: 2, Unchanged: 1}},
		{UpdateOptions{Merge: MergeMax}, 5, 3, UpdateReport{Added: 1, Unchanged: 3}},
		{UpdateOptions{Merge: MergeMin}, 2, 1, UpdateReport{Added: 1, Reweighted: 2, Unchanged: 1}},
		{UpdateOptions{Merge: MergeSum}, 7, 4, UpdateReport{Added: 1, Reweighted: 2, Unchanged: 1}},
		{UpdateOptions{Remove: true}, 0, 0, UpdateReport{Removed: 1, Unchanged: 3}},
	} {
		db := loaded(t, listOf(Edge{"a", "b", 5}))
		report, err := db.UpdateFrom(t.Context(), listOf(edge("a", "b"), Edge{"b", "a", 2}, Edge{"c", "d", 3}, Edge{"c", "d", 1}, edge("e", "e"), edge("a", "")), &c.options)
		must.Succeed(t, err)
		c.report.Records, c.report.SelfLoops = 5, 1
		must.Equal(t, *report, c.report, cmpopts.IgnoreTypes(Info{}))
		m := modelOf(t, db)
		must.Equal(t, []float64{m["a"]["b"], m["c"]["d"]}, []float64{c.ab, c.cd})
		must.Equal(t, []bool{m["a"] != nil, m["e"] != nil}, []bool{true, !c.options.Remove})

		_, err = db.UpdateFrom(t.Context(), text(strings.Repeat("x,y\n", 50_000)+"z,\n"), nil)
		must.Fail(t, err, ErrBadInput, "input:50001")
		must.Equal(t, modelOf(t, db), m)
	}
}

func TestEraseReportsWhatBecameOfEachName(t *testing.T) {
	dir := ingested(t, text("a b\nb c\nc d\n"))
	db := opened(t, dir, nil)
	report, err := db.Erase(t.Context(), seeds("a", "absent", "d", "a"), nil)
	must.Succeed(t, err)
	must.Equal(t, *report, EraseReport{Info: infoOf(t, db), Erased: 2, Absent: seeds("absent")})
	_, err = opened(t, dir, &Options{ReadOnly: true}).Erase(t.Context(), seeds("b"), nil)
	must.Fail(t, err, ErrReadOnly)
}

func TestSubgraph(t *testing.T) {
	db := loaded(t, text("a b\nb c\na x\nb x\nc y\nx y\ny z\n"))
	s, err := db.Subgraph(t.Context(), seeds("c", "a", "b"), 5)
	must.Succeed(t, err)
	must.Equal(t, s, &Subgraph{
		Vertices: seeds("c", "a", "b", "x", "y"), Degrees: []float64{2, 2, 3, 3, 3},
		Links: []Link{{0, 2, 1}, {0, 4, 1}, {1, 2, 1}, {1, 3, 1}, {2, 3, 1}},
	})
	s, err = db.Subgraph(t.Context(), seeds("c", "a", "b"), 1)
	must.Succeed(t, err)
	must.Equal(t, s.Vertices[3:], seeds("x"))
	_, err = db.Subgraph(t.Context(), seeds("a", "a"), 0)
	must.Fail(t, err, ErrBadParameter, "twice")
}
