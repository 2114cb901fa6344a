package main

import (
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/kv/pebblekv"
)

// largeVertices gives a planted graph of about 200M edges.
const largeVertices = 22 * million

// lookupsSuite measures one lookup, and a second core, on a graph 25 times the size of the budget.
func lookupsSuite(l *lab) {
	dir := l.store(l.planted(largeVertices, ""))
	preload(dir)
	var row func(...string)
	use(dir, heatwalk.Options{}, func(db *heatwalk.DB) {
		info := try(db.Info(l.ctx))
		row = table(fmt.Sprintf("On %s edges in %s", humanize.Comma(info.Edges), showBytes(info.Bytes)), "", "measured", "ratio")
	})
	var lookups, bare []time.Duration
	for range rounds {
		lookups, bare = append(lookups, l.lookupTime(dir)), append(bare, bareReadTime(dir))
	}
	row("processor time of a bare `pread` and checksum of 4 KiB", showTime(median(bare)), "")
	row("processor time of a lookup that misses the caches", showTime(median(lookups)), ratio(median(lookups), median(bare)))
	one, two := l.throughput(dir)
	row("queries a second at 64 MiB, one core", digits(one), "")
	row("queries a second at 64 MiB, two cores", digits(two), ratio(two, one))
}

func processorTime(work func()) time.Duration {
	used := func() time.Duration {
		var usage syscall.Rusage
		check(syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	before := used()
	work()
	return used() - before
}

const timedReads = 100_000

// lookupTime reads the lists of random vertices, in batches like a query's, with the caches of a 64 MiB budget.
// Decoding a list and putting it in the cache count too.
func (l *lab) lookupTime(dir string) time.Duration {
	blocks := pebblekv.NewBlockCache(heatwalk.MinMemory * 5 / 32)
	defer blocks.Release()
	engine := try(pebblekv.Open(try(filepath.Glob(filepath.Join(dir, "graph-*")))[0], pebblekv.Options{Built: true, Blocks: blocks}))
	defer func() { check(engine.Close()) }()
	g := try(adjacency.Open(l.ctx, engine, heatwalk.MinMemory/4))
	read := func() *adjacency.Reader {
		r, batch := g.NewReader(), make([]uint32, 50)
		for range timedReads / len(batch) {
			for i := range batch {
				batch[i] = rand.Uint32N(uint32(g.Info().Vertices))
			}
			check(r.Neighbors(l.ctx, batch, func(int, []uint32, []float64) {}))
		}
		return r
	}
	read()
	var r *adjacency.Reader
	spent := processorTime(func() { r = read() })
	return spent / time.Duration(r.Lookups())
}

func bareReadTime(dir string) time.Duration {
	var files []*os.File
	var sizes []int64
	eachFile(dir, func(path string, size int64) {
		if filepath.Ext(path) == ".sst" && size > million {
			files, sizes = append(files, try(os.Open(path))), append(sizes, size)
		}
	})
	buffer, table := make([]byte, 4096), crc32.MakeTable(crc32.Castagnoli)
	spent := processorTime(func() {
		for range timedReads {
			i := rand.IntN(len(files))
			try(files[i].ReadAt(buffer, rand.Int64N(sizes[i]-int64(len(buffer)))))
			crc32.Checksum(buffer, table)
		}
	})
	for _, file := range files {
		check(file.Close())
	}
	return spent / timedReads
}

// throughput returns the default queries that a process answers in a second, with GOMAXPROCS at 1 and at 2.
func (l *lab) throughput(dir string) (one, two float64) {
	seeds := randomSeeds(1500, largeVertices)
	var rates [2][]float64
	for round := range 3 {
		for _, i := range inEitherOrder(round) {
			check(os.Setenv("GOMAXPROCS", fmt.Sprint(i+1)))
			_, process := l.cluster("heatwalk", dir, seeds, "--no-cache", "--memory", "64MiB")
			rates[i] = append(rates[i], float64(len(seeds))/process.time.Seconds())
		}
	}
	check(os.Unsetenv("GOMAXPROCS"))
	return median(rates[0]), median(rates[1])
}
