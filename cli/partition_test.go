//go:build unix

package cli

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// Its arguments are in fives: the edges, the table, the summary, and the two thresholds or the resolution and the limit.
const checkDivisions = `import csv, json, math, sys, networkx as nx
def groups(rows, column):
    found = {}
    for row in rows:
        found.setdefault(int(row[column]), set()).add(row["vertex"])
    found = [found[number] for number in range(len(found))]
    assert all(len(a) >= len(b) for a, b in zip(found, found[1:]))
    return found
cases = list(zip(*[iter(sys.argv[1:])] * 5))
for edges, table, summary, x, n in cases:
    g, x, n = nx.read_weighted_edgelist(edges), float(x), int(n)
    g.remove_edges_from(list(nx.selfloop_edges(g)))
    rows, summary = list(csv.DictReader(open(table))), json.loads(summary)
    assert sorted(row["vertex"] for row in rows) == sorted(g) and list(rows[0])[:2] == ["vertex", "community"]
    found = groups(rows, "community")
    if "components" in summary:
        kept = nx.subgraph_view(g, filter_edge=lambda a, b: g[a][b]["weight"] >= x and max(g.degree(a), g.degree(b)) <= n)
        assert sorted(map(sorted, found)) == sorted(map(sorted, nx.connected_components(kept))), table
        assert summary["components"] == len(found)
    else:
        assert summary["communities"] == len(found) and len(found[0]) <= n
        for column, level in zip(list(rows[0])[2:] + ["community"], summary["levels"], strict=True):
            finer = groups(rows, column)
            assert all(nx.is_connected(g.subgraph(c)) for c in finer) and level["communities"] == len(finer)
            assert math.isclose(level["modularity"], nx.community.modularity(g, finer, resolution=x), abs_tol=1e-12)
        assert summary["modularity"] == level["modularity"]
    for c in summary["largest"]:
        members = found[c["community"]]
        assert c["size"] == len(members) and {leader["vertex"] for leader in c["leaders"]} <= members
        assert math.isclose(c["conductance"], c["cut"] and nx.conductance(g, members, weight="weight"))
print(len(cases), "agree")`

func TestPartitionsAndComponentsAgreeWithNetworkX(t *testing.T) {
	t.Parallel()
	const python, graphs = "/usr/bin/python3", 6
	must.Have(t, exec.Command(python, "-c", "import networkx").Run())
	args := []string{"-c", checkDivisions}
	for seed := range uint64(graphs) {
		random, dir := rand.New(rand.NewPCG(seed, 1)), t.TempDir()
		path := func(name string) string { return filepath.Join(dir, name) }
		var edges strings.Builder
		for a := range 200 {
			fmt.Fprintf(&edges, "v%d v%[1]d 1\n", a)
			for b := range a {
				if random.Float64() < 0.004*float64(1+seed) {
					fmt.Fprintf(&edges, "v%d v%d %v\n", a, b, float64(1+random.IntN(8))/4)
				}
			}
		}
		must.Succeed(t, os.WriteFile(path("edges"), []byte(edges.String()), 0o644))
		run(t, "ingest", path("db"), path("edges"), "--weight", "3", "--quiet")
		for i, c := range [][5]string{
			{"components", "--min-weight", "0.25", "--max-degree", "200"},
			{"components", "--min-weight", fmt.Sprint(float64(2+random.IntN(6)) / 4), "--max-degree", "200"},
			{"components", "--min-weight", "0.5", "--max-degree", fmt.Sprint(2 + seed)},
			{"partition", "--resolution", fmt.Sprint(0.5 * float64(1+seed)), "--max-size", fmt.Sprint(200 >> seed)},
		} {
			table := path(fmt.Sprint(i, ".csv"))
			summary := run(t, c[0], path("db"), c[1], c[2], c[3], c[4], "--output", table, "--json")
			args = append(args, path("edges"), table, string(summary), c[2], c[4])
		}
	}
	verdict, err := exec.Command(python, args...).CombinedOutput()
	must.Equal(t, string(verdict), fmt.Sprintln(4*graphs, "agree"))
	must.Succeed(t, err)
}
