package cluster

import (
	"fmt"
	"io"
	"os"
	"testing"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/adjacency/bulk"
	"github.com/heatwalk/heatwalk/adjacency/edgefile"
	"github.com/heatwalk/heatwalk/internal/testkit/datasets"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
	"github.com/heatwalk/heatwalk/internal/testkit/oracle"
	"github.com/heatwalk/heatwalk/kv/pebblekv"
	"github.com/heatwalk/heatwalk/walker"
)

// BenchmarkLeaveOneOut asks whether Auto's constants only suit the graphs that
// they were chosen on. For each graph it takes the rule that does best on the
// other four, and prints how that does on this one.
func BenchmarkLeaveOneOut(b *testing.B) {
	var rules []rule
	for _, discount := range []float64{0.01, 0.5, 0.9, 0.99} {
		for _, thrift := range []float64{0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4} {
			rules = append(rules, rule{discount, thrift})
		}
	}
	var scores [][]float64
	for _, truth := range datasets.Truths {
		scores = append(scores, meanF1(b, truth, rules))
	}
	fmt.Print("\n| left out | tree discount | thrift | its F1 |\n| --- | --- | --- | --- |\n")
	mean := 0.0
	for out, truth := range datasets.Truths {
		best, highest := 0, 0.0
		for r := range rules {
			total := -scores[out][r]
			for _, graph := range scores {
				total += graph[r]
			}
			if total > highest {
				best, highest = r, total
			}
		}
		fmt.Printf("| %s | %v | %v | %.3f |\n", truth.Name, rules[best].treeDiscount, rules[best].thrift, scores[out][best])
		mean += scores[out][best] / float64(len(scores))
	}
	fmt.Printf("| mean | | | %.3f |\n", mean)
	b.ReportMetric(mean, "F1")
}

func meanF1(b *testing.B, truth datasets.Truth, rules []rule) []float64 {
	ctx, g, means := b.Context(), loadGraph(b, datasets.Path(b, truth.File)), make([]float64, len(rules))
	queries, err := truth.Queries()
	must.Succeed(b, err)
	for _, q := range queries {
		vertices, err := g.Numbers(ctx, append([]string{q.Seed}, q.Members...))
		must.Succeed(b, err)
		scores, err := PushForAuto(ctx, g, walker.Push{T: 5, Eps: 1e-4, Floor: 1e-5}, []walker.Seed{{Vertex: vertices[0], Mass: 1}}, oracle.Unlimited{})
		must.Succeed(b, err)
		for r, rule := range rules {
			sweep, size, err := Auto{rule: rule}.Choose(ctx, g, vertices[:1], scores, oracle.Unlimited{})
			must.Succeed(b, err)
			means[r] += oracle.F1(sweep.Order[:size], vertices[1:]) / float64(len(queries))
		}
	}
	return means
}

func loadGraph(b *testing.B, path string) *adjacency.Reader {
	ctx, dir := b.Context(), b.TempDir()
	loader, err := pebblekv.NewLoader(dir, pebblekv.Options{})
	must.Succeed(b, err)
	_, err = bulk.Load(ctx, func(emit func(*edgefile.Batch) error) error {
		input := edgefile.Input{Name: path, Open: func() (io.ReadCloser, error) { return os.Open(path) }}
		_, err := edgefile.Read(ctx, []edgefile.Input{input}, edgefile.Options{}, emit)
		return err
	}, loader, bulk.Config{Memory: 256 << 20, Scratch: func() (bulk.File, error) { return pebblekv.Disk{}.Scratch(b.TempDir()) }})
	must.Succeed(b, err)
	must.Succeed(b, loader.Commit(ctx))
	store, err := pebblekv.Open(dir, pebblekv.Options{ReadOnly: true})
	must.Succeed(b, err)
	b.Cleanup(func() { must.Succeed(b, store.Close()) })
	graph, err := adjacency.Open(ctx, store, 256<<20)
	must.Succeed(b, err)
	return graph.NewReader()
}
