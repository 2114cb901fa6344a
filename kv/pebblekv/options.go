package pebblekv

import (
	"cmp"
	"fmt"
	"log/slog"
	"time"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/objstorage/objstorageprovider"
	"github.com/cockroachdb/pebble/v2/sstable"
	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/heatwalk/heatwalk/internal/disk"
	"github.com/heatwalk/heatwalk/internal/resident"
)

// Disk is the file system under a Store. The zero Disk is the operating system's.
type Disk struct{ disk.Disk }

func (d Disk) fs() vfs.FS { return disk.FS(d.Disk) }

// Options configures a Store or a Loader. The zero value is usable.
type Options struct {
	Disk Disk
	// ReadOnly shares the store with other readers and writes nothing.
	ReadOnly bool
	// Built promises that a Loader made the store and that nothing has written to it
	// since, which makes Get several times faster. It implies ReadOnly. Such a Store
	// takes no lock, and goes on reading if its files are deleted.
	Built bool
	// Volatile skips every sync, for data that may be lost in a power failure.
	Volatile bool
	// Blocks caches file blocks. Nil gives the Store a small cache of its own.
	Blocks *BlockCache
	// Hot is memory in which a Built database keeps the blocks of its lowest keys. It may be nil.
	Hot *resident.Set
	// ReadDepth is the most reads that one Get of a Built store keeps in flight on a cold disk.
	ReadDepth int
	// Logger receives Pebble's messages. Nil drops them.
	Logger *slog.Logger
}

// LockName is the file in a database's folder that is locked. It holds no data.
const LockName = "LOCK"

const (
	// A writable open raises a store's format for good, so it is named here and
	// never follows the library's newest.
	pebbleFormat = pebble.FormatTableFormatV6

	defaultBlockCache = 2 << 20
	defaultReadDepth  = 32
	memTableSize      = 1 << 20
	// A lookup reads and checksums a whole block to use a hundred bytes of it.
	blockSize = 4 << 10
	// Pebble retries failed background work at once, and for ever.
	retryPause = 20 * time.Millisecond
)

func (o Options) forPebble() (*pebble.Options, *shield) {
	fsys := &shield{FS: o.Disk.fs(), disk: o.Disk, readOnly: o.ReadOnly, built: o.Built, volatile: o.Volatile}
	log := logger{cmp.Or(o.Logger, slog.New(slog.DiscardHandler)), fsys}
	options := &pebble.Options{
		FS:                 fsys,
		ReadOnly:           o.ReadOnly,
		FormatMajorVersion: pebbleFormat,
		CacheSize:          defaultBlockCache,
		MemTableSize:       memTableSize,
		Logger:             log,
		// Statistics cost a read of every table at each open.
		DisableTableStats: true,
		// A writer must not wait for compactions that a damaged table keeps from finishing.
		L0StopWritesThreshold: 1 << 20,
		EventListener: &pebble.EventListener{
			// The default exits. The read that met the damage returns it as an error.
			DataCorruption: func(info pebble.DataCorruptionInfo) { log.Errorf("%s", info) },
			BackgroundError: func(err error) {
				log.Errorf("background work failed: %v", err)
				if pebble.IsCorruptionError(err) {
					fsys.trip(classify(err))
				}
				time.Sleep(retryPause)
			},
		},
	}
	if o.Blocks != nil && !o.Built {
		options.Cache, options.CacheSize = o.Blocks.forPebble(), 0
	}
	options.Experimental.CompactionScheduler = new(oneAtATime)
	// Reads are scattered, so neither readahead nor read-triggered compaction pays.
	options.Experimental.ReadSamplingMultiplier = -1
	options.Local.ReadaheadConfig = noSpeculativeReads()
	options.Levels[0] = pebble.LevelOptions{
		BlockSize:      blockSize,
		IndexBlockSize: blockSize,
		// Lists are bit-packed already.
		Compression: func() *sstable.CompressionProfile { return sstable.NoCompression },
	}
	options.EnsureDefaults()
	return options, fsys
}

func (o Options) forWriter() sstable.WriterOptions {
	options, _ := o.forPebble()
	return options.MakeWriterOptions(len(options.Levels)-1, pebbleFormat.MaxTableFormat())
}

type logger struct {
	to     *slog.Logger
	shield *shield
}

func (l logger) Infof(format string, args ...any)  { l.to.Debug(fmt.Sprintf(format, args...)) }
func (l logger) Errorf(format string, args ...any) { l.to.Error(fmt.Sprintf(format, args...)) }

// Fatalf cannot exit the host. Pebble carries on when it returns, so it freezes the files instead.
func (l logger) Fatalf(format string, args ...any) {
	l.Errorf(format, args...)
	l.shield.trip(fmt.Errorf(format, args...))
}

func noSpeculativeReads() *pebble.ReadaheadConfig {
	config := objstorageprovider.NewReadaheadConfig()
	config.Set(objstorageprovider.FadviseSequential, objstorageprovider.NoReadahead)
	return config
}
