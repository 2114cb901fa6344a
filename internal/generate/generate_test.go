package generate

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
	"github.com/heatwalk/heatwalk/internal/testkit/oracle"
)

// simpleGraph fails on a loop or a repeat.
func simpleGraph(t *testing.T, n int, model interface{ Edges() (Edges, error) }) oracle.Graph {
	edges, err := model.Edges()
	must.Succeed(t, err)
	g := oracle.New(n)
	for u, v := range edges {
		if u == v || g[u][v] != 0 {
			t.Fatalf("%+v: the edge %d %d is a loop or a repeat", model, u, v)
		}
		g.Set(int(u), int(v), 1)
	}
	return g
}

// clustering is the mean share of a vertex's pairs of neighbours that are joined.
func clustering(g oracle.Graph) (mean float64) {
	for v := range g {
		neighbors, _ := g.List(uint32(v))
		for _, a := range neighbors {
			for _, b := range neighbors {
				mean += g[a][b] / float64(max(len(neighbors)*(len(neighbors)-1), 1)*len(g))
			}
		}
	}
	return mean
}

// A ring of degree k has clustering 3(k−2)/4(k−1), and a triangle survives rewiring with chance (1−p)³.
func TestSmallWorld(t *testing.T) {
	for rewire, want := range map[float64]float64{0: 0.6, 0.2: 0.6 * 0.512, 1: 0} {
		g := simpleGraph(t, 1000, SmallWorld{Vertices: 1000, Degree: 7, Rewire: rewire, Memory: 1 << 20})
		must.Equal(t, g.Volume(), 6000)
		must.Equal(t, clustering(g), want, cmpopts.EquateApprox(0, 0.03))
	}
	must.Equal(t, simpleGraph(t, 5, SmallWorld{Vertices: 5, Degree: 4, Rewire: 1, Memory: 1 << 20}).Volume(), 20)
	_, err := SmallWorld{Vertices: 1e6, Degree: 10, Memory: 1 << 20}.Edges()
	must.Fail(t, err, errs.ErrOverBudget)
}

// In the model of Barabási and Albert a share m(m+1)/k(k+1) of the vertices have degree k or more.
func TestPreferential(t *testing.T) {
	plain := simpleGraph(t, 2000, Preferential{Vertices: 2000, Links: 3, Memory: 1 << 20})
	must.Equal(t, plain.Volume(), 2*3*1997)
	for _, k := range []float64{4, 8, 16} {
		share := 0.0
		for v := range plain {
			if plain.Degree(uint32(v)) >= k {
				share += 1.0 / 2000
			}
		}
		must.Equal(t, share, 12/(k*(k+1)), cmpopts.EquateApprox(0.2, 0))
	}
	clustered := simpleGraph(t, 2000, Preferential{Vertices: 2000, Links: 3, Triangles: 0.8, Memory: 1 << 20})
	if clustering(plain) > 0.05 || clustering(clustered) < 0.3 {
		t.Errorf("clustering is %.3f without triangles and %.3f with", clustering(plain), clustering(clustered))
	}
}

func TestPlantedMatchesItsCommunities(t *testing.T) {
	for _, n := range []uint32{2, 1024, 1025, 3333} {
		model := Planted{Vertices: n, CommunitySize: min(n, 50), Degree: 40, Mixing: 0.25, Skew: 1, Shuffle: true, RandSeed: uint64(n)}
		community := slices.Repeat([]int{-1}, int(n))
		for c := range model.Communities() {
			for _, v := range model.Members(c) {
				must.Equal(t, community[v], -1)
				community[v] = int(c)
			}
		}
		must.Equal(t, slices.Contains(community, -1), false)
		edges, err := model.Edges()
		must.Succeed(t, err)
		lines, leaving := 0.0, 0.0
		for u, v := range edges {
			lines++
			if community[u] != community[v] {
				leaving++
			}
		}
		must.Equal(t, lines, 20*float64(n))
		must.Equal(t, leaving/lines, 0.25*(1-1/float64(model.Communities())), cmpopts.EquateApprox(0, 0.015))
	}
}
