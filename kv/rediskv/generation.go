package rediskv

import (
	"context"
	"errors"
	"strconv"

	"github.com/redis/rueidis"
	"github.com/zeebo/xxh3"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/remote"
)

// A field is one of these tags, and then a key of the graph or the number of a page of the index.
const (
	valueTag = "k"
	pageTag  = "i"
)

// generation implements kv.Reader. Its fields are dealt among hashes, the buckets, so
// that it has few Redis keys to give an expiry to. In format 1 each field is a string.
type generation struct {
	*server
	remote.Generation
	// start is how its Redis keys start.
	start   string
	buckets int
}

func (g *generation) bucketOf(field string) int {
	return int(xxh3.HashString(field) % uint64(g.buckets))
}

func (g *generation) bucketKey(bucket int) string { return g.start + strconv.Itoa(bucket) }

// errLost explains why a key that was written is not there.
func (g *generation) errLost(ctx context.Context) error {
	current, err := g.Current(ctx)
	switch {
	case errors.Is(err, errs.ErrNoStore) || errors.Is(err, errs.ErrNewerFormat):
		return err
	case err == nil && current.ID != g.ID:
		return errs.Newf(errs.ErrUnavailable, "%w, and the one being read is gone", remote.ErrReplaced)
	}
	return errs.WithRemedy(errs.Newf(errs.ErrCorrupt,
		"Redis at %s has evicted or lost keys of %s, which must be published again", g.hosts[0], g.name))
}

// read returns the values of so many fields, with nil for one that has none.
func (g *generation) read(ctx context.Context, count int, field func(i int) string) ([][]byte, error) {
	commands := make([]rueidis.Completed, count)
	for i := range commands {
		name := field(i)
		if g.Format == 1 {
			commands[i] = g.client.B().Get().Key(g.start + name).Build()
		} else {
			commands[i] = g.client.B().Hget().Key(g.bucketKey(g.bucketOf(name))).Field(name).Build()
		}
	}
	replies, err := g.do(ctx, commands...)
	values := make([][]byte, len(replies))
	for i := range replies {
		if value, err := replies[i].AsBytes(); err == nil && value == nil {
			values[i] = []byte{}
		} else if err == nil {
			values[i] = value
		}
	}
	return values, err
}

func (g *generation) values(ctx context.Context, keys [][]byte) ([][]byte, error) {
	return g.read(ctx, len(keys), func(i int) string { return valueTag + string(keys[i]) })
}

// Get implements kv.Reader. A key without a value is absent only if the index agrees.
func (g *generation) Get(ctx context.Context, keys [][]byte, visit func(i int, value []byte) error) error {
	values, err := g.values(ctx, keys)
	if err != nil {
		return err
	}
	var absent [][]byte
	for i, value := range values {
		if value == nil {
			absent = append(absent, keys[i])
		}
	}
	if err := g.confirmAbsent(ctx, absent); err != nil {
		return err
	}
	for i, value := range values {
		if value != nil {
			if err := visit(i, value); err != nil {
				return err
			}
		}
	}
	return ctx.Err()
}

// Scan implements kv.Reader.
func (g *generation) Scan(ctx context.Context, from, to []byte, visit func(key, value []byte) (bool, error)) error {
	_, err := g.walk(ctx, []uint64{rootPage}, between(from, to), func(keys [][]byte) (more bool, err error) {
		values, err := g.values(ctx, keys)
		more = err == nil
		for i := 0; more && err == nil && i < len(keys); i++ {
			if values[i] == nil {
				return false, g.errLost(ctx)
			}
			more, err = visit(keys[i], values[i])
		}
		return more, err
	})
	return err
}
