//go:build unix

package rediskv_test

import (
	"strings"
	"testing"
	"time"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
	"github.com/heatwalk/heatwalk/internal/testkit/redistest"
)

// resultsWith returns the keys of the cached results, of either format, that hold a name.
func resultsWith(nodes []*redistest.Node, name string) (keys []string) {
	for _, n := range nodes {
		for _, key := range n.Keys("*:pantry:r*") {
			if strings.Contains(n.CLI("get", key), name) {
				keys = append(keys, key)
			}
		}
	}
	return keys
}

func TestAPublishLeavesNoResultOfAFormerGraph(t *testing.T) {
	redistest.Need(t)
	t.Parallel()
	layouts := map[string][]*redistest.Node{"one server": {redistest.Start(t)}, "cluster": redistest.Cluster(t, 0)}
	for layout, nodes := range layouts {
		as := func(user string, purposes ...string) (url string) {
			if len(nodes) > 1 {
				purposes = append(purposes, "a cluster")
			}
			for _, n := range nodes {
				url = setUser(t, n, user, documentedRules(t, user, purposes...))
			}
			return url
		}
		publisher := as("publisher")
		reader := as("reader", "sharing cached results")
		for _, keep := range []time.Duration{-1, time.Minute} {
			t.Run(layout+" "+keep.String(), func(t *testing.T) {
				embedded := pantry(t)
				publish(t, embedded, publisher, nil)
				served := open(t, reader)
				q := heatwalk.Query{Seeds: []string{"miso"}}
				ask(t, served, q)
				nodes[0].CLI("-c", "set", "hw{}:pantry:rdigest", "tofu, in a result of format 1")
				must.Equal(t, len(resultsWith(nodes, "tofu")), 2)

				must.Succeed(t, served.View(t.Context(), func(running *heatwalk.Tx) error {
					_, err := embedded.Erase(t.Context(), []string{"tofu"}, nil)
					must.Succeed(t, err)
					publish(t, embedded, publisher, &heatwalk.PublishOptions{Keep: keep})
					must.Equal(t, resultsWith(nodes, "tofu"), nil)
					if keep > 0 {
						_, err = running.Cluster(q)
					}
					return err
				}))
				must.Equal(t, resultsWith(nodes, "tofu"), nil)
				ask(t, served, q)
				must.Equal(t, ask(t, served, q).Cached, true)
			})
		}
	}
}
