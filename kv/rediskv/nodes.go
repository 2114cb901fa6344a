package rediskv

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"net"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/redis/rueidis"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/remote"
)

const clusterSlots = 16384

// node is a server that holds a share of the keys.
type node struct {
	host   string
	client rueidis.Client
	share  float64
}

// primaries asks the cluster, and not each node, so a dead replica does not matter. A single server is its own.
func (s *server) primaries(ctx context.Context) (nodes []node, err error) {
	if s.client.Mode() != rueidis.ClientModeCluster {
		return []node{{s.hosts[0], s.client, 1}}, nil
	}
	ranges, err := ask(ctx, s, s.client, s.client.B().ClusterSlots().Build(), rueidis.RedisResult.ToArray)
	if err != nil {
		return nil, err
	}
	slots := map[string]int64{}
	for _, r := range ranges {
		host, count := s.parseSlotRange(r)
		slots[host] += count
	}
	clients := s.client.Nodes()
	for _, host := range slices.Sorted(maps.Keys(slots)) {
		if clients[host] == nil {
			return nil, transient{errs.Newf(errs.ErrUnavailable, "Redis at %s: the cluster's nodes are changing", s.hosts[0])}
		}
		nodes = append(nodes, node{host, clients[host], float64(slots[host]) / clusterSlots})
	}
	return nodes, nil
}

// parseSlotRange reads [first, last, [host, port, ...], ...]. What does not parse names no node.
func (s *server) parseSlotRange(r rueidis.RedisMessage) (primary string, slots int64) {
	parts, _ := r.ToArray()
	if len(parts) < 3 {
		return "", 0
	}
	place, _ := parts[2].ToArray()
	if len(place) < 2 {
		return "", 0
	}
	first, _ := parts[0].AsInt64()
	last, _ := parts[1].AsInt64()
	host, _ := place[0].ToString()
	port, _ := place[1].AsInt64()
	// A node that gives no host is at the one that was asked.
	asked, _, _ := net.SplitHostPort(s.hosts[0])
	return net.JoinHostPort(cmp.Or(host, asked), strconv.FormatInt(port, 10)), last - first + 1
}

// eachKey visits the graph's keys of either format that have a tag, some at a time. A node that fails does not stop the others.
func (s *server) eachKey(ctx context.Context, tag string, visit func(keys []string) error) error {
	nodes, firstErr := s.primaries(ctx)
	for _, n := range nodes {
		err := s.scan(ctx, n, s.prefix+tag, visit)
		if err == nil {
			err = s.scan(ctx, n, s.format1Prefix+tag, visit)
		}
		firstErr = cmp.Or(firstErr, err)
	}
	return firstErr
}

func (s *server) scan(ctx context.Context, n node, prefix string, visit func(keys []string) error) error {
	for cursor := uint64(0); ; {
		found, err := ask(ctx, s, n.client, n.client.B().Scan().Cursor(cursor).Match(prefix+"*").Count(2000).Build(), rueidis.RedisResult.AsScanEntry)
		if err == nil && len(found.Elements) > 0 {
			err = visit(found.Elements)
		}
		if err != nil || found.Cursor == 0 {
			return err
		}
		cursor = found.Cursor
	}
}

// memory returns the fields of a node's INFO memory. Many ACLs deny that, so only advice may rest on it.
func (s *server) memory(ctx context.Context, n node) (map[string]string, error) {
	text, err := ask(ctx, s, n.client, n.client.B().Info().Section("memory").Build(), rueidis.RedisResult.ToString)
	fields := map[string]string{}
	for line := range strings.Lines(text) {
		name, value, _ := strings.Cut(strings.TrimSpace(line), ":")
		fields[name] = value
	}
	return fields, err
}

// footprint estimates, a little high, the memory that Redis takes for a graph and its index.
func footprint(size *remote.Size) int64 { return size.Bytes.Load()*5/4 + 64*size.Keys.Load() }

// checkRoom fails if a node is known to lack the room for its share of a graph.
func (s *server) checkRoom(ctx context.Context, size *remote.Size) error {
	nodes, err := s.primaries(ctx)
	for _, n := range nodes {
		fields, err := s.memory(ctx, n)
		if errors.As(err, new(transient)) {
			return err
		}
		limit, _ := strconv.ParseUint(fields["maxmemory"], 10, 64)
		used, _ := strconv.ParseUint(fields["used_memory"], 10, 64)
		need := uint64(float64(footprint(size)) * n.share)
		if limit > 0 && used+need > limit {
			return errs.Newf(errs.ErrUnavailable, "Redis at %s has no room for %s, which needs about %s there: %s of its maxmemory of %s is free",
				n.host, s.name, humanize.IBytes(need), humanize.IBytes(limit-min(used, limit)), humanize.IBytes(limit))
		}
	}
	return err
}

// Warning implements remote.Server.
func (s *server) Warning(ctx context.Context) string {
	// A node that does not answer has no policy to warn of.
	nodes, _ := s.primaries(ctx)
	for _, n := range nodes {
		fields, _ := s.memory(ctx, n)
		if policy := fields["maxmemory_policy"]; strings.HasPrefix(policy, "allkeys") {
			return fmt.Sprintf("Redis at %s has maxmemory-policy %s, and can evict the graph; use volatile-lru, which spares it", n.host, policy)
		}
	}
	return ""
}
