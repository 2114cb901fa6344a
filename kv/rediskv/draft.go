package rediskv

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/redis/rueidis"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/remote"
	"github.com/heatwalk/heatwalk/kv"
)

// Buckets are small enough for the server to move or free without a pause, enough to
// spread over a cluster, and few enough for their leases to be renewed in seconds.
const (
	fieldsPerBucket = 900 // Redis doubles a hash's table at 1,024
	leastBuckets    = 64
	mostBuckets     = 1 << 20
)

var errShort = errors.New("evicted or lost keys as they were written, and may have no room for them")

// draft is a generation that is being written. Its buckets expire unless the publisher
// goes on renewing them, so one that is killed gives its room back.
type draft struct {
	*generation
	// former was current when it started, and is zero if none was.
	former *generation
	// score is its own in the catalog.
	score int64
	// stored counts the fields that the server has acknowledged.
	stored atomic.Int64
}

type field struct {
	bucket      int
	name, value string
}

func (s *server) newDraft(ctx context.Context, size *remote.Size) (*draft, error) {
	current, err := s.newest(ctx)
	if err != nil {
		return nil, err
	}
	keys := size.Keys.Load()
	buckets := min(max(keys/fieldsPerBucket, leastBuckets), mostBuckets, keys+1)
	g, err := s.parse(fmt.Sprintf(description, format, current.Number+1, size.Bytes.Load(), rand.Uint64(), buckets))
	return &draft{generation: g, former: current, score: -1 - rand.Int64N(1<<52)}, err
}

// lease outlasts an outage that the publish would survive.
func (d *draft) lease() time.Duration { return 2 * d.retry }

// write lists the draft, and has fill write it.
func (d *draft) write(ctx context.Context, fill func(kv.Loader) error) error {
	err := d.insist(ctx, func() error {
		_, err := d.do(ctx, d.client.B().Zadd().Key(d.catalogKey()).ScoreMember().ScoreMember(float64(d.score), d.ID).Build())
		return err
	})
	if err != nil {
		return err
	}
	// A rehearsal, so that an ACL which denies the last step does not waste hours.
	if err := d.hold(ctx, persist); err != nil {
		return err
	}
	return d.fillLeased(ctx, fill)
}

// fillLeased renews the leases while fill runs. No renewal is under way once it returns.
func (d *draft) fillLeased(ctx context.Context, fill func(kv.Loader) error) error {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	filled := make(chan struct{})
	var renewer sync.WaitGroup
	renewer.Go(func() {
		if err := d.renew(ctx, filled); err != nil {
			fail(err)
		}
	})
	if err := load(ctx, d, fill); err != nil {
		fail(err)
	}
	close(filled)
	renewer.Wait()
	return context.Cause(ctx)
}

func (d *draft) renew(ctx context.Context, filled <-chan struct{}) error {
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-filled:
			return nil
		case <-time.After(d.retry / 4):
			if err := d.hold(ctx, expireAfter(d.lease())); err != nil {
				return err
			}
		}
	}
}

// hold sets how long each bucket lives, and checks that they have all that was stored.
func (d *draft) hold(ctx context.Context, life keyCommand) error {
	missing := d.stored.Load()
	for first := 0; first < d.buckets; first += keysPerTrip {
		keys := make([]string, min(keysPerTrip, d.buckets-first))
		for i := range keys {
			keys[i] = d.bucketKey(first + i)
		}
		var lengths []int64
		err := d.insist(ctx, func() error {
			_, err := d.forEach(ctx, keys, life)
			if err == nil {
				lengths, err = d.forEach(ctx, keys, func(b rueidis.Builder, key string) rueidis.Completed { return b.Hlen().Key(key).Build() })
			}
			return err
		})
		if err != nil {
			return err
		}
		for _, length := range lengths {
			missing -= length
		}
	}
	// Another publish removes a draft's keys too, and this one must then not start again.
	if err := d.checkListed(ctx); err != nil {
		return err
	}
	if missing > 0 {
		return errs.Newf(errs.ErrUnavailable, "Redis at %s has %w", d.hosts[0], errShort)
	}
	return nil
}

func (d *draft) checkListed(ctx context.Context) error {
	return d.insist(ctx, func() error {
		c, err := d.catalog(ctx)
		if err == nil && !slices.Contains(c.drafts, d.ID) {
			return d.errOvertaken()
		}
		return err
	})
}

// store writes fields to their buckets. Any write may create its bucket, so each is followed by a lease.
func (d *draft) store(ctx context.Context, fields []field) error {
	if err := d.checkListed(ctx); err != nil {
		return err
	}
	slices.SortFunc(fields, func(a, b field) int { return cmp.Compare(a.bucket, b.bucket) })
	lease := expireAfter(d.lease())
	err := d.insist(ctx, func() error {
		var commands []rueidis.Completed
		for rest := fields; len(rest) > 0; {
			bucket, key := rest[0].bucket, d.bucketKey(rest[0].bucket)
			set := d.client.B().Hset().Key(key).FieldValue()
			for ; len(rest) > 0 && rest[0].bucket == bucket; rest = rest[1:] {
				set = set.FieldValue(rest[0].name, rest[0].value)
			}
			commands = append(commands, set.Build(), lease(d.client.B(), key))
		}
		_, err := d.do(ctx, commands...)
		return err
	})
	if err == nil {
		d.stored.Add(int64(len(fields)))
	}
	return err
}
