package heatwalk

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/generate"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
	"github.com/heatwalk/heatwalk/internal/testkit/oracle"
)

// A town has cliques of six, twelve of which make a village. Untuned, auto finds the cliques.
const clique, village, villages = 6, 72, 30

func town() Source {
	rng := rand.New(rand.NewPCG(1, 1))
	var edges []Edge
	join := func(u, v int) { edges = append(edges, edge(fmt.Sprint("v", u), fmt.Sprint("v", v))) }
	for v := range village * villages {
		for u := v - v%clique; u < v; u++ {
			join(u, v)
		}
		join(v, v-v%village+rng.IntN(village))
		if v%2 == 0 {
			join(v, rng.IntN(village*villages))
		}
	}
	return listOf(edges...)
}

// villageOf returns every so-manyth member of a village.
func villageOf(number, every int) (members []string) {
	for v := number * village; v < (number+1)*village; v += every {
		members = append(members, fmt.Sprint("v", v))
	}
	return members
}

func firstVillages(count, every int) (examples [][]string) {
	for number := range count {
		examples = append(examples, villageOf(number, every))
	}
	return examples
}

func tuned(t *testing.T, db *DB, examples [][]string, options *TuneOptions) *TuneReport {
	t.Helper()
	report, err := db.Tune(t.Context(), examples, options)
	must.Succeed(t, err)
	return report
}

// villageF1 scores the answers for the last ten villages, which no test gives as examples.
func villageF1(t *testing.T, db *DB, q Query) (mean float64) {
	for number := villages - 10; number < villages; number++ {
		q.Seeds = villageOf(number, 1)[3:4]
		mean += oracle.F1(clusterOf(t, db, q).Members, villageOf(number, 1)) / 10
	}
	return mean
}

func mustLie(t *testing.T, what string, value, least, most float64) {
	t.Helper()
	if !(value >= least && value <= most) {
		t.Fatalf("%s is %.3f, and not from %v to %v", what, value, least, most)
	}
}

func TestExamplesTeachTheScale(t *testing.T) {
	t.Parallel()
	db := loaded(t, town())
	mustLie(t, "the untuned F1", villageF1(t, db, Query{}), 0, 0.5)
	for name, examples := range map[string][][]string{
		"one":         firstVillages(1, 1),
		"five":        firstVillages(5, 1),
		"incomplete":  firstVillages(5, 5),
		"overlapping": {villageOf(0, 1), villageOf(0, 1)[6:], slices.Concat(villageOf(1, 1), villageOf(0, 9))},
	} {
		must.Succeed(t, db.ClearTuning(t.Context()))
		report := tuned(t, db, examples, nil)
		must.Equal(t, report.Examples, len(examples))
		must.Equal(t, len(report.Notices) == 1, name == "one")
		must.Equal(t, infoOf(t, db).Tuning, report.Tuning)
		mustLie(t, "the F1 after "+name, villageF1(t, db, Query{}), 0.75, 1)
		mustLie(t, "the untuned F1 after "+name, villageF1(t, db, Query{Untuned: true}), 0, 0.5)
	}
}

// The test does by hand what the report claims: it tunes on the other examples, and asks from each member.
func TestTheReportedF1IsThatOfHeldOutExamples(t *testing.T) {
	t.Parallel()
	db := loaded(t, town())
	cliqueAt := func(v int) []string { return villageOf(v, 1)[:clique] }
	// One example is unlike the rest, and would be found if its own size counted.
	examples := [][]string{cliqueAt(0), cliqueAt(1), cliqueAt(2), cliqueAt(3), villageOf(4, 3)}
	var before, after float64
	for i, example := range examples {
		others := tuned(t, db, slices.Delete(slices.Clone(examples), i, i+1), &TuneOptions{DryRun: true})
		must.Succeed(t, db.storeTuning(t.Context(), attr.Tuning(others.Tuning)))
		for _, seed := range example {
			share := float64(len(example) * len(examples))
			before += oracle.F1(clusterOf(t, db, Query{Seeds: seeds(seed), Untuned: true}).Members, example) / share
			after += oracle.F1(clusterOf(t, db, Query{Seeds: seeds(seed)}).Members, example) / share
		}
	}
	report := tuned(t, db, examples, &TuneOptions{DryRun: true})
	must.Equal(t, report.F1Before, before, nearly)
	mustLie(t, "the error of the reported F1", math.Abs(report.F1After-after), 0, 0.02)
}

func TestExamplesOfOneSide(t *testing.T) {
	t.Parallel()
	// Each shop has 20 products and 100 customers.
	rng := rand.New(rand.NewPCG(2, 2))
	var edges []Edge
	shops := make([][]string, 12)
	for shop := range shops {
		for product := range 20 {
			shops[shop] = append(shops[shop], fmt.Sprint("p", 20*shop+product))
		}
		for customer := range 100 {
			name, favourite := fmt.Sprint("c", 100*shop+customer), customer%10*2
			for _, product := range []int{favourite, favourite + 1, rng.IntN(20)} {
				edges = append(edges, edge(name, shops[shop][product]))
			}
			if customer%3 == 0 {
				edges = append(edges, edge(name, fmt.Sprint("p", rng.IntN(20*len(shops)))))
			}
		}
	}
	db := loaded(t, listOf(edges...))
	report := tuned(t, db, shops[:3], nil)
	mustLie(t, "the size with both sides", report.Size, 80, 160)
	mustLie(t, "the F1 on the examples' side", report.F1After, 0.9, 1)
}

func TestNoGainAndADryRunStoreNothing(t *testing.T) {
	t.Parallel()
	dir := ingested(t, town())
	db := opened(t, dir, nil)
	report := tuned(t, opened(t, dir, &Options{ReadOnly: true}), firstVillages(3, 1), &TuneOptions{DryRun: true})
	mustLie(t, "the gain", report.F1After-report.F1Before, 0.3, 1)
	must.Equal(t, report.Stored, false)
	must.Equal(t, infoOf(t, db).Tuning, Tuning{})

	earlier := tuned(t, db, firstVillages(3, 1), nil).Tuning
	var alreadyFound [][]string
	for number := range 3 {
		alreadyFound = append(alreadyFound, []string{fmt.Sprint("a", number), fmt.Sprint("b", number)})
		must.Succeed(t, db.Update(t.Context(), func(tx *Tx) error { return tx.AddEdge(alreadyFound[number][0], alreadyFound[number][1]) }))
	}
	report = tuned(t, db, alreadyFound, nil)
	must.Equal(t, []float64{report.F1Before, report.F1After}, []float64{1, 1}, nearly)
	must.Equal(t, report.Stored, false)
	must.Equal(t, infoOf(t, db).Tuning, earlier)
}

func TestExamplesFromAnAttributeOrATable(t *testing.T) {
	t.Parallel()
	db := loaded(t, town())
	table := "community,vertex\n,v2000\n"
	must.Succeed(t, db.Update(t.Context(), func(tx *Tx) (err error) {
		for number, members := range firstVillages(4, 1) {
			for _, member := range members {
				table += fmt.Sprintf("%d,Mx %s\n", number, member)
				err = errors.Join(err, tx.SetAttribute(member, "village", NumberValue(float64(number))), tx.SetAttribute(member, "name", TextValue("Mx "+member)))
			}
		}
		return errors.Join(err, tx.SetAttribute("v1000", "village", TextValue("a hermit's")))
	}))
	want := tuned(t, db, firstVillages(4, 1), &TuneOptions{DryRun: true})
	source := Reader("table", strings.NewReader(table), &ReadOptions{Source: "vertex", Target: "community", Missing: "NA"})
	must.Equal(t, tuned(t, db, nil, &TuneOptions{Table: source, DryRun: true}), want)
	want.Notices = []string{"values that only one vertex has were left out: 1"}
	must.Equal(t, tuned(t, db, nil, &TuneOptions{By: "village", DryRun: true}), want)

	_, err := db.Tune(t.Context(), nil, &TuneOptions{By: "name"})
	must.Fail(t, err, ErrBadInput, "no two vertices share a value")
}

func TestBadExamplesLeaveTheStoreAsItWas(t *testing.T) {
	t.Parallel()
	dir := ingested(t, town())
	db := opened(t, dir, nil)
	must.Succeed(t, db.Update(t.Context(), func(tx *Tx) error { return errors.Join(tx.AddVertex("x"), tx.AddVertex("y")) }))
	tuned(t, db, firstVillages(2, 1), nil)
	before := infoOf(t, db)
	for _, c := range []struct {
		examples [][]string
		options  TuneOptions
		kind     error
		phrase   string
	}{
		{nil, TuneOptions{}, ErrBadInput, "no examples"},
		{[][]string{{"v1", "v2"}, {}}, TuneOptions{}, ErrBadInput, "example 2 is empty"},
		{[][]string{{"v1", "v2"}, {"v3", "v3"}}, TuneOptions{}, ErrBadInput, "example 2 has only one vertex"},
		{[][]string{{"v1", "w2"}}, TuneOptions{}, ErrUnknownVertex, `"w2"`},
		{[][]string{{"x", "y"}}, TuneOptions{}, ErrBadInput, "no edges"},
		{nil, TuneOptions{By: "team"}, ErrBadParameter, `"team"`},
		{[][]string{{"v1", "v2"}}, TuneOptions{By: "team"}, ErrBadParameter, "only one"},
	} {
		_, err := db.Tune(t.Context(), c.examples, &c.options)
		must.Fail(t, err, c.kind, c.phrase)
	}
	ctx, cancel := context.WithCancel(t.Context())
	_, err := db.Tune(ctx, firstVillages(5, 1), &TuneOptions{Progress: func(Progress) { cancel() }})
	must.Fail(t, err, context.Canceled)
	_, err = opened(t, dir, &Options{ReadOnly: true}).Tune(t.Context(), firstVillages(2, 1), nil)
	must.Fail(t, err, ErrReadOnly)
	must.Equal(t, infoOf(t, db), before)
}

func TestATuningLastsAndReachesEveryReader(t *testing.T) {
	t.Parallel()
	dir := ingested(t, town())
	db, reader, ctx := opened(t, dir, nil), opened(t, dir, &Options{ReadOnly: true}), t.Context()
	q := Query{Seeds: seeds("v2000")}
	untuned := clusterOf(t, reader, q)
	graphs := graphsIn(t, dir)
	want := tuned(t, db, firstVillages(5, 1), nil).Tuning
	must.Equal(t, graphsIn(t, dir), graphs) // nothing was rewritten

	answer := clusterOf(t, reader, q)
	must.Equal(t, []bool{answer.Cached, answer.Params.Tuned}, []bool{false, true})
	q.Untuned = true
	must.Equal(t, clusterOf(t, reader, q).Members, untuned.Members)
	must.Equal(t, clusterOf(t, reader, q).Params.Tuned, false)
	must.Equal(t, clusterOf(t, reader, Query{Seeds: q.Seeds, Size: 6}).Params.Tuned, false)

	backup := filepath.Join(t.TempDir(), "backup")
	for _, step := range []func() error{
		func() error {
			return db.Update(ctx, func(tx *Tx) error { return tx.SetAttribute("v1", "age", NumberValue(3)) })
		},
		func() error { return db.Compact(ctx, nil) },
		func() error { return errorOf(db.Erase(ctx, seeds("v1"), nil)) },
		func() error { return errorOf(db.Partition(ctx, &PartitionOptions{Save: "part"})) },
		func() error { return errorOf(db.UpdateFrom(ctx, star(120_000), nil)) },
		func() error { return db.Backup(ctx, backup, nil) },
		func() error { return db.Verify(ctx, nil) },
	} {
		must.Succeed(t, step())
		must.Equal(t, infoOf(t, reader).Tuning, want)
	}
	must.Equal(t, infoOf(t, opened(t, backup, nil)).Tuning, want)
	must.Succeed(t, db.ClearTuning(ctx))
	must.Equal(t, infoOf(t, reader).Tuning, Tuning{})
}

func errorOf[T any](_ T, err error) error { return err }

func TestATuningAloneIsKeptByACompactionAndIsNoAttribute(t *testing.T) {
	t.Parallel()
	db := loaded(t, town())
	want := tuned(t, db, firstVillages(2, 1), nil).Tuning
	must.Succeed(t, db.Compact(t.Context(), nil))
	must.Equal(t, infoOf(t, db).Tuning, want)
	schema, err := db.Schema(t.Context())
	must.Succeed(t, err)
	must.Equal(t, schema, Schema{}, cmpopts.EquateEmpty())
	must.Succeed(t, db.ClearTuning(t.Context()))
	must.Succeed(t, db.Compact(t.Context(), nil))
	must.Succeed(t, db.Verify(t.Context(), nil))
	must.Equal(t, infoOf(t, db).Tuning, Tuning{})
}

func TestTheScaleSetsTheWork(t *testing.T) {
	t.Parallel()
	planted := func(size uint32, mixing float64) (*DB, [][]string) {
		model := generate.Planted{Vertices: 30_000, CommunitySize: size, Degree: 20, Mixing: mixing, Skew: 1, RandSeed: 1}
		var communities [][]string
		for number := range uint32(3) {
			communities = append(communities, convertAll(model.Members(number), nameOf))
		}
		return loaded(t, generated(t, model)), communities
	}
	db, communities := planted(5000, 0.2)
	q := Query{Seeds: communities[2][:1]}
	mustLie(t, "the untuned F1", oracle.F1(clusterOf(t, db, q).Members, communities[2]), 0, 0.7)
	tuned(t, db, communities[:1], nil)
	mustLie(t, "the tuned F1", oracle.F1(clusterOf(t, db, q).Members, communities[2]), 0.9, 1)

	// Where no community is clear, only the scale ends a search before its bound does.
	db, communities = planted(15, 0.8)
	q = Query{Seeds: communities[2][:1]}
	must.Equal(t, clusterOf(t, db, q).Bounded, true)
	report := tuned(t, db, communities[:2], &TuneOptions{DryRun: true})
	must.Succeed(t, db.storeTuning(t.Context(), attr.Tuning(report.Tuning)))
	must.Equal(t, clusterOf(t, db, q).Bounded, false)
}

func TestAnAnswerUnlikeTheExamplesGetsANotice(t *testing.T) {
	t.Parallel()
	db := loaded(t, town())
	tuned(t, db, firstVillages(5, 1), nil)
	must.Succeed(t, db.Update(t.Context(), func(tx *Tx) error {
		err := tx.AddEdge("a", "b")
		for v := range village { // the last village loses its walls
			err = errors.Join(err, tx.AddEdge(villageOf(villages-1, 1)[v], fmt.Sprint("v", 13*v)))
		}
		return err
	}))
	must.Equal(t, clusterOf(t, db, Query{Seeds: villageOf(villages-2, 1)[:1]}).Notices, nil)
	for seed, why := range map[string]string{"a": "it has 2 members", villageOf(villages-1, 1)[0]: "its conductance is"} {
		notices := fmt.Sprint(clusterOf(t, db, Query{Seeds: seeds(seed)}).Notices)
		if !strings.Contains(notices, "unlike the examples: "+why) {
			t.Errorf("the notices for %s are %s", seed, notices)
		}
	}
}
