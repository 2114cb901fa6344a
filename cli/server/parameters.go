package server

import (
	"cmp"
	"errors"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/heatwalk/heatwalk"
)

// A route declares its parameters as flags, so that they parse as on the command line.
func newParameters() *pflag.FlagSet { return pflag.NewFlagSet("", pflag.ContinueOnError) }

// parse sets the flags from the address. A parameter that would be ignored is an error.
func (c *call) parse(flags *pflag.FlagSet) error {
	values, err := url.ParseQuery(c.request.URL.RawQuery)
	if err != nil {
		return badRequest("the parameters cannot be read: %v", err)
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		flag := flags.Lookup(name)
		if flag == nil {
			var known []string
			flags.VisitAll(func(f *pflag.Flag) { known = append(known, f.Name) })
			return badRequest("there is no parameter %.100q; %s takes %s", name, c.request.URL.Path, cmp.Or(strings.Join(known, ", "), "none"))
		}
		if _, list := flag.Value.(pflag.SliceValue); !list && len(values[name]) > 1 {
			return badRequest("%s is given more than once", name)
		}
		for _, value := range values[name] {
			if err := flag.Value.Set(cmp.Or(value, flag.NoOptDefVal)); err != nil {
				if number, ok := errors.AsType[*strconv.NumError](err); ok {
					err = number.Err
				}
				return badRequest("%s is %.100q: %v", name, value, err)
			}
		}
		flag.Changed = true
	}
	return nil
}

// parseScoring adds the parameters of a ranking to flags, and parses them all into q.
func (c *call) parseScoring(flags *pflag.FlagSet, q *heatwalk.Query) error {
	c.ScoreFlags(flags, q)
	if err := c.parse(flags); err != nil {
		return err
	}
	probe := *q
	if flags.Changed("rand-seed") {
		probe.RandSeed = 1 // a 0 that is given is also ignored by other methods
	}
	return probe.Validate()
}

// parseSeeded is parseScoring with seeds, which a POST has in its body.
func (c *call) parseSeeded(flags *pflag.FlagSet, q *heatwalk.Query) error {
	isPost := c.request.Method == "POST"
	if !isPost {
		flags.StringArrayVar(&q.Seeds, "seed", nil, "")
	}
	switch err := c.parseScoring(flags, q); {
	case err != nil:
		return err
	case isPost:
		return c.readSeeds(q)
	case len(q.Seeds) == 0 || slices.Contains(q.Seeds, ""):
		return badRequest("name at least one seed, as in ?seed=NAME, and leave none empty")
	}
	return nil
}

type seedsBody struct {
	Seeds   []string  `json:"seeds"`
	Weights []float64 `json:"weights"`
}

func (c *call) readSeeds(q *heatwalk.Query) error {
	body, err := readObject[seedsBody](c, `{"seeds": ["NAME", "NAME"], "weights": [3, 1]}`)
	if err != nil {
		return err
	}
	q.Seeds = body.Seeds
	if len(body.Weights) > 0 && len(q.SeedWeights) > 0 {
		return badRequest("give weights in the body or seed-weights in the address, not both")
	}
	q.SeedWeights = append(q.SeedWeights, body.Weights...)
	return nil
}

// parseCluster is parseSeeded with the parameters that choose a cut.
func (c *call) parseCluster(flags *pflag.FlagSet) (q heatwalk.Query, err error) {
	c.CutFlags(flags, &q)
	err = c.parseSeeded(flags, &q)
	return q, err
}

// parseVertex parses the one parameter of a route about a vertex.
func (c *call) parseVertex() (string, error) {
	flags := newParameters()
	vertex := flags.String("vertex", "", "")
	err := c.parse(flags)
	if err == nil && *vertex == "" {
		return "", badRequest("name a vertex, as in ?vertex=NAME")
	}
	return *vertex, err
}
