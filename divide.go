package heatwalk

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"runtime"

	"github.com/dustin/go-humanize"

	"github.com/heatwalk/heatwalk/internal/budget"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/partition"
	"github.com/heatwalk/heatwalk/internal/store"
)

// dividing is a call of Partition or Components.
type dividing struct {
	// question spells out all that the answer depends on, apart from the graph.
	question string
	compute  func(context.Context, partition.Source, partition.Config) (*partition.Result, error)
	// answer takes the result, and returns it if it is a partition.
	answer func([]partition.Level, Division) *Partition

	table    func(Memberships) error
	save     string
	noCache  bool
	progress func(Progress)
}

func (db *DB) divide(ctx context.Context, d dividing) error {
	return db.at(ctx).with(func(v view) error {
		if d.save != "" {
			if err := v.checkSave(d.save); err != nil {
				return err
			}
		}
		key := d.cacheKey(v.db, v.graph.Info().Version)
		result := v.recallDivision(key, d.table != nil || d.save != "")
		cached := result != nil
		if !cached {
			var err error
			if result, err = v.computeDivision(d); err != nil {
				return err
			}
			v.rememberDivision(key, result)
		}
		defer result.Close()
		division, err := v.divisionOf(result.Summary)
		if err != nil {
			return err
		}
		division.Saved, division.Cached = d.save, cached
		p := d.answer(result.Levels, division)
		if d.table != nil {
			if err := v.passTable(d, result); err != nil {
				return err
			}
		}
		if d.save == "" {
			return nil
		}
		return v.save(d, result, p)
	})
}

func (v view) passTable(d dividing, result *partition.Result) error {
	held := &Tx{ctx: v.ctx, db: v.db, fixed: &v}
	return held.run(func(tx *Tx) error {
		rows := sequence(tx.view, func(v view, visit func(Membership) error) error { return v.eachLabelled(result, d.progress, visit) })
		return d.table(Memberships{len(result.Levels) - 1, v.graph.Schema().Label != "", rows})
	})
}

// cacheKey is nil if the cache is not to be used.
func (d dividing) cacheKey(db *DB, version uint64) []byte {
	if d.noCache || db.options.ResultCache < 0 {
		return nil
	}
	digest := sha256.Sum256(fmt.Appendln(nil, d.question, partition.Version, version))
	return digest[:]
}

// summaryEntry is a division without its table, as the result cache holds it.
type summaryEntry partition.Summary

func (e *summaryEntry) size() int { return 18*len(e.Sizes) + 512*len(e.Largest) }

// recallDivision returns nil if the store does not have the result.
func (v view) recallDivision(key []byte, withTable bool) *partition.Result {
	if key == nil {
		return nil
	}
	if file, size := v.results.GetFile(key); file != nil {
		if result := partition.Open(v.ctx, file, size, withTable); result != nil {
			return result
		}
	}
	// A server keeps no files.
	var summary summaryEntry
	if !withTable && v.recall(v.ctx, key, &summary) {
		return &partition.Result{Summary: partition.Summary(summary)}
	}
	return nil
}

func (v view) rememberDivision(key []byte, result *partition.Result) {
	if key != nil {
		v.remember(v.ctx, key, (*summaryEntry)(&result.Summary))
		v.results.PutFile(key, func(w io.Writer) error { return result.Copy(v.ctx, w) })
	}
}

// computeDivision takes the memory that it needs from the queries, and if that is much, first from the list cache.
func (v view) computeDivision(d dividing) (result *partition.Result, err error) {
	db, need := v.db, partition.Memory(v.graph.Info())
	shares := budget.Divide(db.options.Memory)
	if db.local != nil {
		shares = db.local.Shares
	}
	spare := db.mostMemory(shares) - need
	if spare < 0 {
		return nil, v.errNeedsMemory(-spare)
	}
	threads := min(int64(runtime.GOMAXPROCS(0)), 1+spare/partition.ThreadBytes)
	need += (threads - 1) * partition.ThreadBytes
	config := partition.Config{Scratch: db.readerScratch, Threads: int(threads)}
	run := func(borrowed int64) error {
		return db.memory.Run(v.ctx, func(account *budget.Account) error {
			if err := account.Reserve(max(need-borrowed, 0)); err != nil {
				return err
			}
			return v.untilClosed(d.progress, func(ctx context.Context, progress store.Progress) (err error) {
				config.Progress = progress
				result, err = d.compute(ctx, v.graph, config)
				return err
			})
		})
	}
	if db.local == nil || need <= shares.Queries/2-budget.BaseBytes {
		err = run(0)
	} else {
		err = db.local.Borrow(v.ctx, run)
	}
	return result, err
}

// mostMemory returns the most that one call can have.
func (db *DB) mostMemory(shares budget.Shares) int64 {
	if db.local == nil {
		return shares.Queries - budget.BaseBytes
	}
	return shares.Queries - budget.BaseBytes + shares.Lendable()
}

func (v view) errNeedsMemory(lacking int64) error {
	const mebibyte = 1 << 20
	db, enough := v.db, v.db.options.Memory/mebibyte
	for db.mostMemory(budget.Divide(enough*mebibyte)) < db.mostMemory(budget.Divide(db.options.Memory))+lacking {
		enough++
	}
	return errs.Newf(ErrOverBudget, "the %s vertices do not fit in %s; this needs --memory %dMiB",
		humanize.Comma(v.graph.Info().Vertices), humanize.IBytes(uint64(db.options.Memory)), enough)
}
