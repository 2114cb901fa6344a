package walker

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"

	"go.uber.org/goleak"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
	"github.com/heatwalk/heatwalk/internal/testkit/oracle"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type method interface {
	Scores(context.Context, Graph, []Seed, Budget) ([]Score, error)
}

// trial is a random graph, weighted or not, with one to three seeds of random mass.
type trial struct {
	*testing.T
	rng   *rand.Rand
	g     oracle.Graph
	seeds []Seed
	start []float64
	t     float64
}

func eachTrial(t *testing.T, count int, check func(trial)) {
	for i := range count {
		rng := rand.New(rand.NewPCG(uint64(i), 7))
		n := 3 + rng.IntN(30)
		c := trial{T: t, rng: rng, g: oracle.Random(rng, n, i%2 == 1), start: make([]float64, n)}
		c.t = []float64{0.01, 1, 5, 30}[rng.IntN(4)]
		for j, mass := range [][]float64{{1}, {0.5, 0.5}, {0.7, 0.1, 0.2}}[rng.IntN(3)] {
			v := (i + j) % n
			c.seeds, c.start[v] = append(c.seeds, Seed{uint32(v), mass}), mass
		}
		check(c)
	}
}

// expect checks that the error of each vertex, want minus its score, is within bounds.
func (c trial) expect(m method, want []float64, bounds func(want, degree float64) (low, high float64)) {
	c.Helper()
	scores, err := m.Scores(c.Context(), c.g, c.seeds, oracle.Unlimited{})
	must.Succeed(c, err)
	got := make([]float64, len(want))
	for _, s := range scores {
		if got[s.Vertex] != 0 || s.Degree != c.g.Degree(s.Vertex) {
			c.Fatalf("%+v: %+v is a repeat or has the wrong degree", m, s)
		}
		got[s.Vertex] = s.Value
	}
	for v := range want {
		low, high := bounds(want[v], c.g.Degree(uint32(v))/c.g.MeanWeight())
		if miss := want[v] - got[v]; !(miss >= low-1e-12 && miss <= high+1e-12) {
			c.Fatalf("%+v: vertex %d scores %g, want %g, allowed error %g to %g", m, v, got[v], want[v], low, high)
		}
	}
}

func TestExactMatchesTheMatrixExponential(t *testing.T) {
	eachTrial(t, 60, func(c trial) {
		c.expect(Exact{c.t}, c.g.Heat(c.start, c.t), func(_, _ float64) (_, _ float64) { return 0, 0 })
	})
	eachTrial(t, 4, func(c trial) {
		c.expect(Exact{5000}, c.g.Heat(c.start, 5000), func(_, _ float64) (_, _ float64) { return -1e-10, 1e-10 })
	})
}

func TestPushKeepsItsPromise(t *testing.T) {
	eachTrial(t, 200, func(c trial) {
		p := Push{T: c.t, Eps: math.Pow(10, -0.3-5*c.rng.Float64()), LazySeeds: c.rng.IntN(2) == 0}
		c.expect(p, c.g.Heat(c.start, c.t), func(_, degree float64) (_, _ float64) { return 0, p.Eps * degree })
	})
}

func TestPageRankKeepsItsPromise(t *testing.T) {
	eachTrial(t, 100, func(c trial) {
		p := PageRank{Alpha: 0.02 + 0.5*c.rng.Float64(), Eps: math.Pow(10, -1-5*c.rng.Float64())}
		want, err := c.g.PageRank(c.start, p.Alpha)
		must.Succeed(t, err)
		c.expect(p, want, func(_, degree float64) (_, _ float64) { return 0, p.Eps * degree })
	})
}

// The promise of Walk is so loose that a biased sampler would keep it. This
// holds it to its sampling error instead, with few walks (picks) and many (splits).
func TestWalkIsUnbiased(t *testing.T) {
	eachTrial(t, 60, func(c trial) {
		for _, walks := range []int64{300, 5000, 1e9} {
			c.expect(Walk{c.t, walks, 1000, c.rng.Uint64()}, c.g.Heat(c.start, c.t), func(want, _ float64) (_, _ float64) {
				spread := 5*math.Sqrt(math.Abs(want*(1-want))/float64(walks)) + 4/float64(walks)
				return -spread, spread
			})
		}
	})
}

func TestWalkCapEndsLongWalksEarly(t *testing.T) {
	path := oracle.New(5)
	for v := range 4 {
		path.Set(v, v+1, 1)
	}
	c := trial{T: t, g: path, seeds: []Seed{{0, 1}}}
	c.expect(Walk{T: 90, Walks: 1e8, Steps: 2}, []float64{0.5, 0, 0.5, 0, 0}, func(want, _ float64) (_, _ float64) {
		return -want / 1000, want / 1000
	})
}

func TestHybridKeepsItsPromise(t *testing.T) {
	eachTrial(t, 60, func(c trial) {
		h := Hybrid{T: c.t, Eps: 0.1 + 0.4*c.rng.Float64(), Delta: math.Pow(10, -1-3*c.rng.Float64()), Failure: 1e-6, Vertices: int64(len(c.g))}
		c.expect(h, c.g.Heat(c.start, c.t), func(want, degree float64) (_, _ float64) {
			bound := h.Eps * max(want, h.Delta*degree)
			return -bound, bound
		})
	})
}

// With so coarse a threshold the walks carry most of the mass, and their mean must be right.
func TestHybridIsUnbiased(t *testing.T) {
	const repeats = 1500
	g := oracle.Random(rand.New(rand.NewPCG(3, 3)), 40, false)
	start, mean := make([]float64, len(g)), make([]float64, len(g))
	start[0] = 1
	for i := range repeats {
		h := Hybrid{T: 3, Eps: 0.9, Delta: 0.9, Failure: 0.9, Vertices: 40, RandSeed: uint64(i)}
		scores, err := h.Scores(t.Context(), g, []Seed{{0, 1}}, oracle.Unlimited{})
		must.Succeed(t, err)
		for _, s := range scores {
			mean[s.Vertex] += s.Value / repeats
		}
	}
	for v, want := range g.Heat(start, 3) {
		if math.Abs(mean[v]-want) > 5*math.Sqrt(math.Abs(want)/13/repeats)+1e-9 {
			t.Errorf("vertex %d: mean %g, want %g", v, mean[v], want)
		}
	}
}

// circulant joins each of 2²⁰ vertices to those 1, 3, 9, … away. Frontiers on it
// grow large enough to be shared among goroutines.
type circulant struct{}

const circulantDegree = 24

func (circulant) neighbor(v uint32, i int) uint32 {
	return (v + uint32(int32(math.Pow(3, float64(i/2)))*int32(1-2*(i%2)))) % (1 << 20)
}

func (circulant) MeanWeight() float64 { return 1 }

func (circulant) Len(uint32) int { return circulantDegree }

func (circulant) Degrees(_ context.Context, vertices []uint32, degrees []float64) error {
	for i := range vertices {
		degrees[i] = circulantDegree
	}
	return nil
}

func (c circulant) Neighbors(ctx context.Context, vertices []uint32, visit func(int, []uint32, []float64)) error {
	for i, v := range vertices {
		for j := range circulantDegree {
			visit(i, []uint32{c.neighbor(v, j)}, nil)
		}
	}
	return ctx.Err()
}

func (c circulant) Pick(ctx context.Context, vertices, counts []uint32, at []float64, picked []uint32) error {
	for i, v := range oracle.Repeat(vertices, counts) {
		picked[i] = c.neighbor(v, int(at[i]*circulantDegree))
	}
	return ctx.Err()
}

func TestWalkIsTheSameOnAnyNumberOfThreads(t *testing.T) {
	run := func(threads int, randSeed uint64) []Score {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
		scores, err := Walk{6, 600_000, 7, randSeed}.Scores(t.Context(), circulant{}, []Seed{{5, 1}}, oracle.Unlimited{})
		must.Succeed(t, err)
		return scores
	}
	one := run(1, 1)
	total := 0.0
	for _, s := range one {
		total += s.Value
	}
	if len(one) < 10*crowdsPerTurn || math.Abs(total-1) > 1e-9 {
		t.Fatalf("%d vertices hold %g of the walks", len(one), total)
	}
	if !slices.Equal(run(5, 1), one) {
		t.Error("five threads give other scores than one")
	}
	if slices.Equal(run(1, 2), one) {
		t.Error("the random seed changes nothing")
	}
}

type limited struct{ left atomic.Int64 }

func (l *limited) Reserve(bytes int64) error {
	if l.left.Add(-bytes) < 0 {
		return errs.ErrOverBudget
	}
	return nil
}

func TestMethodsObeyBudgetAndContext(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, m := range []method{
		Push{T: 5, Eps: 1e-9}, Exact{5}, PageRank{0.01, 1e-9}, Walk{T: 9, Walks: 1e6, Steps: 9},
		Hybrid{T: 5, Eps: 0.1, Delta: 1e-7, Failure: 1e-6, Vertices: 1 << 20},
	} {
		var budget limited
		budget.left.Store(3 << 20)
		if _, err := m.Scores(t.Context(), circulant{}, []Seed{{5, 1}}, &budget); !errors.Is(err, errs.ErrOverBudget) {
			t.Errorf("%T in 3 MiB: %v", m, err)
		}
		if _, err := m.Scores(cancelled, circulant{}, []Seed{{5, 1}}, oracle.Unlimited{}); !errors.Is(err, context.Canceled) {
			t.Errorf("%T when cancelled: %v", m, err)
		}
	}
}

func TestWalkParameters(t *testing.T) {
	walks, err := WalksFor(62, 0.1)
	must.Succeed(t, err)
	must.Equal(t, walks, 66035)
	steps, err := PaperSteps(0.1)
	must.Succeed(t, err)
	must.Equal(t, steps, 11)
	// Poisson(5) has 6.8% of its mass above 8, and 3.2% above 9.
	steps, err = StepsFor(5, 0.1)
	must.Succeed(t, err)
	must.Equal(t, steps, 9)

	_, err = PaperSteps(0.4)
	must.Fail(t, err, errs.ErrBadParameter, "1/e")
	_, err = WalksFor(62, 1e-6)
	must.Fail(t, err, errs.ErrBadParameter, "raise eps")
	for _, bad := range []float64{0, -1, math.NaN(), math.Inf(1)} {
		must.Fail(t, Push{T: bad, Eps: 0.1}.Check(), errs.ErrBadParameter, "t is")
		must.Fail(t, Push{T: 1, Eps: bad}.Check(), errs.ErrBadParameter, "eps is")
	}
}
