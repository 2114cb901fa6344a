package server

import (
	"context"
	"net/url"
	"strconv"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/cli/internal/draw"
)

// communityMap is what the page shows of a saved partition.
type communityMap struct {
	*heatwalk.Partition
	Drawing *draw.Element `json:"drawing"`
	// Addresses has the one that explores each of the largest, or "" if its leaders are all gone.
	Addresses []string `json:"addresses"`
}

// showMap replies with null if there is nothing to map.
func (c *call) showMap() error {
	flags := newParameters()
	width, height := flags.Int("width", 1000, ""), flags.Int("height", 520, "")
	if err := c.parse(flags); err != nil {
		return err
	}
	if min(*width, *height) < 200 || max(*width, *height) > 4000 {
		return badRequest("width and height are each from 200 to 4000")
	}
	var m *communityMap
	err := c.inSlot(c.request.Context(), c.waits.slot, func(ctx context.Context) error {
		p, err := c.db.SavedPartition(ctx)
		if err != nil || p == nil || len(p.Largest) == 0 {
			return err
		}
		m = &communityMap{Partition: p}
		for _, community := range p.Largest {
			m.Addresses = append(m.Addresses, addressOf(community, p.Saved))
		}
		m.Drawing = draw.Map(p.Largest, m.Addresses, *width, *height)
		return c.hold(drawingBytes)
	})
	if err != nil {
		return err
	}
	return writeLine(c.as(jsonType), m)
}

// addressOf asks for as many vertices round a community's leaders as it has, or as a picture can show something of.
func addressOf(c heatwalk.Community, attribute string) string {
	const mostSeeds, mostMembers = 3, 200
	if len(c.Leaders) == 0 {
		return ""
	}
	query := url.Values{"members": {strconv.Itoa(min(c.Size, mostMembers))}, "color-by": {attribute}}
	for _, leader := range c.Leaders[:min(len(c.Leaders), mostSeeds)] {
		query.Add("seed", leader.Name)
	}
	return "?" + query.Encode()
}
