package rediskv

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/redis/rueidis"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
	"github.com/heatwalk/heatwalk/internal/testkit/redistest"
	"github.com/heatwalk/heatwalk/kv"
)

// faulty passes round trips on to a real server, and loses the answer to one of them.
type faulty struct {
	rueidis.Client
	tripsLeft int
	// then gives the error for that trip, if any. After ErrClosing nothing is sent, as by a process that was killed.
	then func(context.Context) error
	err  error
	sent []string
}

func (f *faulty) DoMulti(ctx context.Context, commands ...rueidis.Completed) []rueidis.RedisResult {
	if len(commands) == 0 {
		return nil
	}
	if f.err != rueidis.ErrClosing {
		f.sent = append(f.sent, commands[0].Commands()[0])
		replies := f.Client.DoMulti(ctx, commands...)
		f.tripsLeft--
		if f.tripsLeft == 0 {
			f.err = f.then(ctx)
		}
		if f.tripsLeft != 0 || f.err == nil {
			return replies
		}
	}
	return slices.Repeat([]rueidis.RedisResult{rueidis.NewErrorResult(f.err)}, len(commands))
}

func TestAPublishFailsAtEachStep(t *testing.T) {
	redistest.Need(t)
	const oldKeys, newKeys = 3, 5
	for _, name := range []string{"interrupted", "disconnected", "killed", "interrupted unscripted", "disconnected unscripted", "killed unscripted"} {
		fault, unscripted := strings.CutSuffix(name, " unscripted")
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			node := redistest.Start(t)
			if unscripted { // as in a cluster
				node.CLI("acl", "setuser", "default", "-eval")
			}
			s := connect(t, node.URL("x"))
			for trip := 1; ; trip++ {
				// This also shows that the next publish frees whatever the last one left.
				old := publishKeys(t, s, 0, numbered(oldKeys))
				must.Equal(t, node.Keys("heatwalk:*"), keysOf(node, old))

				ctx, cancel := context.WithCancel(t.Context())
				client := &faulty{Client: s.client, tripsLeft: trip, then: func(trip context.Context) error {
					switch fault {
					case "interrupted":
						cancel()
						return trip.Err()
					case "killed":
						return rueidis.ErrClosing
					}
					return io.EOF
				}}
				publisher := *s
				publisher.client = client
				_, err := publisher.Publish(ctx, sizeOf(t, numbered(newKeys)), 0, numbered(newKeys))
				if err == nil {
					err = publisher.Retire(ctx, 0)
				}
				cancel()

				current, currentErr := s.Current(t.Context())
				must.Succeed(t, currentErr)
				want := newKeys
				if current.ID == old.ID {
					want = oldKeys
				}
				must.Equal(t, len(scanned(t, current, "", "z")), want)
				var lasting []string
				for _, key := range node.Keys("heatwalk:*") {
					if life, _ := s.client.Do(t.Context(), s.client.B().Ttl().Key(key).Build()).AsInt64(); life == -1 || fault != "killed" {
						lasting = append(lasting, key)
					}
				}
				written := slices.Index(client.sent, "HSET")
				switching := written >= 0 && slices.Contains(client.sent[written:], "PERSIST")
				must.Equal(t, switching && !unscripted && fault == "killed", false)
				if fault != "killed" || !switching {
					must.Equal(t, lasting, keysOf(node, current))
				}
				if fault != "killed" {
					must.Equal(t, err == nil, want == newKeys)
				}
				if fault == "disconnected" {
					must.Succeed(t, err)
				}
				if client.tripsLeft > 0 {
					must.Succeed(t, err)
					break
				}
			}
		})
	}
}

func TestLeasesAreRenewedAndLossesNoticed(t *testing.T) {
	redistest.Need(t)
	t.Parallel()
	node := redistest.Start(t)
	s, fills := connect(t, node.URL("x?retry=2s")), 0
	_, err := s.Publish(t.Context(), sizeOf(t, numbered(3)), 0, func(l kv.Loader) error {
		fills++
		must.Succeed(t, numbered(3)(l))
		key := node.Keys("heatwalk:*")[0]
		node.CLI("persist", key)
		redistest.Await(t, "a new lease", func() bool { return node.CLI("ttl", key) != "-1" })
		node.CLI("del", key)
		return nil
	})
	must.Fail(t, err, errs.ErrUnavailable, "evicted or lost")
	must.Equal(t, fills, attempts)
	must.Equal(t, node.Keys("*"), nil)

	errOwn := errors.New("the source's own error")
	_, err = s.Publish(t.Context(), sizeOf(t, numbered(3)), 0, func(l kv.Loader) error { return errors.Join(numbered(3)(l), errOwn) })
	must.Fail(t, err, errOwn)
	must.Equal(t, node.Keys("*"), nil)
}
