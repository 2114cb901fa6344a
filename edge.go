package heatwalk

import (
	"iter"
	"unicode/utf8"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/adjacency/bulk"
	"github.com/heatwalk/heatwalk/adjacency/edgefile"
	"github.com/heatwalk/heatwalk/internal/errs"
)

// Edge joins two vertices. Which is the source makes no difference.
type Edge struct {
	Source string `json:"source"`
	Target string `json:"target"`
	// Weight is 1 in an unweighted graph. In a source, 0 says that the edge has
	// none, and the graph is weighted if any edge has one.
	Weight float64 `json:"weight,omitempty"`
}

// Merge says what weight an edge gets that is given more than once.
type Merge string

// The ways to merge.
const (
	MergeMax Merge = "max"
	MergeMin Merge = "min"
	MergeSum Merge = "sum"
)

func (m Merge) forLoad() (bulk.Merge, error) {
	switch m {
	case "", MergeMax:
		return bulk.MergeMax, nil
	case MergeMin:
		return bulk.MergeMin, nil
	case MergeSum:
		return bulk.MergeSum, nil
	}
	return 0, errs.BadParameter("there is no merge %q; use max, min or sum", m)
}

// check accepts an edge of a source.
func (e Edge) check() error {
	err := checkName(e.Source)
	if err == nil && e.Target != "" {
		err = checkName(e.Target)
	}
	if err == nil && e.Weight != 0 {
		err = checkWeight(e.Weight)
	}
	return err
}

func checkName(name string) error {
	switch {
	case name == "":
		return errs.Newf(ErrBadInput, "a vertex name is empty")
	case len(name) > edgefile.MaxNameLen:
		return errs.Newf(ErrBadInput, "the vertex name %.40q… is over the limit of %d bytes", name, edgefile.MaxNameLen)
	case !utf8.ValidString(name):
		return errs.Newf(ErrBadInput, "the vertex name %.40q is not UTF-8", name)
	}
	return nil
}

func checkWeight(weight float64) error {
	if !(weight >= adjacency.MinWeight && weight <= adjacency.MaxWeight/2) {
		return errs.Newf(ErrBadInput, "a weight is %v, and must be from %v to %v", weight, adjacency.MinWeight, adjacency.MaxWeight/2)
	}
	return nil
}

func edgesIn(batch *edgefile.Batch) iter.Seq[Edge] {
	return func(yield func(Edge) bool) {
		text, start := string(batch.Text), uint32(0)
		for i := 0; i < len(batch.Ends); i, start = i+2, batch.Ends[i+1] {
			edge := Edge{Source: text[start:batch.Ends[i]], Target: text[batch.Ends[i]:batch.Ends[i+1]]}
			if len(batch.Weights) > 0 {
				edge.Weight = batch.Weights[i/2]
			}
			if !yield(edge) {
				return
			}
		}
	}
}
