package server

import (
	"github.com/heatwalk/heatwalk"
)

type tuneBody struct {
	Examples [][]string `json:"examples"`
}

// tune has no time limit and uses every core, so it takes turns with partitions.
func (c *call) tune() error {
	var options heatwalk.TuneOptions
	flags := newParameters()
	flags.StringVar(&options.By, "by", "", "")
	flags.BoolVar(&options.DryRun, "dry-run", false, "")
	clears := flags.Bool("clear", false, "")
	if err := c.parse(flags); err != nil {
		return err
	}
	hasBody := c.request.ContentLength != 0
	switch {
	case !c.Writable && !options.DryRun:
		return errReadOnly
	case *clears && (hasBody || options.By != "" || options.DryRun):
		return badRequest("clear takes no examples and no dry-run")
	case *clears:
		return c.clearTuning()
	case hasBody == (options.By != ""):
		return badRequest("give either examples in the body or by")
	}
	var body tuneBody
	if hasBody {
		var err error
		if body, err = readObject[tuneBody](c, `{"examples": [["NAME", "NAME"]]}`); err != nil {
			return err
		}
	}
	if err := await(c.request.Context(), c.wholeGraph, c.waits.slot); err != nil {
		return err
	}
	defer c.wholeGraph.Release(1)
	report, err := c.db.Tune(c.request.Context(), body.Examples, &options)
	if err != nil {
		return err
	}
	return writeLine(c.as(jsonType), report)
}

func (c *call) clearTuning() error {
	ctx := c.request.Context()
	if err := c.inTurn(func() error { return c.db.ClearTuning(ctx) }); err != nil {
		return err
	}
	info, err := c.db.Info(ctx)
	if err != nil {
		return err
	}
	return writeLine(c.as(jsonType), info)
}
