// Package rediskv is the engine for a graph held in Redis, a Redis Cluster or
// Apache Kvrocks. Import it for its effect, and heatwalk.Open and DB.Publish
// accept redis:// and rediss:// URLs:
//
//	import _ "github.com/heatwalk/heatwalk/kv/rediskv"
//
// Each key of the graph is a Redis string, so the cluster spreads them, a hub's
// chunks too. docs/scale-out.md has the layout.
//
// An application needs this package only for a graph in Redis.
package rediskv

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net"
	"slices"
	"strings"
	"time"

	"github.com/redis/rueidis"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/remote"
)

func init() {
	for _, scheme := range []string{"redis", "rediss"} {
		remote.Register(scheme, func(url string) (remote.Server, error) { return dial(url) })
	}
}

// server implements remote.Server.
type server struct {
	address
	client rueidis.Client
	// prefix starts every key. Its empty braces have the cluster hash the whole
	// key, whatever braces follow in a vertex's name or number.
	prefix string
}

func dial(url string) (*server, error) {
	a, err := parseAddress(url)
	if err != nil {
		return nil, err
	}
	s := &server{address: a, prefix: "hw{}:" + a.name + ":"}
	s.client, err = rueidis.NewClient(rueidis.ClientOption{
		InitAddress: a.hosts, Username: a.user, Password: a.password, TLSConfig: a.tls,
		Dialer: net.Dialer{Timeout: a.timeout}, ConnWriteTimeout: a.timeout,
		// Kvrocks has neither client tracking nor, in older releases, CLIENT SETINFO.
		DisableCache: true, ClientSetInfo: rueidis.DisableClientSetInfo,
		// One small connection a node, on which a call can be cancelled.
		AlwaysPipelining: true, PipelineMultiplex: -1, BlockingPipeline: -1,
		RingScaleEachConn: 8, ReadBufferEachConn: 64 << 10, WriteBufferEachConn: 64 << 10,
		RetryDelay: func(attempts int, _ rueidis.Completed, _ error) time.Duration {
			return time.Duration(min(attempts, 10)) * 10 * time.Millisecond
		},
		ClusterOption: rueidis.ClusterOption{MaxMovedRedirections: 32},
	})
	if err != nil {
		return nil, s.failure(context.Background(), err)
	}
	return s, nil
}

// Close implements remote.Server.
func (s *server) Close() { s.client.Close() }

// failure explains an error of the client. Only the caller's own context keeps its identity.
func (s *server) failure(ctx context.Context, err error) error {
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case errors.Is(err, rueidis.ErrClosing):
		return errs.ErrClosed
	case errors.Is(err, context.DeadlineExceeded):
		err = fmt.Errorf("no answer in %v", s.timeout)
	}
	// A server that does not know a command repeats its arguments.
	cause := err.Error()
	if s.password != "" {
		cause = strings.ReplaceAll(cause, s.password, "***")
	}
	return errs.Newf(errs.ErrUnavailable, "Redis at %s: %s", s.hosts[0], cause)
}

// do sends the commands, to all their nodes at once, in one round trip. A nil reply is no error.
func (s *server) do(ctx context.Context, commands ...rueidis.Completed) ([]rueidis.RedisResult, error) {
	return s.doOn(ctx, s.client, commands...)
}

func (s *server) doOn(ctx context.Context, client rueidis.Client, commands ...rueidis.Completed) ([]rueidis.RedisResult, error) {
	bounded, cancel := context.WithTimeout(ctx, s.timeout)
	defer cancel()
	replies := client.DoMulti(bounded, commands...)
	for i := range replies {
		if err := replies[i].Error(); err != nil && !rueidis.IsRedisNil(err) {
			return nil, s.failure(ctx, err)
		}
	}
	return replies, nil
}

// ask sends one command, and converts its reply.
func ask[T any](ctx context.Context, s *server, client rueidis.Client, command rueidis.Completed, convert func(rueidis.RedisResult) (T, error)) (value T, err error) {
	replies, err := s.doOn(ctx, client, command)
	if err != nil {
		return value, err
	}
	value, err = convert(replies[0])
	if err != nil && !rueidis.IsRedisNil(err) {
		return value, s.failure(ctx, err)
	}
	return value, nil
}

// forEach sends one command for each key.
func (s *server) forEach(ctx context.Context, keys []string, command func(b rueidis.Builder, key string) rueidis.Completed) ([]rueidis.RedisResult, error) {
	commands := make([]rueidis.Completed, len(keys))
	for i, key := range keys {
		commands[i] = command(s.client.B(), key)
	}
	return s.do(ctx, commands...)
}

// info returns a field of a node's INFO, or "".
func (s *server) info(ctx context.Context, node rueidis.Client, section, field string) (string, error) {
	text, err := ask(ctx, s, node, node.B().Info().Section(section).Build(), rueidis.RedisResult.ToString)
	_, rest, _ := strings.Cut(text, "\n"+field+":")
	value, _, _ := strings.Cut(rest, "\r")
	return value, err
}

// eachKey visits the keys that start with the server's prefix and then with more, some at a time.
func (s *server) eachKey(ctx context.Context, more string, visit func(keys []string) error) error {
	for _, node := range s.client.Nodes() {
		role, err := s.info(ctx, node, "replication", "role")
		for cursor, done := uint64(0), role == "slave"; err == nil && !done; done = cursor == 0 {
			var found rueidis.ScanEntry
			found, err = ask(ctx, s, node, node.B().Scan().Cursor(cursor).Match(s.prefix+more+"*").Count(2000).Build(), rueidis.RedisResult.AsScanEntry)
			cursor = found.Cursor
			if err == nil && len(found.Elements) > 0 {
				err = visit(found.Elements)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Warning implements remote.Server.
func (s *server) Warning(ctx context.Context) string {
	nodes := s.client.Nodes()
	for _, host := range slices.Sorted(maps.Keys(nodes)) {
		// A node that does not answer has no policy to warn of.
		if policy, _ := s.info(ctx, nodes[host], "memory", "maxmemory_policy"); strings.HasPrefix(policy, "allkeys") {
			return fmt.Sprintf("Redis at %s has maxmemory-policy %s, and can evict the graph; use volatile-lru, which evicts only cached results and old graphs", host, policy)
		}
	}
	return ""
}
