package rediskv

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/remote"
	"github.com/heatwalk/heatwalk/kv"
)

// A failover can lose writes that were acknowledged, and the publish then starts again.
const attempts = 3

// Publish implements remote.Server.
func (s *server) Publish(ctx context.Context, size *remote.Size, keep time.Duration, fill func(kv.Loader) error) (g remote.Generation, err error) {
	for range attempts {
		g, err = s.attempt(ctx, size, keep, fill)
		if !errors.Is(err, errShort) {
			break
		}
	}
	return g, err
}

func (s *server) attempt(ctx context.Context, size *remote.Size, keep time.Duration, fill func(kv.Loader) error) (remote.Generation, error) {
	var d *draft
	err := s.insist(ctx, func() (err error) {
		if err := s.makeRoom(ctx, size, keep); err != nil {
			return err
		}
		d, err = s.newDraft(ctx, size)
		return err
	})
	if err != nil {
		return remote.Generation{}, err
	}
	err = d.write(ctx, fill)
	if err == nil {
		err = d.finish(ctx, keep)
	}
	if err != nil {
		err = d.abandon(context.WithoutCancel(ctx), keep, err)
	}
	return d.Generation, err
}

// makeRoom ends the publishes that are unfinished, removes their keys, and checks that the graph then fits.
func (s *server) makeRoom(ctx context.Context, size *remote.Size, keep time.Duration) error {
	current, err := s.newest(ctx)
	if err != nil {
		return err
	}
	if s.numberOnly && current.Number == 0 {
		return badURL(fmt.Sprintf("end the URL with /%s/NAME for a graph in that database, or with /0/%[1]s for a graph of that name", s.name))
	}
	if err := s.strikeOff(ctx, "-inf", "(0"); err != nil {
		return err
	}
	if err := s.sweep(ctx, keep); err != nil {
		return err
	}
	return s.checkRoom(ctx, size)
}

// strikeOff removes the generations with a range of scores from the catalog.
func (s *server) strikeOff(ctx context.Context, least, most string) error {
	_, err := s.do(ctx, s.client.B().Zremrangebyscore().Key(s.catalogKey()).Min(least).Max(most).Build())
	return err
}

func (d *draft) errOvertaken() error {
	return errs.Newf(errs.ErrInUse, "a later publish or an unpublish of %s has ended this one, unless Redis has lost its record of it", d.name)
}

// abandon removes a draft that has failed, and returns the cause. It returns nil if only the answer to the switch was lost.
func (d *draft) abandon(ctx context.Context, keep time.Duration, cause error) error {
	// By its score, which a draft that has been finished no longer has.
	score := fmt.Sprint(d.score)
	err := d.strikeOff(ctx, score, score)
	if current, _ := d.newest(ctx); current.ID == d.ID {
		return nil
	}
	if err == nil {
		err = d.sweep(ctx, keep)
	}
	if err != nil {
		return fmt.Errorf("%w; what was written stays until it expires, or until the next publish", cause)
	}
	return cause
}
