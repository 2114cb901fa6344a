// Package remote is what heatwalk asks of an engine that holds a graph on
// servers, and the register of such engines. One registers itself when it is
// imported, so a program links only those that it asks for.
package remote

import (
	"context"
	"errors"
	"regexp"
	"strings"
	"time"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/snapshot"
	"github.com/heatwalk/heatwalk/kv"
)

// Server holds the generations of one named graph, and its cached results.
type Server interface {
	// Current returns the generation that was published last.
	Current(ctx context.Context) (Generation, error)
	// Publish has fill write a new generation of the given size, and makes it current with
	// one last write. It calls fill again if the server loses keys meanwhile. It first retires
	// former generations, and if it fails it removes what it wrote.
	Publish(ctx context.Context, size *Size, keep time.Duration, fill func(kv.Loader) error) (Generation, error)
	// Retire has the generations before the current one removed after keep, and removes the cached results.
	Retire(ctx context.Context, keep time.Duration) error
	// Unpublish removes every generation and cached result, and returns how many keys that was.
	Unpublish(ctx context.Context) (keys int64, err error)
	// Warning says, for people, how the server's settings endanger the graph. It is "" if they do not.
	Warning(ctx context.Context) string

	Close()
}

// Generation is one published graph, which never changes.
type Generation struct {
	kv.Reader
	// Number rises with each publish, and ID differs between any two.
	Number int64
	ID     string
	// Bytes is the size of its keys and values.
	Bytes int64
	// Format is the version of its layout on the server.
	Format int
	// Results is the graph's cache. It keeps nothing of a generation that is no longer current.
	Results snapshot.Results
}

// ErrReplaced is part of the error for a read of a generation that has been retired and removed.
var ErrReplaced = errors.New("a newer graph has been published")

// Dial connects to the graph at a URL. Its errors do not repeat the URL, which may hold a password.
type Dial func(url string) (Server, error)

var engines = map[string]Dial{}

// Register is called by an engine's init.
func Register(scheme string, dial Dial) { engines[scheme] = dial }

var urlStart = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+]+://`)

// IsURL reports whether a store's location is a URL, and not a folder.
func IsURL(location string) bool { return urlStart.MatchString(location) }

// Connect returns the server at a URL.
func Connect(url string) (Server, error) {
	scheme := strings.ToLower(strings.TrimSuffix(urlStart.FindString(url), "://"))
	if dial := engines[scheme]; dial != nil {
		return dial(url)
	}
	if strings.HasPrefix(scheme, "redis") && len(engines) == 0 {
		return nil, errs.Newf(errs.ErrBadParameter, `for Redis, import _ "github.com/heatwalk/heatwalk/kv/rediskv"`)
	}
	return nil, errs.Newf(errs.ErrBadParameter, "a server's URL starts with redis:// or rediss://")
}
