package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"log"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"github.com/heatwalk/heatwalk"
)

// lab builds programs, graphs and stores when they are first asked for.
type lab struct {
	ctx   context.Context
	dir   string
	built map[string]bool
}

func newLab(ctx context.Context, dir string) *lab {
	check(os.MkdirAll(dir, 0o755))
	return &lab{ctx, try(filepath.Abs(dir)), map[string]bool{}}
}

func (l *lab) path(name string) string { return filepath.Join(l.dir, name) }

func (l *lab) command(args ...string) *exec.Cmd {
	cmd := exec.CommandContext(l.ctx, args[0], args[1:]...)
	cmd.Stderr, cmd.Env = os.Stderr, append(os.Environ(), "LC_ALL=C", "TMPDIR="+l.dir)
	return cmd
}

// releasedCommit is the release that this build is compared with.
const releasedCommit = "929f08c"

// program returns the path of "heatwalk", of "released", or of a command of this module.
func (l *lab) program(name string) string {
	if !l.built[name] {
		module, source := ".", "./"+name
		switch name {
		case "heatwalk":
			module, source = "..", "./cli/heatwalk"
		case "released":
			module, source = l.releasedSource(), "./cli/heatwalk"
		}
		check(l.command("go", "-C", module, "build", "-o", l.path(name), source).Run())
		l.built[name] = true
	}
	return l.path(name)
}

func (l *lab) releasedSource() string {
	return l.made("source-"+releasedCommit, func(path string) {
		archive := l.captured(releasedCommit+".tar", "git", "-C", "..", "archive", releasedCommit)
		check(os.Mkdir(path, 0o755))
		check(l.command("tar", "-x", "-f", archive, "-C", path).Run())
	})
}

// made returns the path of a file or folder, which build first makes if it is not there.
func (l *lab) made(name string, build func(path string)) string {
	if _, err := os.Stat(l.path(name)); err != nil {
		log.Printf("making %s", name)
		partial := l.path(name + ".partial")
		check(os.RemoveAll(partial))
		build(partial)
		check(os.Rename(partial, l.path(name)))
	}
	return l.path(name)
}

// captured returns a file that holds the output of a command.
func (l *lab) captured(name string, args ...string) string {
	return l.made(name, func(path string) {
		file, cmd := try(os.Create(path)), l.command(args...)
		cmd.Stdout = file
		check(cmd.Run())
		check(file.Sync()) // or writing it back would slow whatever is measured next
		check(file.Close())
	})
}

// store returns a store of an edge file, without weights.
func (l *lab) store(edges string) string { return l.storeBy("heatwalk", graph{edges: edges}) }

// storeBy returns a store that the program loaded itself, so that each has its own format.
func (l *lab) storeBy(program string, g graph) string {
	return l.made(filepath.Base(g.edges)+"."+program+".db", func(path string) {
		args := []string{l.program(program), "ingest", "--quiet", path, g.edges}
		if g.weighted {
			args = append(args, "--weight", "3")
		}
		check(l.command(args...).Run())
	})
}

// written returns a file of so many lines.
func (l *lab) written(name string, lines int, line func(i int) string) string {
	return l.made(name, func(path string) {
		file := try(os.Create(path))
		w := bufio.NewWriter(file)
		for i := range lines {
			try(fmt.Fprintln(w, line(i)))
		}
		check(w.Flush())
		check(file.Close())
	})
}

// withCopy runs work on a copy of a store, with an empty result cache.
func (l *lab) withCopy(dir string, work func(dir string)) {
	dest := l.path(fmt.Sprint("copy-", rand.Uint32()))
	defer func() { check(os.RemoveAll(dest)) }()
	use(dir, heatwalk.Options{}, func(db *heatwalk.DB) { check(db.Backup(l.ctx, dest, nil)) })
	work(dest)
}

// use opens a store for work, with the result cache off.
func use(dir string, options heatwalk.Options, work func(*heatwalk.DB)) {
	options.ReadOnly, options.ResultCache = true, -1
	db := try(heatwalk.Open(dir, &options))
	defer func() { check(db.Close()) }()
	work(db)
}

// outcome is a process that ran.
type outcome struct {
	time   time.Duration
	peak   int64 // resident bytes
	output []byte
}

func (l *lab) measure(args ...string) outcome { return l.measureFrom(nil, args...) }

func (l *lab) measureFrom(input io.Reader, args ...string) (o outcome) {
	cmd := l.command(append([]string{l.program("peak"), l.path("usage")}, args...)...)
	cmd.Stdin = input
	o.output = try(cmd.Output())
	try(fmt.Sscan(string(try(os.ReadFile(l.path("usage")))), &o.time, &o.peak))
	o.peak <<= 10
	return o
}

func decode[T any](line []byte) (value T) {
	check(json.Unmarshal(line, &value))
	return value
}

func eachFile(dir string, visit func(path string, size int64)) {
	check(filepath.Walk(dir, func(path string, info fs.FileInfo, err error) error {
		if err == nil && info.Mode().IsRegular() {
			visit(path, info.Size())
		}
		return err
	}))
}

func sizeOnDisk(path string) (total int64) {
	eachFile(path, func(_ string, size int64) { total += size })
	return total
}

// evict drops a store's own files from the page cache.
func evict(dir string) {
	eachFile(dir, func(path string, _ int64) {
		file := try(os.Open(path))
		check(unix.Fadvise(int(file.Fd()), 0, 0, unix.FADV_DONTNEED))
		check(file.Close())
	})
}

// preload brings files into the page cache.
func preload(dir string) {
	buffer := make([]byte, 1<<20)
	eachFile(dir, func(path string, size int64) {
		file := try(os.Open(path))
		for size > 0 {
			size -= int64(try(file.Read(buffer)))
		}
		check(file.Close())
	})
}

func procField(path, name string) string {
	for line := range strings.Lines(string(try(os.ReadFile(path)))) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == name {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

func processorName() string { return procField("/proc/cpuinfo", "model name") }
