package server

import (
	"context"
	"net/http"
	"time"

	"github.com/dustin/go-humanize"
	"golang.org/x/sync/semaphore"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/internal/attr"
)

const smallReplyBytes = 16 << 10

// chargeFor counts a small reply as part of its connection, so that large ones cannot crowd it out.
func chargeFor(replyBytes int64) int64 {
	if replyBytes <= smallReplyBytes {
		return 0
	}
	return replyBytes
}

// await takes a turn, or returns errFull if none comes within patience.
func await(ctx context.Context, turns *semaphore.Weighted, patience time.Duration) error {
	if turns.TryAcquire(1) {
		return nil
	}
	waiting, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if turns.Acquire(waiting, 1) == nil {
		return nil
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return errFull
}

// inSlot runs a query when its turn comes, within the time limit. It must not
// write to the client, who could then keep the slot.
func (s *server) inSlot(ctx context.Context, patience time.Duration, query func(context.Context) error) error {
	s.metrics.waiting.Inc()
	err := await(ctx, s.slots, patience)
	s.metrics.waiting.Dec()
	if err != nil {
		return err
	}
	defer s.slots.Release(1)
	s.metrics.running.Inc()
	defer s.metrics.running.Dec()
	ctx, cancel := context.WithTimeout(ctx, s.Timeout)
	defer cancel()
	return query(ctx)
}

// compute runs a query on a snapshot. The query returns the size of its result,
// which is reserved before the slot is given up: so every result is counted somewhere.
func (c *call) compute(query func(*heatwalk.Tx) (bytes int64, err error)) error {
	return c.inSlot(c.request.Context(), c.waits.slot, func(ctx context.Context) error {
		return c.db.View(ctx, func(tx *heatwalk.Tx) error {
			bytes, err := query(tx)
			if err != nil {
				return err
			}
			return c.hold(chargeFor(bytes))
		})
	})
}

// hold reserves memory until the call ends.
func (c *call) hold(bytes int64) error {
	err := c.reserve(bytes)
	if err == nil {
		c.held += bytes
	}
	return err
}

func (s *server) reserve(bytes int64) error {
	if bytes > s.Memory {
		return refuse(http.StatusUnprocessableEntity, "the reply needs %s, and the server has %s for replies; ask for less, or give it more --memory",
			humanize.IBytes(uint64(bytes)), humanize.IBytes(uint64(s.Memory)))
	}
	if !s.memory.TryAcquire(bytes) {
		return errFull
	}
	return nil
}

// These return the memory of a result, with room for its slices to have grown.

func nameBytes(name string) int64                 { return int64(len(name)) + 24 }
func sweepPointBytes(p heatwalk.SweepPoint) int64 { return nameBytes(p.Vertex) + 56 }
func numberBytes(float64) int64                   { return 8 }
func linkBytes(heatwalk.Link) int64               { return 36 }

// attributesBytes includes the label, which is one of them.
func attributesBytes(a heatwalk.Attributes) int64 { return int64(len(attr.Encode(a))) + 48 }

func scoreBytes(s heatwalk.VertexScore) int64 {
	return nameBytes(s.Vertex) + 16 + attributesBytes(s.Attributes)
}
func vertexBytes(v heatwalk.Vertex) int64 {
	return nameBytes(v.Name) + 8 + attributesBytes(v.Attributes)
}
func tieBytes(t heatwalk.Tie) int64 { return nameBytes(t.Vertex) + nameBytes(t.Label) }

func detailBytes(d heatwalk.Detail) int64 {
	return nameBytes(d.Vertex) + 72 + total(d.Strongest, tieBytes) + attributesBytes(d.Attributes)
}

// memberBytes counts a member's name, its inner degree and its nearness.
func memberBytes(name string) int64 { return nameBytes(name) + 16 }

// levelsBytes counts the text of the names once, since the tighter levels share the widest's.
func levelsBytes(levels []heatwalk.Level) (sum int64) {
	for i, level := range levels {
		if i == len(levels)-1 {
			sum += total(level.Members, memberBytes)
		} else {
			sum += int64(len(level.Members)) * memberBytes("")
		}
	}
	return sum
}

func clusterBytes(c *heatwalk.Cluster) int64 {
	sum := 512 + total(c.Seeds, nameBytes) + total(c.Members, memberBytes) + levelsBytes(c.Levels) + total(c.Profile, sweepPointBytes)
	for _, label := range c.Labels {
		sum += nameBytes(label) + 40 // its entry in the map
	}
	return sum + total(c.Details, detailBytes)
}

func rankingBytes(r *heatwalk.Ranking) int64 {
	return total(r.Seeds, nameBytes) + total(r.Scores, scoreBytes)
}

func total[T any](items []T, bytes func(T) int64) (sum int64) {
	for _, item := range items {
		sum += bytes(item)
	}
	return sum
}
