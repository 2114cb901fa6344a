package adjacency

import (
	"cmp"
	"context"

	"golang.org/x/sync/errgroup"

	"github.com/heatwalk/heatwalk/adjacency/internal/layout"
	"github.com/heatwalk/heatwalk/adjacency/internal/overlay"
)

// EachByName visits every vertex in the byte order of their names, with its number in a [Reader] and its
// stored attributes. It reads no list. The names and the rows are each read ahead, on another goroutine.
func (g *Graph) EachByName(ctx context.Context, visit func(name string, vertex uint32, stored string) error) error {
	ctx, stop := context.WithCancel(ctx)
	reading, ctx := errgroup.WithContext(ctx)
	defer func() {
		stop()
		_ = reading.Wait() // an error that matters has been returned
	}()
	readAhead := func(from, to string) *entryStream {
		batches := make(chan []overlay.Entry, 1)
		reading.Go(func() error {
			err := g.changes.EachBatch(ctx, g.store, from, to, func(batch []overlay.Entry) error {
				select {
				case batches <- batch:
					return nil
				case <-ctx.Done():
					return ctx.Err()
				}
			})
			if err == nil {
				close(batches)
			}
			return err
		})
		return &entryStream{ctx: ctx, batches: batches}
	}
	names, rows := readAhead(layout.NamesStart, string(layout.NamesEnd())), readAhead(layout.RowsStart, layout.RowsEnd)
	for ; names.fill(); names.ready = names.ready[1:] {
		name, stored := names.ready[0].Key[1:], ""
		for ; rows.fill() && rows.ready[0].Key[1:] <= name; rows.ready = rows.ready[1:] {
			if rows.ready[0].Key[1:] == name {
				stored = rows.ready[0].Value
			}
		}
		if rows.failed {
			break
		}
		vertex, err := layout.DecodeVertex([]byte(names.ready[0].Value), g.summary.Numbered)
		if err != nil {
			return err
		}
		has, err := g.has(ctx, vertex)
		if has {
			err = visit(name, vertex, stored)
		}
		if err != nil {
			return err
		}
	}
	if names.failed || rows.failed {
		return cmp.Or(reading.Wait(), ctx.Err())
	}
	return nil
}

// entryStream is the entries that another goroutine reads. If that fails, it ends the context.
type entryStream struct {
	ctx           context.Context
	batches       <-chan []overlay.Entry
	ready         []overlay.Entry
	ended, failed bool
}

// fill reports whether an entry is ready.
func (s *entryStream) fill() bool {
	for len(s.ready) == 0 && !s.ended {
		var more bool
		select {
		case s.ready, more = <-s.batches:
		case <-s.ctx.Done():
			s.failed = true
		}
		s.ended = !more
	}
	return len(s.ready) > 0
}

// Numbered returns a bound on the numbers of a [Reader].
func (g *Graph) Numbered() int { return int(g.summary.Numbered) }
