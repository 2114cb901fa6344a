package rediskv

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/redis/rueidis"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/remote"
	"github.com/heatwalk/heatwalk/kv"
)

const (
	keysPerTrip  = 2048
	bytesPerTrip = 1 << 20
)

// Publish implements remote.Server.
func (s *server) Publish(ctx context.Context, fill func(kv.Loader) error) (g remote.Generation, err error) {
	number, err := s.nextNumber(ctx)
	if err != nil {
		return g, err
	}
	l := &loader{ctx: ctx, generation: s.generation(number)}
	err = fill(l)
	if err == nil {
		err = l.writeRoot()
	}
	if err != nil {
		return g, err
	}
	text := fmt.Sprintf(description, format, number, l.bytes.Load(), rand.Uint64())
	if _, err := s.do(ctx, s.client.B().Zadd().Key(s.prefix+currentKey).ScoreMember().ScoreMember(float64(number), text).Build()); err != nil {
		return g, err
	}
	if current, err := s.newest(ctx); err == nil && current.Number > number {
		return g, errs.Newf(errs.ErrInUse, "a later publish of %s has finished first, and its graph is the current one", s.name)
	}
	return s.parse(text)
}

func (s *server) nextNumber(ctx context.Context) (number int64, err error) {
	current, err := s.newest(ctx)
	// The counter is behind only if a failover lost it.
	for step := int64(1); err == nil && number <= current.Number; step = current.Number - number + 1 {
		number, err = ask(ctx, s, s.client, s.client.B().Incrby().Key(s.prefix+counterKey).Increment(step).Build(), rueidis.RedisResult.AsInt64)
	}
	return number, err
}

// Retire implements remote.Server. It gives the keys an expiry, so nothing has to stay running to remove them.
func (s *server) Retire(ctx context.Context, current remote.Generation, keep time.Duration) error {
	seconds := int64((keep + time.Second - 1) / time.Second)
	err := s.eachKey(ctx, generationTag, func(keys []string) error {
		keys = slices.DeleteFunc(keys, func(key string) bool {
			digits, _, _ := strings.Cut(key[len(s.prefix)+len(generationTag):], ":")
			number, err := strconv.ParseInt(digits, 10, 64)
			return err != nil || number >= current.Number
		})
		// An expiry is never put off, or frequent publishes would keep every generation.
		lives, err := s.forEach(ctx, keys, func(b rueidis.Builder, key string) rueidis.Completed { return b.Ttl().Key(key).Build() })
		var lasting []string
		for i := range lives {
			if left, _ := lives[i].AsInt64(); left == -1 || left > seconds {
				lasting = append(lasting, keys[i])
			}
		}
		if err == nil {
			_, err = s.forEach(ctx, lasting, func(b rueidis.Builder, key string) rueidis.Completed {
				return b.Expire().Key(key).Seconds(seconds).Build()
			})
		}
		return err
	})
	if err == nil {
		_, err = s.do(ctx, s.client.B().Zremrangebyscore().Key(s.prefix+currentKey).Min("0").Max(strconv.FormatInt(current.Number-1, 10)).Build())
	}
	return err
}

// loader implements kv.Loader.
type loader struct {
	ctx context.Context
	*generation
	lastPage atomic.Uint64
	bytes    atomic.Int64

	mu   sync.Mutex
	tops []entry // of each closed range's part of the index
}

func (l *loader) NewRange() kv.RangeWriter { return &rangeWriter{loader: l} }

func (l *loader) writeRoot() error {
	slices.SortFunc(l.tops, func(a, b entry) int { return bytes.Compare(a.key, b.key) })
	var root page
	for _, top := range l.tops {
		root.add(top)
	}
	w := rangeWriter{loader: l}
	w.queuePage(rootPage, root)
	return w.flush()
}

type rangeWriter struct {
	*loader
	levels      []page // the open page of each level of the index, from the leaf up
	queued      []rueidis.Completed
	queuedBytes int
}

func (w *rangeWriter) queue(key string, value []byte) {
	w.queued = append(w.queued, w.client.B().Set().Key(key).Value(string(value)).Build())
	w.queuedBytes += len(key) + len(value)
}

func (w *rangeWriter) queuePage(id uint64, p page) {
	w.queue(w.pages+strconv.FormatUint(id, 10), p.encoded)
}

func (w *rangeWriter) flush() error {
	_, err := w.do(w.ctx, w.queued...)
	w.bytes.Add(int64(w.queuedBytes))
	w.queued, w.queuedBytes = nil, 0
	return err
}

func (w *rangeWriter) Set(key, value []byte) error {
	w.queue(w.values+string(key), value)
	w.index(0, entry{key: key})
	if len(w.queued) < keysPerTrip && w.queuedBytes < bytesPerTrip {
		return nil
	}
	return w.flush()
}

func (w *rangeWriter) index(level int, e entry) {
	if level == len(w.levels) {
		w.levels = append(w.levels, page{})
	}
	if w.levels[level].full() {
		w.index(level+1, w.closePage(level))
	}
	w.levels[level].add(e)
}

func (w *rangeWriter) closePage(level int) entry {
	e := entry{w.levels[level].first, w.lastPage.Add(1)}
	w.queuePage(e.child, w.levels[level])
	w.levels[level] = page{}
	return e
}

func (w *rangeWriter) Close() error {
	for level := 0; level < len(w.levels); level++ {
		if e := w.closePage(level); level+1 < len(w.levels) {
			w.index(level+1, e)
		} else {
			w.mu.Lock()
			w.tops = append(w.tops, e)
			w.mu.Unlock()
		}
	}
	w.levels = nil
	return w.flush()
}
