package rediskv

import (
	"cmp"
	"context"
	"errors"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/redis/rueidis"

	"github.com/heatwalk/heatwalk/internal/errs"
)

// generationStart matches how a generation's keys start, and its number.
var generationStart = regexp.MustCompile(`^[^:]+:[^:]+:` + generationTag + `(\d+)[^:]*:`)

// Retire implements remote.Server. It gives keys an expiry, so nothing has to stay running to remove them.
// A result's key does not say which generation it is of, so all results go, and at once.
func (s *server) Retire(ctx context.Context, keep time.Duration) error {
	// An interrupt just after the switch must not leave two graphs for good.
	lasting := context.WithoutCancel(ctx)
	return s.insist(ctx, func() error { return cmp.Or(s.sweep(lasting, keep), results{server: s}.Clear(lasting)) })
}

// sweep strikes former generations off the catalog, and has the keys of all that are not in it removed.
func (s *server) sweep(ctx context.Context, keep time.Duration) error {
	c, err := s.catalog(ctx)
	if len(c.finished) > 1 {
		_, err = s.do(ctx, s.client.B().Zrem().Key(s.catalogKey()).Member(c.finished[:len(c.finished)-1]...).Build())
	}
	if err != nil {
		return err
	}
	return s.eachKey(ctx, generationTag, func(keys []string) error {
		former, abandoned, err := s.unlisted(ctx, keys)
		if err == nil {
			err = s.remove(ctx, abandoned...)
		}
		if err == nil {
			err = s.shortenLives(ctx, former, keep)
		}
		return err
	})
}

// unlisted returns the keys whose generation is not in the catalog: those that calls may still be reading, and the rest.
func (s *server) unlisted(ctx context.Context, keys []string) (former, abandoned []string, err error) {
	c, err := s.catalog(ctx)
	if err != nil {
		return nil, nil, err
	}
	listed, current := map[string]bool{}, int64(0)
	for i, text := range slices.Concat(c.finished, c.drafts) {
		g, err := s.parse(text)
		if err != nil {
			return nil, nil, err
		}
		listed[g.start] = true
		if i < len(c.finished) {
			current = g.Number
		}
	}
	for _, key := range keys {
		match := generationStart.FindStringSubmatch(key)
		if match == nil || listed[match[0]] {
			continue
		}
		if number, _ := strconv.ParseInt(match[1], 10, 64); number < current {
			former = append(former, key)
		} else {
			abandoned = append(abandoned, key)
		}
	}
	return former, abandoned, nil
}

// shortenLives never puts an expiry off, or frequent publishes would keep every generation.
func (s *server) shortenLives(ctx context.Context, keys []string, most time.Duration) error {
	lives, err := s.forEach(ctx, keys, func(b rueidis.Builder, key string) rueidis.Completed { return b.Ttl().Key(key).Build() })
	if err != nil {
		return err
	}
	var lasting []string
	for i, left := range lives {
		if left == -1 || left > seconds(most) || most == 0 {
			lasting = append(lasting, keys[i])
		}
	}
	_, err = s.forEach(ctx, lasting, expireAfter(most))
	return err
}

// Unpublish implements remote.Server.
func (s *server) Unpublish(ctx context.Context) (keys int64, err error) {
	// A newer format may have keys that this cannot find. A damaged catalog is only removed.
	if _, err := s.newest(ctx); errors.Is(err, errs.ErrNewerFormat) {
		return 0, err
	}
	err = s.eachKey(ctx, "", func(some []string) error {
		keys += int64(len(some))
		return nil
	})
	if err == nil && keys == 0 {
		return 0, s.errNoGraph()
	}
	if err == nil {
		err = s.remove(ctx, s.catalogKey(), s.format1Prefix+"counter")
	}
	if err == nil {
		err = s.Retire(ctx, 0)
	}
	return keys, err
}
