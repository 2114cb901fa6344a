package server

import (
	"bufio"
	"context"
	"net/http"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/cli/internal/jsonout"
)

func (c *call) cluster() error {
	q, err := c.parseCluster(newParameters())
	if err != nil {
		return err
	}
	var found *heatwalk.Cluster
	err = c.compute(func(tx *heatwalk.Tx) (_ int64, err error) {
		found, err = tx.Cluster(q)
		if err != nil {
			return 0, err
		}
		return clusterBytes(found), nil
	})
	if err != nil {
		return err
	}
	return writeCluster(c.as(jsonType), *found)
}

func (c *call) rank() error {
	var q heatwalk.Query
	flags := newParameters()
	top := flags.Int("top", 20, "")
	if err := c.parseSeeded(flags, &q); err != nil {
		return err
	}
	var ranking *heatwalk.Ranking
	err := c.compute(func(tx *heatwalk.Tx) (_ int64, err error) {
		ranking, err = tx.Rank(q, *top)
		if err != nil {
			return 0, err
		}
		return total(ranking.Seeds, nameBytes) + total(ranking.Scores, scoreBytes), nil
	})
	if err != nil {
		return err
	}
	return writeLine(c.as(jsonType), ranking, detach("scores", &ranking.Scores, scoreBytes))
}

// A list is streamed through buffers of about this size.
const neighborsBytes = 128 << 10

// neighbors goes at the client's pace, so it holds memory and no slot.
func (c *call) neighbors() error {
	flags := newParameters()
	vertex := flags.String("vertex", "", "")
	if err := c.parse(flags); err != nil {
		return err
	}
	if *vertex == "" {
		return badRequest("name a vertex, as in ?vertex=NAME")
	}
	if err := c.hold(neighborsBytes); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(c.request.Context(), c.Timeout)
	defer cancel()
	out := bufio.NewWriter(c.as(jsonType))
	if err := c.db.View(ctx, func(tx *heatwalk.Tx) error { return jsonout.WriteNeighbors(out, tx, *vertex) }); err != nil {
		return err
	}
	return out.Flush()
}

type searchReply struct {
	Vertices []string `json:"vertices"`
}

func (c *call) search() error {
	flags := newParameters()
	prefix, limit := flags.String("prefix", "", ""), flags.Int("limit", 20, "")
	if err := c.parse(flags); err != nil {
		return err
	}
	found := searchReply{[]string{}}
	err := c.inSlot(c.request.Context(), c.waits.slot, func(ctx context.Context) error {
		names, err := c.db.Search(ctx, *prefix, *limit)
		found.Vertices = append(found.Vertices, names...)
		if err != nil {
			return err
		}
		return c.hold(chargeFor(total(names, nameBytes)))
	})
	if err != nil {
		return err
	}
	vertices := detach("vertices", &found.Vertices, nameBytes)
	return writeLine(c.as(jsonType), found, vertices)
}

// describe needs no slot, so that a busy server still says how it is.
func (c *call) describe() (heatwalk.Info, error) {
	if err := c.parse(newParameters()); err != nil {
		return heatwalk.Info{}, err
	}
	ctx, cancel := context.WithTimeout(c.request.Context(), c.Timeout)
	defer cancel()
	return c.db.Info(ctx)
}

func (c *call) info() error {
	info, err := c.describe()
	if err != nil {
		return err
	}
	return writeLine(c.as(jsonType), info)
}

func (c *call) health() error {
	if _, err := c.describe(); err != nil {
		f := c.explain(err)
		if f.status >= http.StatusInternalServerError {
			return refuse(http.StatusServiceUnavailable, "%s", f.Message)
		}
		return f
	}
	return writeLine(c.as(jsonType), map[string]string{"status": "ok"})
}
