package main

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/heatwalk/heatwalk"
)

var (
	caps         = []int{1, 2, 3, 5, 8, 11, 15, 20, 30, 45, 60, 80, 100}
	measureNames = [4]string{"ε-error", "average L1 error", "intersection difference", "top-10 intersection difference"}
)

// curves is the mean of each error measure at each cap.
type curves struct {
	name   string
	points [4]plotter.XYs
}

// plotErrors draws the paper's four error measures against the cap K, into docs/img.
func (l *lab) plotErrors(rng *rand.Rand) {
	const trials = 10
	row := table("Errors at the paper's cap, K = 11, and at K = 100", append([]string{""}, measureNames[:]...)...)
	finish := func(file string, all []curves) {
		drawCurves("../docs/img/"+file+".png", all)
		for _, c := range all {
			row(append([]string{c.name}, column(c.points[:], func(p plotter.XYs) string {
				return fmt.Sprintf("%.2g / %.2g", p[slices.Index(caps, 11)].Y, p[len(caps)-1].Y)
			})...)...)
		}
	}
	for _, vertices := range []uint32{100, 500} {
		finish(fmt.Sprint("errors-", vertices), column([]string{"small world", "preferential", "powerlaw cluster"}, func(model string) curves {
			c := curves{name: fmt.Sprint(model, ", ", vertices)}
			for range trials {
				l.examine(randomGraph(model, vertices, rng), func(s specimen) { l.addTrial(&c, s, int(vertices), 84.9, rng, trials) })
			}
			return c
		}))
	}
	// A picture of fewer graphs must not replace the one in the docs.
	drawn := realExperiments[:3]
	if len(inDataFolder(drawn)) < len(drawn) {
		return
	}
	finish("errors-real", column(drawn, func(e experiment) curves {
		c := curves{name: e.shortName()}
		l.examine(l.paperGraph(e.name), func(s specimen) {
			for range trials {
				l.addTrial(&c, s, int(e.vertices), 95.6, rng, trials)
			}
		})
		return c
	}))
}

// addTrial compares the exact vector of one seed with the mean of two sampled ones, at each cap.
func (l *lab) addTrial(c *curves, s specimen, vertices int, t float64, rng *rand.Rand, trials float64) {
	vector := func(queries ...heatwalk.Query) []float64 {
		scores := make([]float64, s.graph.Vertices())
		for _, q := range queries {
			for _, score := range try(s.db.Rank(l.ctx, q, 0)).Scores {
				scores[number(score.Vertex)] += score.Score / float64(len(queries))
			}
		}
		return scores[len(scores)-vertices:] // some graphs count from 1
	}
	seeds := []string{fmt.Sprint(s.seedByDegree(rng))}
	exact := vector(heatwalk.Query{Seeds: seeds, T: t, Method: heatwalk.MethodExact})
	for i, k := range caps {
		sample := func() heatwalk.Query {
			return heatwalk.Query{Seeds: seeds, T: t, Method: heatwalk.MethodWalk, Eps: paperEps, MaxSteps: k, RandSeed: rng.Uint64()}
		}
		for m, value := range errorMeasures(exact, vector(sample(), sample())) {
			if len(c.points[m]) == i {
				c.points[m] = append(c.points[m], plotter.XY{X: float64(k)})
			}
			c.points[m][i].Y += value / trials
		}
	}
}

func errorMeasures(exact, sampled []float64) [4]float64 {
	var excess, total float64
	for v, rho := range exact {
		miss := math.Abs(rho - sampled[v])
		total += miss
		if sampled[v] > 0 {
			excess += max(miss-paperEps*rho, 0)
		} else {
			excess += max(rho-paperEps, 0)
		}
	}
	a, b := ranking(exact), ranking(sampled)
	return [4]float64{excess, total / float64(len(exact)), intersectionDifference(a, b), intersectionDifference(a[:10], b[:10])}
}

func ranking(scores []float64) []int {
	order := make([]int, len(scores))
	for v := range order {
		order[v] = v
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(scores[b], scores[a]) })
	return order
}

// intersectionDifference is the mean over i of |A_i ⊕ B_i| / 2i, for the first i of each ranking.
func intersectionDifference(a, b []int) (mean float64) {
	inOneOnly := map[int]bool{}
	for i := range a {
		for _, v := range []int{a[i], b[i]} {
			inOneOnly[v] = !inOneOnly[v]
			if !inOneOnly[v] {
				delete(inOneOnly, v)
			}
		}
		mean += float64(len(inOneOnly)) / float64(2*(i+1)*len(a))
	}
	return mean
}

func drawCurves(path string, all []curves) {
	plots := [][]*plot.Plot{make([]*plot.Plot, 2), make([]*plot.Plot, 2)}
	for m, name := range measureNames {
		p := plot.New()
		p.Title.Text, p.X.Label.Text, p.Legend.Top, p.Y.Min = name, "K, the cap on a walk's steps", true, 0
		p.X.Tick.Marker = plot.ConstantTicks(column([]int{1, 11, 30, 60, 100}, func(k int) plot.Tick { return plot.Tick{Value: float64(k), Label: fmt.Sprint(k)} }))
		for i, c := range all {
			line := try(plotter.NewLine(c.points[m]))
			line.Color, line.Dashes, line.Width = plotutil.DarkColors[i], plotutil.Dashes(i), vg.Points(1.5)
			p.Add(line)
			if m == 1 {
				p.Legend.Add(c.name, line)
			}
		}
		plots[m/2][m%2] = p
	}
	image := vgimg.New(22*vg.Centimeter, 14*vg.Centimeter)
	pad := 4 * vg.Millimeter
	canvases := plot.Align(plots, draw.Tiles{Rows: 2, Cols: 2, PadX: pad, PadY: pad, PadTop: pad, PadBottom: pad, PadLeft: pad, PadRight: pad}, draw.New(image))
	for m := range measureNames {
		plots[m/2][m%2].Draw(canvases[m/2][m%2])
	}
	file := try(os.Create(path))
	try(vgimg.PngCanvas{Canvas: image}.WriteTo(file))
	check(file.Close())
}
