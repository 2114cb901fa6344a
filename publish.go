package heatwalk

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/heatwalk/heatwalk/internal/progress"
	"github.com/heatwalk/heatwalk/internal/remote"
	"github.com/heatwalk/heatwalk/kv"
)

// PublishOptions configures [DB.Publish]. Nil, or a zero field, means the default.
type PublishOptions struct {
	// Keep is how long the former graph stays for calls that are reading it. The
	// default is ten minutes, and a negative value removes it at once. A query that
	// outlasts it starts again on the new graph; a View or an iterator fails.
	Keep time.Duration
	// Progress is called often, on the caller's goroutine.
	Progress func(Progress)
}

// PublishReport is the graph as the server now has it.
type PublishReport struct {
	Info
	// Generation rises with each publish under a name.
	Generation int64 `json:"generation"`
	// Notices are for people.
	Notices []string `json:"notices,omitempty"`
}

// Publish copies the graph, as of one moment, to a URL such as
// redis://HOST:PORT/NAME, and switches that name's readers to it with one last
// write. Until then they read the former graph. It needs package kv/rediskv imported.
// After the switch it removes the cached results, whatever Keep is.
//
// If the server has no room for the graph, the error is ErrUnavailable. A publish that
// fails removes what it wrote. One that a later publish has ended returns ErrInUse.
func (db *DB) Publish(ctx context.Context, url string, options *PublishOptions) (report *PublishReport, err error) {
	o := *cmp.Or(options, &PublishOptions{})
	err = db.at(ctx).with(func(v view) error {
		facts, err := v.Facts(ctx)
		if err != nil {
			return err
		}
		server, err := remote.Connect(url)
		if err != nil {
			return err
		}
		defer server.Close()
		size, err := v.measure(o.Progress)
		if err != nil {
			return err
		}
		keep := max(cmp.Or(o.Keep, 10*time.Minute), 0)
		published, err := server.Publish(ctx, size, keep, func(out kv.Loader) error { return v.copyTo(out, o.Progress) })
		if err != nil {
			return err
		}
		facts.Bytes = published.Bytes
		facts.Format = published.Format
		facts.Pending = 0
		report = &PublishReport{Info: newInfo(facts), Generation: published.Number}
		report.Warning = server.Warning(ctx)
		if err := server.Retire(ctx, keep); err != nil {
			report.Notices = []string{fmt.Sprintf("former graphs and results stay until the next publish: %v", err)}
		}
		return nil
	})
	return report, err
}

// UnpublishReport says what [Unpublish] removed.
type UnpublishReport struct {
	// Keys counts the keys on the server.
	Keys int64 `json:"keys"`
}

// Unpublish removes the graph at a URL at once, with its former generations and its
// cached results, and ends any publish of it. If nothing is there, the error is
// ErrNoStore. After any other error, a second call removes what is left.
func Unpublish(ctx context.Context, url string) (*UnpublishReport, error) {
	server, err := remote.Connect(url)
	if err != nil {
		return nil, err
	}
	defer server.Close()
	keys, err := server.Unpublish(ctx)
	if err != nil {
		return nil, err
	}
	return &UnpublishReport{keys}, nil
}

// measure counts what copyTo would write.
func (v view) measure(progress func(Progress)) (*remote.Size, error) {
	size := &remote.Size{}
	return size, v.copyTo(size, func(p Progress) { byPhase(progress)("measure", p.Unit, p.Done, p.Total) })
}

func (v view) copyTo(out kv.Loader, report func(Progress)) error {
	return v.untilClosed(report, func(ctx context.Context, report progress.Func) error { return v.CopyTo(ctx, out, report) })
}
