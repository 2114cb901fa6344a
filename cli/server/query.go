package server

import (
	"bufio"
	"context"
	"net/http"

	"github.com/spf13/pflag"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/cli/internal/jsonout"
)

func (c *call) cluster() error {
	q, err := c.parseCluster(newParameters())
	if err != nil {
		return err
	}
	bytes := func(found *heatwalk.Cluster) int64 { return c.beyondBody(clusterBytes(found), found.Seeds) }
	return send(c, bytes, func(tx *heatwalk.Tx) (*heatwalk.Cluster, error) { return tx.Cluster(q) })
}

func (c *call) rank() error {
	var q heatwalk.Query
	flags, top := rankParameters(&q)
	if err := c.parseSeeded(flags, &q); err != nil {
		return err
	}
	bytes := func(r *heatwalk.Ranking) int64 { return c.beyondBody(rankingBytes(r), r.Seeds) }
	return send(c, bytes, func(tx *heatwalk.Tx) (*heatwalk.Ranking, error) { return tx.Rank(q, *top) })
}

// rankParameters returns those that a ranking has and a cluster has not.
func rankParameters(q *heatwalk.Query) (flags *pflag.FlagSet, top *int) {
	flags = newParameters()
	flags.BoolVar(&q.Specific, "specific", false, "")
	return flags, flags.Int("top", 20, "")
}

// beyondBody leaves the seeds out of a reply's memory, if that of the request's body stands for them.
func (c *call) beyondBody(replyBytes int64, seeds []string) int64 {
	return replyBytes - min(total(seeds, nameBytes), c.held)
}

// A list is streamed through buffers of about this size.
const neighborsBytes = 128 << 10

// neighbors goes at the client's pace, so it holds memory and no slot.
func (c *call) neighbors() error {
	vertex, err := c.parseVertex()
	if err != nil {
		return err
	}
	if err := c.hold(neighborsBytes); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(c.request.Context(), c.Timeout)
	defer cancel()
	out := bufio.NewWriter(c.as(jsonType))
	if err := c.db.View(ctx, func(tx *heatwalk.Tx) error { return jsonout.WriteNeighbors(out, tx, vertex) }); err != nil {
		return err
	}
	return out.Flush()
}

// describe needs no slot, so that a busy server still says how it is.
func (c *call) describe() (jsonout.Info, error) {
	if err := c.parse(newParameters()); err != nil {
		return jsonout.Info{}, err
	}
	ctx, cancel := context.WithTimeout(c.request.Context(), c.Timeout)
	defer cancel()
	return jsonout.ReadInfo(ctx, c.db)
}

func (c *call) info() error {
	info, err := c.describe()
	if err != nil {
		return err
	}
	if err := c.hold(chargeFor(total(info.Attributes, nameBytes))); err != nil {
		return err
	}
	return writeLine(c.as(jsonType), info)
}

func (c *call) health() error {
	info, err := c.describe()
	if err != nil {
		f := c.explain(err)
		if f.status >= http.StatusInternalServerError {
			return refuse(http.StatusServiceUnavailable, "%s", f.Message)
		}
		return f
	}
	if info.Unwritable {
		return refuse(http.StatusServiceUnavailable, "%s", info.Warning)
	}
	return writeLine(c.as(jsonType), map[string]string{"status": "ok"})
}
