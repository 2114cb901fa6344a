package rediskv

import (
	"context"
	"encoding/hex"
	"time"

	"github.com/redis/rueidis"
)

const (
	resultTag = "r"
	// A query waits no longer than this for the cache.
	resultWait = 250 * time.Millisecond
)

func (s *server) resultKey(key []byte) string { return s.prefix + resultTag + hex.EncodeToString(key) }

// Recall implements remote.Server.
func (s *server) Recall(ctx context.Context, key []byte) []byte {
	ctx, cancel := context.WithTimeout(ctx, resultWait)
	defer cancel()
	value, _ := ask(ctx, s, s.client, s.client.B().Get().Key(s.resultKey(key)).Build(), rueidis.RedisResult.AsBytes)
	return value
}

// Remember implements remote.Server. It needs no more than SET, and no step that spans a cluster's nodes.
//
// It claims the key with an empty value, checks that the generation is still current, and only then fills
// the key, if that is still there. A publish switches and then removes every result. So either the check
// sees the switch, or the removal sees the claim.
func (s *server) Remember(ctx context.Context, generationID string, key, value []byte) {
	ctx, cancel := context.WithTimeout(ctx, resultWait)
	defer cancel()
	name := s.resultKey(key)
	if _, err := s.do(ctx, s.client.B().Set().Key(name).Value("").Ex(s.cacheTTL).Build()); err != nil {
		return
	}
	if current, err := s.newest(ctx); err != nil || current.ID != generationID {
		// Another late query must not take this claim for its own, which the publish has removed.
		_, _ = s.do(ctx, s.client.B().Set().Key(name).Value("").Px(time.Millisecond).Build())
		return
	}
	_, _ = s.do(ctx, s.client.B().Set().Key(name).Value(string(value)).Xx().Keepttl().Build())
}

// Remembered implements remote.Server.
func (s *server) Remembered(ctx context.Context) (entries, bytes int64, err error) {
	err = s.eachKey(ctx, resultTag, func(keys []string) error {
		lengths, err := s.forEach(ctx, keys, func(b rueidis.Builder, key string) rueidis.Completed { return b.Strlen().Key(key).Build() })
		for i, length := range lengths {
			if length > 0 {
				entries, bytes = entries+1, bytes+int64(len(keys[i]))+length
			}
		}
		return err
	})
	return entries, bytes, err
}

// Forget implements remote.Server.
func (s *server) Forget(ctx context.Context) error {
	return s.eachKey(ctx, resultTag, func(keys []string) error { return s.remove(ctx, keys...) })
}
