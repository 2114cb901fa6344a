package heatwalk

import (
	"cmp"
	"log/slog"
	"os"
	"path/filepath"

	"github.com/dustin/go-humanize"

	"github.com/heatwalk/heatwalk/internal/budget"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/store"
)

// The memory budget, in bytes, of a DB or a load.
const (
	DefaultMemory = 512 << 20
	MinMemory     = 64 << 20
)

const defaultResultCache = 256 << 20

// Options configures [Open]. Nil, or a zero field, means the default.
type Options struct {
	// ReadOnly opens a store that must exist, beside any number of other readers and
	// a writer, whose commits each call sees. It needs no write permission, but uses
	// the result cache if it can. Otherwise the DB is the store's only writer.
	ReadOnly bool
	// MustExist returns ErrNoStore where Open would otherwise create a store.
	MustExist bool
	// Memory is the budget for caches, running queries and updates together, in bytes.
	Memory int64
	// ResultCache bounds the results kept in the store, in bytes of disk. The
	// default is 256 MiB, and a negative value turns the cache off. The tables of
	// partitions have as much again, or as much as the newest needs.
	ResultCache int64
	// ReadDepth is the most reads that a query keeps in flight when the disk is
	// slower than memory. The default is 32.
	ReadDepth int
	// TempDir is an existing folder for the scratch files of updates, compactions and partitions. The default is the store's own.
	TempDir string
	// Logger receives the storage engine's messages, and failures of background work. Nil drops them.
	Logger *slog.Logger
	// NoSuggestions keeps "did you mean" out of errors, where it would show other vertices' names.
	NoSuggestions bool
}

func (o *Options) resolved() (Options, error) {
	resolved := *cmp.Or(o, &Options{})
	resolved.ResultCache = cmp.Or(resolved.ResultCache, defaultResultCache)
	if resolved.ReadDepth < 0 {
		return resolved, errs.Newf(ErrBadParameter, "the read depth is %d, and must not be negative", resolved.ReadDepth)
	}
	if resolved.TempDir != "" {
		if info, err := os.Stat(resolved.TempDir); err != nil || !info.IsDir() {
			return resolved, errs.Newf(ErrBadParameter, "there is no folder %s for scratch files", resolved.TempDir)
		}
		// The working directory may change while the DB is open.
		if absolute, err := filepath.Abs(resolved.TempDir); err == nil {
			resolved.TempDir = absolute
		}
	}
	resolved.Memory = cmp.Or(resolved.Memory, DefaultMemory)
	if resolved.Memory < MinMemory {
		return resolved, errs.Newf(ErrBadParameter, "the memory budget is %d bytes, and must be at least %s", resolved.Memory, humanize.IBytes(MinMemory))
	}
	return resolved, nil
}

func (o Options) forStore() store.Config {
	return store.Config{
		Shares: budget.Divide(o.Memory), ResultCache: o.ResultCache, ReadDepth: o.ReadDepth,
		Logger: o.Logger, TempDir: o.TempDir,
	}
}
