package server

import (
	"context"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/cli/internal/jsonout"
)

func (c *call) search() error {
	flags := newParameters()
	text, prefix, limit := flags.String("text", "", ""), flags.String("prefix", "", ""), flags.Int("limit", 20, "")
	if err := c.parse(flags); err != nil {
		return err
	}
	if flags.Changed("text") && (flags.Changed("prefix") || *text == "") {
		return badRequest("give either some text to search for, or a prefix")
	}
	var found jsonout.Search
	err := c.inSlot(c.request.Context(), c.waits.slot, func(ctx context.Context) (err error) {
		found, err = c.find(ctx, *text, *prefix, *limit)
		if err != nil {
			return err
		}
		return c.hold(chargeFor(total(found.Vertices, nameBytes) + total(found.Matches, vertexBytes)))
	})
	if err != nil {
		return err
	}
	return writeLine(c.as(jsonType), found)
}

func (c *call) find(ctx context.Context, text, prefix string, limit int) (jsonout.Search, error) {
	if text != "" {
		matches, err := c.db.Find(ctx, text, limit)
		return jsonout.NewSearch(matches), err
	}
	names, err := c.db.Search(ctx, prefix, limit)
	return jsonout.Search{Vertices: append([]string{}, names...)}, err
}

func (c *call) vertex() error {
	vertex, err := c.parseVertex()
	if err != nil {
		return err
	}
	return send(c, vertexBytes, func(tx *heatwalk.Tx) (heatwalk.Vertex, error) {
		found, err := tx.Describe([]string{vertex})
		if err != nil {
			return heatwalk.Vertex{}, err
		}
		return found[0], nil
	})
}
