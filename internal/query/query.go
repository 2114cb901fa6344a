// Package query answers a query on a snapshot. cluster.go and rank.go each read from top to
// bottom: check the query, plan it, look in the result cache, compute the entry that the cache
// will hold, and describe its vertices. The root package documents the fields of a query.
package query

import (
	"cmp"
	"context"
	"time"
)

// The methods and the selections.
const (
	MethodPush     = "push"
	MethodWalk     = "walk"
	MethodHybrid   = "hybrid"
	MethodExact    = "exact"
	MethodPageRank = "pagerank"

	SelectAuto   = "auto"
	SelectMin    = "min"
	SelectTarget = "target"
)

// PaperSteps, as MaxSteps, asks for the paper's cap.
const PaperSteps = -1

// MaxEffort is so much that only memory bounds a search.
const MaxEffort = 100_000

// Query is one as it was given, in which a zero field means its default.
type Query struct {
	Seeds []string
	Params
	Extras
	Untuned, SkipUnknown bool
	NoCache              bool
	Timeout              time.Duration
}

// Params is the values that decide an answer.
type Params struct {
	SeedWeights []float64

	Method       string
	T, Eps       float64
	Walks        int64
	MaxSteps     int
	RandSeed     uint64
	Alpha, Delta float64

	Select                 string
	Phi, Volume, MaxVolume float64
	Size, Members, Level   int
	Effort                 float64
	Refine, Specific       bool
	// Tuned is not given, but found: the search uses the store's tuning.
	Tuned bool

	Exclude   []string
	MaxDegree int
	Where     []string
}

// Extras is what an answer is to have beyond its members.
type Extras struct{ Levels, Profile, Describe, Details bool }

// Stats is the cost of a query.
type Stats struct{ Micros, Lookups int64 }

func (q Query) bound(ctx context.Context) (context.Context, context.CancelFunc) {
	if q.Timeout == 0 {
		return ctx, func() {}
	}
	return context.WithTimeout(ctx, q.Timeout)
}

func (q Query) method() string {
	if q.Phi != 0 {
		return cmp.Or(q.Method, MethodWalk)
	}
	return cmp.Or(q.Method, MethodPush)
}

func (q Query) selection() string {
	if q.Phi != 0 {
		return cmp.Or(q.Select, SelectTarget)
	}
	return cmp.Or(q.Select, SelectAuto)
}

func (q Query) wantsLevels() bool { return q.Levels || q.Level != 0 }

// derivesT reports whether the temperature comes from the paper's formula.
func (q Query) derivesT() bool { return q.Phi != 0 && q.T == 0 && q.method() != MethodPageRank }
