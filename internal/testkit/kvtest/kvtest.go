// Package kvtest is the conformance suite that every engine passes.
package kvtest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/sync/errgroup"

	"github.com/heatwalk/heatwalk/internal/testkit/must"
	"github.com/heatwalk/heatwalk/kv"
)

// Engine loads a new store with fill, and opens it until the test ends.
type Engine func(t *testing.T, fill func(kv.Loader) error) kv.Reader

// randomKey makes keys that share prefixes, and have bytes that are special to an engine.
func randomKey(rng *rand.Rand) string {
	const alphabet = "\x00a{}*\r\n\xff"
	key := []byte{byte('a' + rng.IntN(3))}
	for range rng.IntN(9) {
		key = append(key, alphabet[rng.IntN(len(alphabet))])
	}
	if rng.IntN(100) == 0 {
		key = append(key, bytes.Repeat([]byte{byte(rng.IntN(256))}, 4000)...)
	}
	return string(key)
}

type pair struct{ Key, Value string }

// Run compares an engine with a map, at several sizes.
func Run(t *testing.T, engine Engine) {
	for _, size := range []int{0, 1, 700, 30_000} {
		t.Run(fmt.Sprint(size, " keys"), func(t *testing.T) {
			rng, want := rand.New(rand.NewPCG(uint64(size), 1)), map[string]string{}
			for len(want) < size {
				want[randomKey(rng)] = randomKey(rng)[1:]
			}
			keys := slices.Sorted(maps.Keys(want))
			r := engine(t, func(l kv.Loader) error {
				var group errgroup.Group
				for _, part := range [][]string{keys[size/2:], nil, keys[:size/100], keys[size/100 : size/2]} {
					group.Go(func() (err error) {
						w := l.NewRange()
						for _, key := range part {
							err = errors.Join(err, w.Set([]byte(key), []byte(want[key])))
						}
						return errors.Join(err, w.Close())
					})
				}
				return group.Wait()
			})
			for seed := range uint64(2) {
				t.Run("reads", func(t *testing.T) {
					t.Parallel()
					checkGets(t, r, want, keys, rand.New(rand.NewPCG(seed, 2)))
					checkScans(t, r, want, keys, rand.New(rand.NewPCG(seed, 3)))
				})
			}
			if size > 1 {
				checkStopping(t, r, keys)
			}
		})
	}
}

func checkGets(t *testing.T, r kv.Reader, values map[string]string, keys []string, rng *rand.Rand) {
	for _, count := range []int{0, 1, 5, 100, 5000} {
		var names []string
		for range count {
			names = append(names, randomKey(rng))
			if len(keys) > 0 {
				names = append(names, keys[rng.IntN(len(keys))])
			}
		}
		slices.Sort(names)
		var asked [][]byte
		var got, want []pair
		for _, name := range names {
			if value, ok := values[name]; ok {
				want = append(want, pair{name, value})
			}
			asked = append(asked, []byte(name))
		}
		must.Succeed(t, r.Get(t.Context(), asked, func(i int, value []byte) error {
			got = append(got, pair{names[i], string(value)})
			return nil
		}))
		must.Equal(t, got, want)
	}
}

func checkScans(t *testing.T, r kv.Reader, values map[string]string, keys []string, rng *rand.Rand) {
	for round := range 20 {
		from, to, limit := "\x00", "\xff", len(keys)+1
		if a, b := randomKey(rng), randomKey(rng); round > 0 {
			from, to, limit = min(a, b), max(a, b), 1+rng.IntN(2000)
		}
		var got, want []pair
		for _, key := range keys {
			if key >= from && key < to && len(want) < limit {
				want = append(want, pair{key, values[key]})
			}
		}
		must.Succeed(t, r.Scan(t.Context(), []byte(from), []byte(to), func(key, value []byte) (bool, error) {
			got = append(got, pair{string(key), string(value)})
			return len(got) < limit, nil
		}))
		must.Equal(t, got, want, cmpopts.EquateEmpty())
	}
}

func checkStopping(t *testing.T, r kv.Reader, keys []string) {
	errOwn, visits := errors.New("the visitor's own error"), 0
	two := [][]byte{[]byte(keys[0]), []byte(keys[1])}
	get := func(ctx context.Context) error {
		return r.Get(ctx, two, func(int, []byte) error { visits++; return errOwn })
	}
	scan := func(ctx context.Context) error {
		return r.Scan(ctx, two[0], []byte{0xff}, func(_, _ []byte) (bool, error) { visits++; return true, errOwn })
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, read := range []func(context.Context) error{get, scan} {
		must.Fail(t, read(t.Context()), errOwn)
		must.Fail(t, read(cancelled), context.Canceled)
	}
	must.Equal(t, visits, 2)
}
