package rediskv

import (
	"context"
	"encoding/hex"
	"io"
	"time"

	"github.com/redis/rueidis"

	"github.com/heatwalk/heatwalk/internal/disk"
	"github.com/heatwalk/heatwalk/internal/snapshot"
)

const (
	resultTag = "r"
	// A query waits no longer than this for the cache.
	resultWait = 250 * time.Millisecond
)

// results implements snapshot.Results for the readers of one generation.
type results struct {
	*server
	generationID string
}

func (s *server) resultKey(key []byte) string { return s.prefix + resultTag + hex.EncodeToString(key) }

func (s results) Get(ctx context.Context, key []byte) []byte {
	ctx, cancel := context.WithTimeout(ctx, resultWait)
	defer cancel()
	value, _ := ask(ctx, s.server, s.client, s.client.B().Get().Key(s.resultKey(key)).Build(), rueidis.RedisResult.AsBytes)
	return value
}

// Put needs no more than SET, and no step that spans a cluster's nodes.
//
// It claims the key with an empty value, checks that the generation is still current, and only then fills
// the key, if that is still there. A publish switches and then removes every result. So either the check
// sees the switch, or the removal sees the claim.
func (s results) Put(ctx context.Context, key, value []byte) {
	ctx, cancel := context.WithTimeout(ctx, resultWait)
	defer cancel()
	name := s.resultKey(key)
	if _, err := s.do(ctx, s.client.B().Set().Key(name).Value("").Ex(s.cacheTTL).Build()); err != nil {
		return
	}
	if current, err := s.newest(ctx); err != nil || current.ID != s.generationID {
		// Another late query must not take this claim for its own, which the publish has removed.
		_, _ = s.do(ctx, s.client.B().Set().Key(name).Value("").Px(time.Millisecond).Build())
		return
	}
	_, _ = s.do(ctx, s.client.B().Set().Key(name).Value(string(value)).Xx().Keepttl().Build())
}

// A server keeps no files, which would take room that the check before a publish has not allowed for.
func (results) GetFile([]byte) (disk.ReadableFile, int64) { return nil, 0 }
func (results) PutFile([]byte, func(io.Writer) error)     {}

func (s results) Stats(ctx context.Context) (stats snapshot.CacheStats, err error) {
	err = s.eachKey(ctx, resultTag, func(keys []string) error {
		lengths, err := s.forEach(ctx, keys, func(b rueidis.Builder, key string) rueidis.Completed { return b.Strlen().Key(key).Build() })
		for i, length := range lengths {
			if length > 0 {
				stats.Entries++
				stats.Bytes += int64(len(keys[i])) + length
			}
		}
		return err
	})
	return stats, err
}

// Clear removes the results of every generation.
func (s results) Clear(ctx context.Context) error {
	return s.eachKey(ctx, resultTag, func(keys []string) error { return s.remove(ctx, keys...) })
}
