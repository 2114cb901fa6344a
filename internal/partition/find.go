package partition

import (
	"context"
	"fmt"
	"io"
	"runtime"

	"github.com/dustin/go-humanize"

	"github.com/heatwalk/heatwalk/internal/budget"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/progress"
	"github.com/heatwalk/heatwalk/internal/snapshot"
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
	// WithTable says that the rows will be read, and not only the summary.
	WithTable bool
	NoCache   bool
	Progress  progress.Func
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
	if r.NoCache {
		return nil
	}
	return s.Key(fmt.Appendf(nil, "%#v %d", r.Method, Version))
}

// Bytes implements snapshot.Entry.
func (s *Summary) Bytes() int { return 18*len(s.Sizes) + 512*len(s.Largest) }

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
			result, err = r.Method.divide(ctx, s.Graph, config)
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
