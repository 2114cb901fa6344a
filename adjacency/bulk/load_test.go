package bulk

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/google/go-cmp/cmp/cmpopts"
	"go.uber.org/goleak"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/adjacency/edgefile"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
	"github.com/heatwalk/heatwalk/internal/testkit/oracle"
	"github.com/heatwalk/heatwalk/kv/pebblekv"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// records are pairs of names. An empty second name declares a vertex.
type records [][2]string

func (r records) source(emit func(*edgefile.Batch) error) error {
	var batch edgefile.Batch
	for group := range slices.Chunk(r, 300) {
		batch.Reset()
		for _, record := range group {
			batch.Add([]byte(record[0]), []byte(record[1]))
		}
		if err := emit(&batch); err != nil {
			return err
		}
	}
	return nil
}

// randomRecords has a hub, repeats, loops, declared vertices, and names of every awkward kind.
func randomRecords(rng *rand.Rand, vertices, count int) records {
	forms := []string{"%d", "-%d", "0%d", "%d\x00", "a shared prefix that is long/%d", "%d000000000000000000", "é%d"}
	name := func() string {
		v := rng.IntN(vertices)
		if v%500 == 499 {
			return fmt.Sprintf("%*d", edgefile.MaxNameLen, v)
		}
		return fmt.Sprintf(forms[v%len(forms)], v/len(forms))
	}
	r := make(records, count)
	for i := range r {
		r[i] = [2]string{name(), name()}
		switch rng.IntN(20) {
		case 0:
			r[i][1] = ""
		case 1:
			r[i][1] = r[i][0]
		case 2:
			r[i] = r[rng.IntN(i+1)]
		case 3, 4, 5, 6:
			r[i][1] = "hub"
		}
	}
	return r
}

// model is a graph in maps.
type model struct {
	counts Counts
	lists  map[string]map[string]bool
}

func modelOf(r records) model {
	m := model{lists: map[string]map[string]bool{}}
	for _, record := range r {
		for _, name := range record {
			if name != "" && m.lists[name] == nil {
				m.lists[name] = map[string]bool{}
			}
		}
		switch u, v := record[0], record[1]; {
		case v == "":
			continue
		case u == v:
			m.counts.SelfLoops++
		case m.lists[u][v]:
			m.counts.Duplicates++
		default:
			m.lists[u][v], m.lists[v][u] = true, true
			m.counts.Edges++
		}
		m.counts.Records++
	}
	m.counts.Vertices = int64(len(m.lists))
	return m
}

// order returns the names by falling degree, then integers by value, then the rest.
func (m model) order() []string {
	integers := map[string]*big.Int{}
	for name := range m.lists {
		if n, ok := new(big.Int).SetString(name, 10); ok && n.String() == name && len(strings.TrimPrefix(name, "-")) <= 18 {
			integers[name] = n
		}
	}
	return slices.SortedFunc(maps.Keys(m.lists), func(a, b string) int {
		byName := strings.Compare(a, b)
		if x, y := integers[a], integers[b]; x != nil && y != nil {
			byName = x.Cmp(y)
		} else if x != nil {
			byName = -1
		} else if y != nil {
			byName = 1
		}
		return cmp.Or(cmp.Compare(len(m.lists[b]), len(m.lists[a])), byName)
	})
}

type countedFile struct {
	File
	open *atomic.Int64
}

func (f countedFile) Close() error {
	f.open.Add(-1)
	return f.File.Close()
}

func tryLoad(ctx context.Context, t *testing.T, r records, memory int64, fault func() error) (string, Counts, error) {
	dir := t.TempDir()
	loader, err := pebblekv.NewLoader(dir, pebblekv.Options{})
	must.Succeed(t, err)
	var open atomic.Int64
	create := scratchIn(t.TempDir(), fault)
	counts, err := Load(ctx, r.source, loader, Config{Memory: memory, Scratch: func() (File, error) {
		file, err := create()
		if err == nil {
			open.Add(1)
		}
		return countedFile{file, &open}, err
	}})
	must.Equal(t, open.Load(), 0)
	if err != nil {
		return dir, counts, err
	}
	return dir, counts, loader.Commit(ctx)
}

func (m model) check(t *testing.T, rng *rand.Rand, dir string, cacheBytes int64) {
	store, err := pebblekv.Open(dir, pebblekv.Options{ReadOnly: true})
	must.Succeed(t, err)
	defer func() { must.Succeed(t, store.Close()) }()
	graph, err := adjacency.Open(t.Context(), store, cacheBytes)
	must.Succeed(t, err)
	must.Equal(t, [2]int64{graph.Info().Vertices, graph.Info().Edges}, [2]int64{m.counts.Vertices, m.counts.Edges})

	order, r := m.order(), graph.NewReader()
	vertices, err := r.Numbers(t.Context(), order)
	must.Succeed(t, err)
	number := map[string]uint32{}
	for i, name := range order {
		number[name] = uint32(i)
		if vertices[i] != uint32(i) {
			t.Fatalf("%.40q is vertex %d, want %d", name, vertices[i], i)
		}
	}
	want := make([][]uint32, len(order))
	for v, name := range order {
		for neighbor := range m.lists[name] {
			want[v] = append(want[v], number[neighbor])
		}
		slices.Sort(want[v])
	}
	// The second round is served by whatever the cache kept.
	for round := range 2 {
		rng.Shuffle(len(vertices), func(i, j int) { vertices[i], vertices[j] = vertices[j], vertices[i] })
		got, lower, names := make([][]uint32, len(order)), make([][]uint32, len(order)), make([]string, len(order))
		counts := make([]uint32, len(order))
		for i := range counts {
			counts[i] = uint32(rng.IntN(3 + 20*round))
		}
		from := oracle.Repeat(vertices, counts)
		at, picked := make([]float64, len(from)), make([]uint32, len(from))
		for i := range at {
			at[i] = rng.Float64()
		}
		must.Succeed(t, errors.Join(
			r.Neighbors(t.Context(), vertices, func(i int, piece []uint32, _ []float64) { got[vertices[i]] = append(got[vertices[i]], piece...) }),
			r.LowerNeighbors(t.Context(), vertices, func(i int, piece []uint32, _ []float64) { lower[vertices[i]] = append(lower[vertices[i]], piece...) }),
			r.Names(t.Context(), vertices, func(i int, name []byte) { names[vertices[i]] = string(name) }),
			r.Pick(t.Context(), vertices, counts, at, picked)))
		must.Equal(t, names, order, cmpopts.EquateEmpty())
		for _, v := range vertices {
			below, _ := slices.BinarySearch(want[v], v)
			if !slices.Equal(got[v], want[v]) || !slices.Equal(lower[v][:below], want[v][:below]) {
				t.Fatalf("vertex %d: list %v, lower %v; want %v", v, got[v], lower[v], want[v])
			}
		}
		for i, v := range from {
			wantPick := v
			if len(want[v]) > 0 {
				wantPick = want[v][int(at[i]*float64(len(want[v])))]
			}
			if picked[i] != wantPick {
				t.Fatalf("vertex %d at %v: picked %d, want %d", v, at[i], picked[i], wantPick)
			}
		}
	}
}

// The small budgets force every out-of-core path: partitions within partitions,
// merges of several passes, and numbering without an array.
func TestLoadMatchesAModelInAnyOrderAndBudget(t *testing.T) {
	for i, size := range [][2]int{{1, 0}, {1, 3}, {5, 20}, {200, 3000}, {6000, 9000}} {
		rng := rand.New(rand.NewPCG(uint64(i), 5))
		r := randomRecords(rng, size[0], size[1])
		want := modelOf(r)
		for _, memory := range []int64{1 << 10, 20 << 10, 300 << 10, 64 << 20} {
			rng.Shuffle(len(r), func(i, j int) { r[i], r[j] = r[j], r[i] })
			dir, counts, err := tryLoad(t.Context(), t, r, memory, noFault)
			must.Succeed(t, err)
			must.Equal(t, counts, want.counts, cmpopts.IgnoreFields(Counts{}, "ScratchBytes"))
			want.check(t, rng, dir, memory)
		}
	}
}

// faultyFile calls fault before each operation.
type faultyFile struct {
	File
	fault func() error
}

func scratchIn(dir string, fault func() error) func() (File, error) {
	return func() (File, error) {
		if err := fault(); err != nil {
			return nil, err
		}
		file, err := pebblekv.Disk{}.Scratch(dir)
		return faultyFile{file, fault}, err
	}
}

func noFault() error { return nil }

func (f faultyFile) Write(p []byte) (int, error) {
	if err := f.fault(); err != nil {
		return 0, err
	}
	return f.File.Write(p)
}

func (f faultyFile) ReadAt(p []byte, offset int64) (int, error) {
	if err := f.fault(); err != nil {
		return 0, err
	}
	return f.File.ReadAt(p, offset)
}

func TestNoScratchErrorOrCancellationIsMissed(t *testing.T) {
	r := randomRecords(rand.New(rand.NewPCG(1, 1)), 150, 200)
	for failAt := 1; ; failAt += 3 {
		ctx, cancel := context.WithCancel(t.Context())
		var mu sync.Mutex
		operations, want := 0, error(syscall.EIO)
		fault := func() error {
			mu.Lock()
			defer mu.Unlock()
			operations++
			if operations != failAt {
				return nil
			}
			if failAt%2 == 0 {
				want = context.Canceled
				cancel()
				return nil
			}
			return want
		}
		_, _, err := tryLoad(ctx, t, r, 900, fault)
		cancel()
		if operations < failAt {
			must.Succeed(t, err)
			return
		}
		must.Fail(t, err, want)
	}
}

func TestTextSorterOrdersKeysThatShareLongPrefixes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var want [][]byte
	for range 4000 {
		key := make([]byte, rng.IntN(30))
		for range min(len(key), 2) {
			key[rng.IntN(len(key))] = byte(rng.IntN(3))
		}
		want = append(want, key)
	}
	s := newLoad(t.Context(), nil, Config{Scratch: scratchIn(t.TempDir(), noFault)}).scratch
	sorted := newTextSorter(s, 50<<10, 4000, 1<<20)
	defer sorted.close()
	for i, key := range want {
		must.Succeed(t, sorted.add(key, uint32(i)))
	}
	var got [][]byte
	must.Succeed(t, sorted.drain(func(key []byte, i uint32) error {
		must.Equal(t, key, want[i])
		got = append(got, want[i])
		return nil
	}))
	slices.SortFunc(want, bytes.Compare)
	must.Equal(t, got, want)
}
