package store_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/internal/change"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

func openLibrary(t *testing.T, dir string, options heatwalk.Options) *heatwalk.DB {
	t.Helper()
	db, err := heatwalk.Open(dir, &options)
	must.Succeed(t, err)
	t.Cleanup(func() { must.Succeed(t, db.Close()) })
	return db
}

// score leaves out the label, which a fresh load chooses afresh.
type score struct{ Score, Degree float64 }

func scoresOf(t *testing.T, db *heatwalk.DB, q heatwalk.Query) map[string]score {
	t.Helper()
	ranking, err := db.Rank(t.Context(), q, 0)
	must.Succeed(t, err)
	scores := map[string]score{}
	for i, s := range ranking.Scores {
		scores[s.Vertex] = score{s.Score, s.Degree}
		if i > 0 && s.Score > ranking.Scores[i-1].Score {
			t.Fatalf("%+v ranks below %+v", s, ranking.Scores[i-1])
		}
	}
	return scores
}

// checkQueries compares queries on pending changes, which the cache may answer, with those on a fresh load.
func checkQueries(t *testing.T, db *heatwalk.DB, m model) {
	t.Helper()
	ctx := t.Context()
	fresh := openLibrary(t, loaded(t, realDisk, m), heatwalk.Options{ReadOnly: true, ResultCache: -1})
	defer func() { must.Succeed(t, fresh.Close()) }()
	got, gotErr := db.Info(ctx)
	want, wantErr := fresh.Info(ctx)
	must.Succeed(t, errors.Join(gotErr, wantErr))
	must.Equal(t, []int64{got.Vertices, got.Edges, got.MaxDegree}, []int64{want.Vertices, want.Edges, want.MaxDegree})
	must.Equal(t, got.Volume, want.Volume, nearly)

	names := m.names()
	found, err := db.Search(ctx, "v", 7)
	must.Succeed(t, err)
	must.Equal(t, fmt.Sprint(found), fmt.Sprint(names[:min(7, len(names))]))
	for _, seed := range names[:min(2, len(names))] {
		for _, q := range []heatwalk.Query{{Method: heatwalk.MethodExact, T: 2}, {T: 2, Eps: 1e-3}} {
			q.Seeds = []string{seed}
			must.Equal(t, scoresOf(t, db, q), scoresOf(t, fresh, q), nearly)
		}
		c, err := db.Cluster(ctx, heatwalk.Query{Seeds: []string{seed}})
		must.Succeed(t, err)
		measure, err := fresh.Score(ctx, c.Members)
		must.Succeed(t, err)
		must.Equal(t, c.Volume, measure.Volume, nearly)
		must.Equal(t, c.Volume-c.Cut, measure.Volume-measure.Cut, nearly)
	}
}

func changeBy(tx *heatwalk.Tx, c change.Change) error {
	switch c.Op {
	case change.AddVertex:
		return tx.AddVertex(c.A)
	case change.RemoveVertex:
		return tx.RemoveVertex(c.A)
	case change.RemoveEdge:
		return tx.RemoveEdge(c.A, c.B)
	case change.Set:
		return tx.SetWeight(c.A, c.B, c.Weight)
	}
	return tx.AddEdge(c.A, c.B)
}

func checkTxReads(t *testing.T, tx *heatwalk.Tx, m model, a, b string) {
	t.Helper()
	hasVertex, vertexErr := tx.HasVertex(a)
	hasEdge, edgeErr := tx.HasEdge(b, a)
	weight, weightErr := tx.Weight(a, b)
	must.Succeed(t, errors.Join(vertexErr, edgeErr, weightErr))
	must.Equal(t, []bool{hasVertex, hasEdge}, []bool{m.Edges[a] != nil, m.Edges[a][b] > 0})
	must.Equal(t, weight, m.Edges[a][b])
	degree, err := tx.Degree(a)
	if !hasVertex {
		must.Fail(t, err, heatwalk.ErrUnknownVertex)
		return
	}
	must.Succeed(t, err)
	got := neighborhood{degree, map[string]float64{}}
	for e, err := range tx.Neighbors(a) {
		must.Succeed(t, err)
		got.Edges[e.Target] += e.Weight
	}
	mustBeNeighborhoods(t, []neighborhood{got}, m.neighborhoods(a))
}

func checkUpdateFrom(t *testing.T, db *heatwalk.DB, changes []change.Change, tally change.Tally, after model) {
	t.Helper()
	options := map[change.Op]heatwalk.UpdateOptions{
		change.RemoveEdge: {Remove: true},
		change.Sum:        {Merge: heatwalk.MergeSum},
		change.Min:        {Merge: heatwalk.MergeMin},
		change.Max:        {Merge: heatwalk.MergeMax},
	}[changes[0].Op]
	report, err := db.UpdateFrom(t.Context(), heatwalk.Edges(func(yield func(heatwalk.Edge, error) bool) {
		for _, c := range changes {
			if !yield(heatwalk.Edge{Source: c.A, Target: c.B, Weight: c.Weight}, nil) {
				return
			}
		}
	}), &options)
	must.Succeed(t, err)
	want := heatwalk.UpdateReport{
		Info: report.Info, Records: int64(len(changes)),
		Added: tally.Added, Removed: tally.Removed, Reweighted: tally.Reweighted,
	}
	for _, c := range changes {
		if c.A == c.B {
			want.SelfLoops++
		}
	}
	want.Unchanged = want.Records - want.SelfLoops - want.Added - want.Removed - want.Reweighted
	must.Equal(t, *report, want)
	must.Equal(t, report.Vertices, int64(len(after.Edges)))
}

// The library turns its calls into the store's changes, and reads a transaction's graph in its own way.
func TestTheLibrarysUpdatesMatchAModel(t *testing.T) {
	for seed := range 3 {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			draw := changerOf(seed)
			m := draw.graph()
			dir := loaded(t, realDisk, m)
			db := openLibrary(t, dir, heatwalk.Options{})
			reader := openReader(t, dir, roomy(realDisk))
			for round := range 12 {
				must.Succeed(t, db.Update(t.Context(), func(tx *heatwalk.Tx) error {
					for range draw.transactionSize() {
						c := draw.next(m)
						m.apply(c)
						must.Succeed(t, changeBy(tx, c))
						if draw.rng.IntN(10) == 0 {
							checkTxReads(t, tx, m, c.A, otherEnd(c))
						}
					}
					return nil
				}))
				changes, tally := draw.update(m)
				checkUpdateFrom(t, db, changes, tally, m)
				reader.model(t).mustBe(t, m)
				if round%4 == 3 {
					checkQueries(t, db, m)
				}
			}
		})
	}
}
