package rediskv

import (
	"cmp"
	"context"
	"fmt"

	"github.com/redis/rueidis"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/remote"
)

const (
	format = 2
	// The format, the generation's number, its bytes, a random number and, from format 2, its buckets.
	description   = "%d %d %d %x %d"
	generationTag = "g"
)

// catalog holds the descriptions of generations, from a sorted set. A draft has a
// negative score, and a finished generation its number. The highest is current.
//
// A generation is listed before its first key is written, and once struck off is never
// listed again. So a key is of no use if a later look at the catalog lacks its generation.
type catalog struct{ drafts, finished []string }

// catalogKey is where format 1 had it, so that its readers find that the format is newer.
func (s *server) catalogKey() string { return s.format1Prefix + "current" }

func (s *server) catalog(ctx context.Context) (c catalog, err error) {
	members, err := ask(ctx, s, s.client, s.client.B().Zrange().Key(s.catalogKey()).Min("0").Max("-1").Withscores().Build(), rueidis.RedisResult.AsZScores)
	for _, m := range members {
		if m.Score < 0 {
			c.drafts = append(c.drafts, m.Member)
		} else {
			c.finished = append(c.finished, m.Member)
		}
	}
	return c, err
}

func (s *server) parse(text string) (*generation, error) {
	g := &generation{server: s}
	var random uint64
	parts, _ := fmt.Sscanf(text, description, &g.Format, &g.Number, &g.Bytes, &random, &g.buckets)
	switch {
	case g.Format > format:
		return nil, errs.Newf(errs.ErrNewerFormat, "%s has format %d and this heatwalk reads up to %d; upgrade heatwalk", s.name, g.Format, format)
	case g.Format == 1 && parts == 4 && g.Number > 0:
		g.start = fmt.Sprintf("%s%s%d:", s.format1Prefix, generationTag, g.Number)
	case g.Format == 2 && g.buckets > 0 && g.Number > 0:
		// Numbers start again if the catalog is lost, so they cannot keep two graphs apart.
		g.start = fmt.Sprintf("%s%s%d-%x:", s.prefix, generationTag, g.Number, random)
	default:
		return nil, errs.WithRemedy(errs.Newf(errs.ErrCorrupt,
			"the key %s does not describe a graph; unpublish %s, and publish it again", s.catalogKey(), s.name))
	}
	g.Reader, g.ID, g.Results = g, text, results{s, text}
	return g, nil
}

// newest returns the current generation, whose Number is 0 if there is none.
func (s *server) newest(ctx context.Context) (*generation, error) {
	c, err := s.catalog(ctx)
	if err != nil || len(c.finished) == 0 {
		return new(generation), err
	}
	g, err := s.parse(c.finished[len(c.finished)-1])
	return cmp.Or(g, new(generation)), err
}

// Current implements remote.Server.
func (s *server) Current(ctx context.Context) (remote.Generation, error) {
	g, err := s.newest(ctx)
	if err == nil && g.Number == 0 {
		err = s.errNoGraph()
	}
	return g.Generation, err
}

func (s *server) errNoGraph() error {
	if s.numberOnly {
		return errs.Newf(errs.ErrNoStore, "Redis at %s has no graph named %s; for one in that database, end the URL with /%[2]s/NAME", s.hosts[0], s.name)
	}
	return errs.Newf(errs.ErrNoStore, "Redis at %s has no graph named %s in database %d", s.hosts[0], s.name, s.database)
}
