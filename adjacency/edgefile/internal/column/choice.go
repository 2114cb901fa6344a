// Package column finds columns, and attributes of edges, by their names: those that
// the user chose, or else those that files commonly use for a source, a target
// and a weight.
package column

import (
	"slices"
	"strings"
)

// Max is the number of leading columns that can be chosen.
const Max = 1024

// Choice is the user's choice of a column. The zero value is no choice.
type Choice struct {
	Name   string
	Number int  // from 1
	Auto   bool // the weight that the format declares
}

// Given reports whether the user made a choice.
func (c Choice) Given() bool { return c != Choice{} }

// Find returns the index of the chosen column among names, or -1.
func (c Choice) Find(names []string) int {
	if c.Name == "" {
		return c.Number - 1
	}
	if i := slices.Index(names, c.Name); i >= 0 {
		return i
	}
	return slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, strings.TrimSpace(c.Name)) })
}

// FindWeight returns the index of the weight among names, or -1.
func (c Choice) FindWeight(names []string) int {
	if !c.Auto {
		return c.Find(names)
	}
	best, least := -1, len(weightWords)
	for i, name := range names {
		if rank := WeightRank(name); rank < least {
			best, least = i, rank
		}
	}
	return best
}
