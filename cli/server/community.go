package server

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/spf13/pflag"

	"github.com/heatwalk/heatwalk"
)

// communityParameters returns those that the API and the page's map share.
func communityParameters(o *heatwalk.CommunityOptions) (flags *pflag.FlagSet, number *int64) {
	flags = newParameters()
	flags.IntVar(&o.Level, "level", 0, "")
	flags.IntVar(&o.Top, "top", 20, "")
	flags.IntVar(&o.SkipParts, "skip-parts", 0, "")
	flags.StringArrayVar(&o.Where, "where", nil, "")
	return flags, flags.Int64("community", heatwalk.WholeGraph, "")
}

func (c *call) community() error {
	var o heatwalk.CommunityOptions
	flags, number := communityParameters(&o)
	attribute := flags.String("attribute", "", "")
	if err := c.parse(flags); err != nil {
		return err
	}
	if *attribute == "" {
		return badRequest("name the attribute, as in ?attribute=ATTR&community=3")
	}
	o.Top = cmp.Or(o.Top, math.MaxInt)
	return c.sendCommunity(func(ctx context.Context) (*heatwalk.SavedCommunity, error) {
		return c.db.Community(ctx, *attribute, *number, &o)
	})
}

// showMap is community for the last partition that was saved. It replies with null if there is none.
func (c *call) showMap() error {
	var o heatwalk.CommunityOptions
	flags, number := communityParameters(&o)
	if err := c.parse(flags); err != nil {
		return err
	}
	return c.sendCommunity(func(ctx context.Context) (*heatwalk.SavedCommunity, error) {
		p, err := c.db.SavedPartition(ctx)
		if err != nil || p == nil || len(p.Largest) == 0 {
			return nil, err
		}
		if *number != heatwalk.WholeGraph || o.SkipParts > 0 || len(o.Where) > 0 {
			return c.db.Community(ctx, p.Saved, *number, &o)
		}
		// The first screen comes from the summary, so that it is quick on any graph.
		schema, err := c.db.Schema(ctx)
		return &heatwalk.SavedCommunity{
			Attribute: p.Saved, Number: heatwalk.WholeGraph, Level: len(schema.Partition) + 1, Levels: len(schema.Partition),
			PartCount: int(p.Communities), Parts: p.Largest, Outdated: slices.Contains(schema.Outdated, p.Saved),
		}, err
	})
}

func (c *call) sendCommunity(find func(context.Context) (*heatwalk.SavedCommunity, error)) error {
	var found *heatwalk.SavedCommunity
	err := c.inSlot(c.request.Context(), c.waits.slot, func(ctx context.Context) (err error) {
		if found, err = find(ctx); err != nil || found == nil {
			return err
		}
		bytes := total(found.Leaders, vertexBytes)
		for _, part := range found.Parts {
			bytes += total(part.Leaders, vertexBytes)
		}
		return c.hold(chargeFor(bytes))
	})
	if err != nil {
		return err
	}
	return writeLine(c.as(jsonType), found)
}
