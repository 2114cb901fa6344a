package heatwalk

import (
	"time"

	"github.com/heatwalk/heatwalk/internal/query"
)

// Method is a way to compute scores. docs/algorithms.md gives each one's promise.
type Method string

// The methods.
const (
	// MethodPush sums the heat kernel's series deterministically, to within Eps per unit of degree.
	MethodPush Method = "push"
	// MethodWalk samples random walks: the paper's ApproxHKPRseed.
	MethodWalk Method = "walk"
	// MethodHybrid pushes and then walks, for a relative error of Eps on scores above Delta.
	MethodHybrid Method = "hybrid"
	// MethodExact sums the series over all that the seeds reach.
	MethodExact Method = "exact"
	// MethodPageRank is personalised PageRank, in place of the heat kernel.
	MethodPageRank Method = "pagerank"
)

// Selection is a way to choose the cluster from the scores.
type Selection string

// The selections.
const (
	// SelectAuto finds the community that a person would mean, and needs no parameter.
	SelectAuto Selection = "auto"
	// SelectMin takes the prefix of least conductance, which may leave the seeds out.
	SelectMin Selection = "min"
	// SelectTarget is the paper's ClusterHKPR. It needs Phi, and Size or Volume.
	SelectTarget Selection = "target"
)

// PaperSteps, as a query's MaxSteps, is the paper's cap of 4 ln(1/ε) / ln ln(1/ε).
const PaperSteps = -1

// MaxEffort, as a query's Effort, lets a search go as far as the memory budget allows.
const MaxEffort = query.MaxEffort

// Query asks about the surroundings of some seeds. Only Seeds is needed: a zero
// field means its default. A field that would have no effect is an error.
type Query struct {
	// Seeds are names or labels.
	Seeds []string
	// SeedWeights gives each seed its share of the heat. The default is equal shares. A seed of weight 0 has no effect.
	SeedWeights []float64
	// SkipUnknown leaves out the seeds that are not in the graph, and counts them.
	SkipUnknown bool

	// Method is MethodPush by default, or MethodWalk if Phi is set.
	Method Method
	// T is the temperature: the mean length of a walk. The default is 5, or the paper's formula if Phi is set.
	T float64
	// Eps is the error allowed. The default is 1e-4 for push and pagerank, 0.1 for walk and 0.5 for hybrid.
	// With MethodPush and SelectAuto there is no default: the search spreads its own heat, at a T of 4, as far as it needs.
	// Nor is there for the top of a ranking by push or pagerank, which is refined until it is settled.
	Eps float64
	// Walks and MaxSteps set the number and the greatest length of walks. By default both follow from Eps.
	Walks    int64
	MaxSteps int
	// RandSeed selects the random walks. The default is fixed, so every query is repeatable.
	RandSeed uint64
	// Alpha is pagerank's chance of returning to the seeds. The default is 0.1.
	Alpha float64
	// Delta is the score per degree down to which hybrid's error is relative. The default is 1e-4.
	Delta float64

	// Select is SelectAuto by default, or SelectTarget if Phi is set.
	Select Selection
	// Phi, Size and Volume are the conductance, size and volume to aim for. With
	// Phi, one of Size and Volume follows from the other by the mean degree.
	// Without it, they are hints to SelectAuto.
	Phi    float64
	Size   int
	Volume float64
	// Effort multiplies the bound on the work of SelectAuto. The default is 1, and the most is MaxEffort.
	Effort float64
	// Untuned answers as if the store had not been tuned. So does a query with a Size or a Volume.
	Untuned bool
	// MaxVolume ends the sweep.
	MaxVolume float64
	// Members overrides the choice of cut with the first so many vertices of the
	// same sweep. It is how to ask for one of a cluster's Alternatives. If the sweep
	// cannot be made that long, a notice says why.
	Members int
	// Levels adds the seeds' nested communities to the result. They reach further with more Effort.
	Levels bool
	// Level overrides the choice of cut with one of those, from 1 for the tightest
	// to at most 5. If there are fewer it is the widest, with a notice.
	Level int
	// Refine replaces the cut with its subset of least conductance that keeps the seeds.
	Refine bool
	// Profile adds the whole sweep to the result.
	Profile bool

	// Specific divides each score of a ranking by the vertex's degree plus the graph's mean degree,
	// so that being popular earns nothing.
	Specific bool

	// Exclude and MaxDegree, which is in neighbours, keep vertices out of the answer, and heat from passing
	// through them. Seeds are exempt. Degrees, volumes and cuts remain those of the whole graph.
	Exclude   []string
	MaxDegree int
	// Where chooses the vertices that are listed, and changes nothing else. They must pass each of its
	// tests: key=value, key!=value, key~text (contains, in any letter case), or key<number with <=, > or >=.
	Where []string
	// Describe adds Labels and Traits to a cluster. Details adds those and its Details.
	Describe, Details bool

	// NoCache neither reads nor writes the result cache.
	NoCache bool
	// Timeout ends the query with [context.DeadlineExceeded]. In a batch it counts
	// from the start of this query.
	Timeout time.Duration
}

// Params is every value that a query used, derived ones too. The others are zero.
// If SelectAuto spread its own heat, Eps is the heat for each edge below which it did not read.
// If a ranking was refined, it is the error that its last round reached.
type Params struct {
	Method      Method    `json:"method"`
	Select      Selection `json:"select,omitempty"`
	T           float64   `json:"t,omitempty"`
	Eps         float64   `json:"eps,omitempty"`
	Walks       int64     `json:"walks,omitempty"`
	MaxSteps    int       `json:"max_steps,omitempty"`
	RandSeed    uint64    `json:"rand_seed,omitempty"`
	Alpha       float64   `json:"alpha,omitempty"`
	Delta       float64   `json:"delta,omitempty"`
	Phi         float64   `json:"phi,omitempty"`
	Size        int       `json:"size,omitempty"`
	Volume      float64   `json:"volume,omitempty"`
	MaxVolume   float64   `json:"max_volume,omitempty"`
	Effort      float64   `json:"effort,omitempty"`
	Members     int       `json:"members,omitempty"`
	Level       int       `json:"level,omitempty"`
	Refine      bool      `json:"refine,omitempty"`
	Specific    bool      `json:"specific,omitempty"`
	Tuned       bool      `json:"tuned,omitempty"`
	SeedWeights []float64 `json:"seed_weights,omitempty"`
	Exclude     []string  `json:"exclude,omitempty"`
	MaxDegree   int       `json:"max_degree,omitempty"`
	Where       []string  `json:"where,omitempty"`
}

// Stats is the cost of a query.
type Stats struct {
	// Micros is the time of the whole query, names included.
	Micros int64 `json:"micros"`
	// Lookups counts the keys read from the graph. Lists that were in memory need none.
	Lookups int64 `json:"lookups"`
}

// Validate returns the ErrBadParameter, if any, that [DB.Cluster] would return on
// any graph. It does not look at the seeds, so it can check a template for a batch.
func (q Query) Validate() error { return q.forEngine().Validate() }

func (q Query) forEngine() query.Query {
	return query.Query{
		Seeds: q.Seeds,
		Params: query.Params{
			SeedWeights: q.SeedWeights, Method: string(q.Method), Select: string(q.Select),
			T: q.T, Eps: q.Eps, Walks: q.Walks, MaxSteps: q.MaxSteps, RandSeed: q.RandSeed, Alpha: q.Alpha, Delta: q.Delta,
			Phi: q.Phi, Size: q.Size, Volume: q.Volume, MaxVolume: q.MaxVolume, Effort: q.Effort,
			Members: q.Members, Level: q.Level, Refine: q.Refine, Specific: q.Specific,
			Exclude: q.Exclude, MaxDegree: q.MaxDegree, Where: q.Where,
		},
		Extras:      query.Extras{Levels: q.Levels, Profile: q.Profile, Describe: q.Describe, Details: q.Details},
		Untuned:     q.Untuned,
		SkipUnknown: q.SkipUnknown,
		NoCache:     q.NoCache,
		Timeout:     q.Timeout,
	}
}

func paramsOf(p query.Params) Params {
	return Params{
		SeedWeights: p.SeedWeights, Method: Method(p.Method), Select: Selection(p.Select),
		T: p.T, Eps: p.Eps, Walks: p.Walks, MaxSteps: p.MaxSteps, RandSeed: p.RandSeed, Alpha: p.Alpha, Delta: p.Delta,
		Phi: p.Phi, Size: p.Size, Volume: p.Volume, MaxVolume: p.MaxVolume, Effort: p.Effort,
		Members: p.Members, Level: p.Level, Refine: p.Refine, Specific: p.Specific, Tuned: p.Tuned,
		Exclude: p.Exclude, MaxDegree: p.MaxDegree, Where: p.Where,
	}
}
