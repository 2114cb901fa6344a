package partition

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"runtime"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/budget"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/progress"
	"github.com/heatwalk/heatwalk/internal/snapshot"
	"github.com/heatwalk/heatwalk/internal/spool"
)

// Method is a way to divide a graph: Parameters or Thresholds.
type Method interface {
	divide(ctx context.Context, source Source, config Config) (*Result, error)
}

func (p Parameters) divide(ctx context.Context, source Source, config Config) (*Result, error) {
	return Leiden(ctx, source, p, config)
}

func (t Thresholds) divide(ctx context.Context, source Source, config Config) (*Result, error) {
	return Components(ctx, source, t, config)
}

// Request asks for a division of a snapshot.
type Request struct {
	Method Method
	// Start is the attribute to begin from, or "".
	Start string
	// Where chooses the vertices that may lead a community, and that have a row.
	Where []string
	// WithTable says that the rows will be read, and not only the summary.
	WithTable bool
	NoCache   bool
	Progress  progress.Func

	// filter is Where, once Check has parsed it.
	filter attr.Filter
}

// Check returns what is wrong with a request on a graph, if anything, and must come before any other
// use of it. Where the request leaves a parameter to its default, it first takes that of its start.
func (r *Request) Check(schema attr.Schema) (err error) {
	if r.Start != "" && !slices.Contains(schema.Keys, r.Start) {
		return attr.NoSuchKey("the start", r.Start, schema.Keys)
	}
	if p, isPartition := r.Method.(Parameters); isPartition {
		former := schema.Settings.Hierarchies[r.Start]
		p.Resolution = cmp.Or(p.Resolution, former.Resolution, 1)
		p.MaxSize = cmp.Or(p.MaxSize, former.MaxSize)
		r.Method = p
	}
	r.filter, err = schema.Filter(r.Where)
	return err
}

// Find returns a result from the snapshot's cache, or else computes it and keeps it there. The caller closes it.
func Find(ctx context.Context, s snapshot.Snapshot, r Request) (_ *Result, cached bool, _ error) {
	if result := r.recall(ctx, s); result != nil {
		return result, true, nil
	}
	result, err := r.compute(ctx, s)
	if err != nil {
		return nil, false, err
	}
	r.remember(ctx, s, result)
	return result, false, nil
}

// key is nil if the cache is not to be used.
func (r Request) key(s snapshot.Snapshot) []byte {
	// Saving outdates a result that has a start, so it is seldom asked for twice.
	if r.NoCache || r.Start != "" {
		return nil
	}
	return s.Key(fmt.Appendf(nil, "%#v %q %d", r.Method, r.Where, Version))
}

// Bytes implements snapshot.Entry.
func (s *Summary) Bytes() int { return 18*len(s.Sizes) + 512*len(s.Largest) + len(s.Fingerprint) }

// recall returns nil if the cache does not have the result.
func (r Request) recall(ctx context.Context, s snapshot.Snapshot) *Result {
	key := r.key(s)
	if key == nil {
		return nil
	}
	if file, size := s.Results.GetFile(key); file != nil {
		if result := Open(ctx, file, size, r.WithTable); result != nil {
			return result
		}
	}
	// A server keeps no files.
	if result := new(Result); !r.WithTable && s.Recall(ctx, key, &result.Summary) {
		return result
	}
	return nil
}

func (r Request) remember(ctx context.Context, s snapshot.Snapshot, result *Result) {
	if key := r.key(s); key != nil {
		s.Remember(ctx, key, &result.Summary)
		s.Results.PutFile(key, func(w io.Writer) error { return result.Copy(ctx, w) })
	}
}

// compute takes the memory that it needs from the queries, and if that is much, first from the list cache.
func (r Request) compute(ctx context.Context, s snapshot.Snapshot) (result *Result, err error) {
	need := Memory(s.Graph.Info())
	if r.Start != "" {
		need += startMemory(s.Graph.Info().Vertices, len(r.startKeys(s.Graph.Schema())))
	}
	spare := s.Shares.Queries + s.Lendable - budget.BaseBytes - need
	if spare < 0 {
		return nil, errNeedsMemory(s, -spare)
	}
	threads := min(int64(runtime.GOMAXPROCS(0)), 1+spare/ThreadBytes)
	need += (threads - 1) * ThreadBytes
	config := Config{Scratch: s.Scratch, Threads: int(threads), Progress: r.Progress}
	run := func(borrowed int64) error {
		return s.Queries.Run(ctx, func(account *budget.Account) (err error) {
			if err := account.Reserve(max(need-borrowed, 0)); err != nil {
				return err
			}
			result, err = r.divide(ctx, s.Graph, config)
			return err
		})
	}
	if s.Lendable == 0 || need <= s.Shares.Queries/2-budget.BaseBytes {
		err = run(0)
	} else {
		err = s.Borrow(ctx, run)
	}
	return result, err
}

// divide reads what the request takes from the attributes, and runs its method.
func (r Request) divide(ctx context.Context, graph *adjacency.Graph, config Config) (_ *Result, err error) {
	if len(r.Where) > 0 {
		if config.mayLead, err = r.passing(ctx, graph); err != nil {
			return nil, err
		}
	}
	if r.Start == "" {
		return r.Method.divide(ctx, graph, config)
	}
	spools := spool.NewSet(ctx, config.Scratch, usualSizes.spoolBytes)
	defer spools.RemoveAll()
	if config.start, err = readStart(ctx, graph, r.startKeys(graph.Schema()), spools, r.Progress); err != nil {
		return nil, err
	}
	result, err := r.Method.divide(ctx, graph, config)
	if err == nil {
		result.named = config.start.named
	}
	return result, err
}

// startKeys returns those of the start's levels. Components have no finer ones.
func (r Request) startKeys(schema attr.Schema) []string {
	if _, isPartition := r.Method.(Parameters); isPartition {
		return schema.LevelsOf(r.Start)
	}
	return []string{r.Start}
}

// passing returns the vertices that pass Where.
func (r Request) passing(ctx context.Context, graph *adjacency.Graph) (bitset, error) {
	schema, passing := graph.Schema(), newBitset(int(graph.Info().Vertices))
	return passing, eachByName(ctx, graph, "where", r.Progress, func(name string, v uint32, stored string) error {
		attributes, err := schema.Read(name, stored)
		if r.filter.Passes(attributes) {
			passing.add(v)
		}
		return err
	})
}

// errNeedsMemory names the least budget that would do.
func errNeedsMemory(s snapshot.Snapshot, lacking int64) error {
	const mebibyte = 1 << 20
	usable := func(memory int64) int64 {
		shares := budget.Divide(memory)
		if s.Lendable == 0 {
			return shares.Queries
		}
		return shares.Queries + shares.Lendable()
	}
	enough := s.Shares.Total / mebibyte
	for usable(enough*mebibyte) < usable(s.Shares.Total)+lacking {
		enough++
	}
	err := errs.Newf(errs.ErrOverBudget, "the %s vertices do not fit in %s; this needs --memory %dMiB",
		humanize.Comma(s.Graph.Info().Vertices), humanize.IBytes(uint64(s.Shares.Total)), enough)
	return errs.Advising("memory", err)
}
