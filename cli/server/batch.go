package server

import (
	"context"
	"errors"
	"iter"
	"math"
	"runtime"
	"sync/atomic"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/internal/ordered"
)

type batchLine struct {
	Seeds []vertexName `json:"seeds"`
}

func (l batchLine) seeds() []string {
	seeds := make([]string, len(l.Seeds))
	for i, seed := range l.Seeds {
		seeds[i] = string(seed)
	}
	return seeds
}

func (l batchLine) check() error {
	if len(l.Seeds) == 0 {
		return errors.New(`it names no seed; write {"seeds": ["NAME"]}`)
	}
	return nil
}

// failedQuery is the command line's, with the status that the query would have had alone.
type failedQuery struct {
	Seeds  []string `json:"seeds"`
	Error  string   `json:"error"`
	Status int      `json:"status"`
}

func (c *call) batch() error {
	var template heatwalk.Query
	flags := newParameters()
	c.CutFlags(flags, &template)
	if err := c.parseScoring(flags, &template); err != nil {
		return err
	}
	return c.runBatch(func(ctx context.Context, seeds []string) (answer, error) {
		q := template
		q.Seeds = seeds
		found, err := c.db.Cluster(ctx, q)
		if err != nil {
			return answer{}, err
		}
		return answer{found, clusterBytes(found)}, nil
	})
}

func (c *call) rankBatch() error {
	var template heatwalk.Query
	flags, top := rankParameters(&template)
	if err := c.parseScoring(flags, &template); err != nil {
		return err
	}
	return c.runBatch(func(ctx context.Context, seeds []string) (answer, error) {
		q := template
		q.Seeds = seeds
		found, err := c.db.Rank(ctx, q, *top)
		if err != nil {
			return answer{}, err
		}
		return answer{found, rankingBytes(found)}, nil
	})
}

// answer is a cluster or a ranking, with its memory.
type answer struct {
	result any
	held   int64
}

// asker runs one query of a batch.
type asker func(ctx context.Context, seeds []string) (answer, error)

// runBatch answers in order. Each query takes its own turn, so that other clients get theirs.
func (c *call) runBatch(ask asker) error {
	lines, err := readRecords[batchLine](c)
	if err != nil {
		return err
	}
	ahead := min(c.Jobs, 2*runtime.GOMAXPROCS(0))
	var seedBytes int64
	for line := range lines {
		seedBytes = max(seedBytes, total(line.seeds(), nameBytes))
	}
	// Each query under way has its seeds, and may have a small reply.
	if err := c.hold(int64(ahead+1) * (seedBytes + smallReplyBytes)); err != nil {
		return err
	}
	// A full server says so before the reply starts. After that, queries wait.
	if err := c.inSlot(c.request.Context(), c.waits.slot, func(context.Context) error { return nil }); err != nil {
		return err
	}
	return c.answerInOrder(ask, lines, ahead)
}

// answerInOrder has at most so many queries under way or waiting to be written.
func (c *call) answerInOrder(ask asker, lines iter.Seq[batchLine], ahead int) error {
	ctx, cancel := context.WithCancelCause(c.request.Context())
	defer cancel(nil)
	// unwritten is the memory that answers hold. Some is left if the batch ends early.
	var unwritten atomic.Int64
	defer func() { c.memory.Release(unwritten.Load()) }()

	out := c.as(jsonLinesType)
	batch := ordered.Batch[batchLine, answer]{Jobs: ahead, Lead: 1}
	batch.Work = func(ctx context.Context, line batchLine) (answer, error) {
		a, err := c.answerInTurn(ctx, ask, line.seeds())
		unwritten.Add(a.held)
		return a, err
	}
	// A slow query should not keep back the answers before it.
	batch.Stalled = func() {
		if out.status == 0 {
			return
		}
		if err := out.flush(); err != nil {
			cancel(err)
		}
	}
	for result := range batch.Run(ctx, lines) {
		if ctx.Err() != nil {
			break
		}
		if err := c.writeResult(result); err != nil {
			return err
		}
		unwritten.Add(-result.Out.held)
		c.memory.Release(result.Out.held)
	}
	return context.Cause(ctx)
}

// answerInTurn reserves the memory of the answer.
func (s *server) answerInTurn(ctx context.Context, ask asker, seeds []string) (a answer, err error) {
	err = s.inSlot(ctx, math.MaxInt64, func(ctx context.Context) error {
		found, err := ask(ctx, seeds)
		if err != nil {
			return err
		}
		found.held = chargeFor(found.held)
		if err := s.reserve(found.held); err != nil {
			return err
		}
		a = found
		return nil
	})
	return a, err
}

func (c *call) writeResult(result ordered.Result[batchLine, answer]) error {
	if result.Err != nil {
		f := c.explain(result.Err)
		return writeLine(c.out, failedQuery{result.In.seeds(), f.Message, f.status})
	}
	return writeLine(c.out, result.Out.result)
}
