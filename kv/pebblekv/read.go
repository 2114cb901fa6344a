package pebblekv

import (
	"bytes"
	"cmp"
	"context"
	"runtime"
	"sync/atomic"

	"github.com/cockroachdb/pebble/v2"
	"golang.org/x/sync/errgroup"
)

const (
	// How many keys pass between looks at the context.
	keysPerCheck = 256
	// Another core takes about as long to wake as this many lookups.
	keysPerCore = 16
	mostCores   = 4
)

// Get implements kv.Reader. Pebble has no multi-get, but ascending seeks on one
// iterator share their blocks. Idle cores each take a part of the keys, and once
// a read has had to wait for the disk, many goroutines do.
func (s *Store) Get(ctx context.Context, keys [][]byte, visit func(i int, value []byte) error) error {
	return s.use(ctx, func(db *pebble.DB) (err error) {
		iter, err := db.NewIter(nil)
		if err != nil {
			return classify(err)
		}
		defer closeIterator(iter, &err)
		g := &getter{ctx: ctx, keys: keys, visit: visit}
		busy := int(s.getting.Add(1))
		defer s.getting.Add(-1)
		if s.readDepth > 1 && len(keys) > 1 {
			if cores := min(runtime.GOMAXPROCS(0)/busy, len(keys)/keysPerCore, mostCores); cores > 1 {
				err = g.inParallel(iter, cores, s.diskWaits())
			} else {
				err = g.inTurn(iter, s.diskWaits())
			}
			if err != nil || g.done == len(keys) {
				return err
			}
			return g.inParallel(iter, s.readDepth, never)
		}
		return g.inTurn(iter, never)
	})
}

// diskWaits returns a function that reports whether a read has waited for the disk since this call.
func (s *Store) diskWaits() func() bool {
	before := s.shield.coldReads.Load()
	return func() bool { return s.shield.coldReads.Load() != before }
}

func never() bool { return false }

// getter is a Get in progress. Its methods go on from keys[done], until the end or until pause says so.
type getter struct {
	ctx   context.Context
	keys  [][]byte
	visit func(int, []byte) error
	done  int
}

func (g *getter) inTurn(iter *pebble.Iterator, pause func() bool) error {
	for ; g.done < len(g.keys) && !pause(); g.done++ {
		value, found, err := seek(iter, g.keys[g.done])
		if found {
			err = g.visit(g.done, value)
		}
		if err == nil && (g.done+1)%keysPerCheck == 0 {
			err = g.ctx.Err()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// inParallel reads on iter and on clones of it, which all see the same state.
func (g *getter) inParallel(iter *pebble.Iterator, workers int, pause func() bool) error {
	keys := g.keys[g.done:]
	// Neighbouring keys share blocks, so a worker takes several at a time.
	share := min(len(keys)/(4*workers)+1, keysPerCheck)
	values := make([][]byte, len(keys))
	var taken atomic.Int64
	work := func(iter *pebble.Iterator) (err error) {
		defer contain(&err)
		var copies []byte
		for !pause() {
			start := int(taken.Add(int64(share))) - share
			if start >= len(keys) || g.ctx.Err() != nil {
				break
			}
			for i := start; i < min(start+share, len(keys)); i++ {
				value, found, err := seek(iter, keys[i])
				if err != nil {
					return err
				}
				if found {
					if len(copies)+len(value) >= cap(copies) {
						copies = make([]byte, 0, len(value)+min(64*len(keys)/workers, 16<<10))
					}
					copies = append(copies, value...)
					values[i] = copies[len(copies)-len(value):]
				}
			}
		}
		return g.ctx.Err()
	}
	var group errgroup.Group
	for range min(workers, len(keys)) - 1 {
		clone, cloneErr := iter.Clone(pebble.CloneOptions{})
		group.Go(func() (err error) {
			if cloneErr != nil {
				return classify(cloneErr)
			}
			defer closeIterator(clone, &err)
			return work(clone)
		})
	}
	ownErr := work(iter)
	othersErr := group.Wait()
	if err := cmp.Or(ownErr, othersErr); err != nil {
		return err
	}
	for _, value := range values[:min(int(taken.Load()), len(keys))] {
		if value != nil {
			if err := g.visit(g.done, value); err != nil {
				return err
			}
		}
		g.done++
	}
	return nil
}

func seek(iter *pebble.Iterator, key []byte) (value []byte, found bool, err error) {
	if !iter.SeekGE(key) {
		// The next seek would clear the error, and damage would pass for absence.
		return nil, false, classify(iter.Error())
	}
	if !bytes.Equal(iter.Key(), key) {
		return nil, false, nil
	}
	value, err = iter.ValueAndErr()
	return value, err == nil, classify(err)
}

// Scan implements kv.Reader.
func (s *Store) Scan(ctx context.Context, from, to []byte, visit func(key, value []byte) (bool, error)) error {
	return s.use(ctx, func(db *pebble.DB) (err error) {
		iter, err := db.NewIter(&pebble.IterOptions{LowerBound: from, UpperBound: to})
		if err != nil {
			return classify(err)
		}
		defer closeIterator(iter, &err)
		for seen, valid := 1, iter.First(); valid; seen, valid = seen+1, iter.Next() {
			value, err := iter.ValueAndErr()
			if err != nil {
				return classify(err)
			}
			if more, err := visit(iter.Key(), value); err != nil || !more {
				return err
			}
			if seen%keysPerCheck == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
		}
		return classify(iter.Error())
	})
}

func closeIterator(iter *pebble.Iterator, err *error) {
	closeErr := iter.Close()
	if *err == nil {
		*err = classify(closeErr)
	}
}
