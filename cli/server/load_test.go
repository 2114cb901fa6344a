//go:build unix

package server_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"sync/atomic"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// Every update changes every answer. One is right if the library gives it for a
// version of the graph that was current at some time during the request.
func TestManyClientsBesideUpdates(t *testing.T) {
	t.Parallel()
	const clients, updates = 64, 25
	seeds := []string{"miso", "basil", "apple", "lime"}
	summary := func(c *heatwalk.Cluster) string { return fmt.Sprint(c.Members, c.Measure) }

	twin, err := heatwalk.Open(ingestFile(t, pantry), &heatwalk.Options{ResultCache: -1})
	must.Succeed(t, err)
	right, bodies := make([][]string, len(seeds)), make([]string, updates+1)
	for version := range updates + 1 {
		must.Succeed(t, twin.Update(t.Context(), func(tx *heatwalk.Tx) error {
			for i := 0; i < len(seeds) && version > 0; i++ {
				leaf := fmt.Sprint(seeds[i], version)
				bodies[version] += fmt.Sprintf(`{"source":%q,"target":%q}`+"\n", seeds[i], leaf)
				must.Succeed(t, tx.AddEdge(seeds[i], leaf))
			}
			return nil
		}))
		for i := range seeds {
			c, err := twin.Cluster(t.Context(), heatwalk.Query{Seeds: seeds[i : i+1]})
			must.Succeed(t, err)
			must.Equal(t, slices.Contains(right[i], summary(c)), false)
			right[i] = append(right[i], summary(c))
		}
	}
	must.Succeed(t, twin.Close())

	s := serve(t, ingestFile(t, pantry), "--writable", "--memory", "64MiB")
	var sent, acknowledged atomic.Int64
	answered := make(chan struct{}, 1)
	group, ctx := errgroup.WithContext(t.Context())
	for client := range clients {
		group.Go(func() error {
			for i, oldest := client%len(seeds), int64(0); oldest < updates && ctx.Err() == nil; {
				oldest = acknowledged.Load()
				r, err := s.try("GET /v1/cluster?seed="+seeds[i], "")
				if r.status == 503 {
					continue
				}
				var c heatwalk.Cluster
				if err != nil || r.status != 200 || json.Unmarshal([]byte(r.body), &c) != nil || !slices.Contains(right[i][oldest:sent.Load()+1], summary(&c)) {
					return fmt.Errorf("after update %d, a client got %d %s (%v)", oldest, r.status, r.body, err)
				}
				select {
				case answered <- struct{}{}:
				default:
				}
			}
			return nil
		})
	}
	group.Go(func() error {
		for _, body := range bodies[1:] {
			for range clients / 2 {
				select {
				case <-answered:
				case <-ctx.Done():
					return nil
				}
			}
			sent.Add(1)
			if r, err := s.try("POST /v1/update", body); err != nil || r.status != 200 {
				return fmt.Errorf("an update got %d %s (%v)", r.status, r.body, err)
			}
			acknowledged.Add(1)
		}
		return nil
	})
	must.Succeed(t, group.Wait())
}
