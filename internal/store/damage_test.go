package store_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/store"
	"github.com/heatwalk/heatwalk/internal/store/folder"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// eachDamage runs check with each file that matches a pattern missing, cut short, and with a byte flipped.
func eachDamage(t *testing.T, dir string, stride int, pattern string, check func(what string)) {
	chosen := regexp.MustCompile(pattern)
	damaged := 0
	for name, content := range contentsOf(t, dir) {
		if content == "" || content == aFolder || !chosen.MatchString(name) {
			continue
		}
		damaged++
		path := filepath.Join(dir, name)
		try := func(what, content string) {
			overwrite(t, path, content)
			check(name + what)
		}
		for at := 0; at < len(content); at += min(stride, len(content)/100+1) {
			flipped := []byte(content)
			flipped[at] ^= 1 << (at % 8)
			try(fmt.Sprint(" flipped at ", at), string(flipped))
			if at%4 == 0 {
				try(fmt.Sprint(" cut at ", at), content[:at])
			}
		}
		try(" without its last byte", content[:len(content)-1])
		must.Succeed(t, os.Remove(path))
		check(name + " missing")
		overwrite(t, path, content)
	}
	if damaged == 0 {
		t.Fatalf("no file in %s matches %q", dir, pattern)
	}
}

func TestDamageIsFoundAndNeverGivesAWrongAnswer(t *testing.T) {
	// The other files of format 2 are as in format 1.
	for format, pattern := range map[string]string{"format1": ``, "format2": `(heatwalk.store|(table|changes)-\w+)$`} {
		t.Run(format, func(t *testing.T) {
			t.Parallel()
			dir := copyOf(t, fixturePath(format))
			want := fixtureModel(t, format)
			eachDamage(t, dir, 23, pattern, func(what string) { checkDamaged(t, dir, want, what) })
		})
	}
}

func checkDamaged(t *testing.T, dir string, want model, what string) {
	failed := func(err error) bool {
		if err != nil && !isAny(err, errs.ErrCorrupt, errs.ErrNotStore) {
			t.Fatalf("%s: %v is not typed as damage", what, err)
		}
		return err != nil
	}
	s, err := store.Open(dir, folder.Read, cramped(realDisk))
	if failed(err) {
		return
	}
	reader := &handle{Store: s}
	defer func() { must.Succeed(t, reader.Close()) }()
	if m, err := reader.tryModel(t.Context()); !failed(err) {
		m.mustBe(t, want)
	}
	failed(reader.read(t.Context(), func(g *adjacency.Graph) error {
		names := want.names()
		got, err := lookUp(t.Context(), g, names...)
		if err == nil {
			mustBeNeighborhoods(t, got, want.neighborhoods(names...))
		}
		return err
	}))
	if !failed(reader.verify(t.Context())) {
		t.Fatalf("%s: verifying found nothing", what)
	}
}

func TestDamageAfterOpeningIsFoundAndNotBackedUp(t *testing.T) {
	t.Parallel()
	dir := copyOf(t, fixturePath("format2"))
	writer := openWriter(t, dir, roomy(realDisk))
	must.Succeed(t, writer.verify(t.Context()))
	backups := t.TempDir()
	eachDamage(t, dir, 1<<20, `changes|table-|checksums$`, func(string) {
		must.Fail(t, writer.verify(t.Context()), errs.ErrCorrupt)
		must.Fail(t, writer.Backup(t.Context(), filepath.Join(backups, "backup"), noProgress), errs.ErrCorrupt)
		must.Equal(t, contentsOf(t, backups), map[string]string{})
	})
}

func TestADamagedCacheIsRebuilt(t *testing.T) {
	t.Parallel()
	dir := loaded(t, realDisk, ladder(5))
	ask := func() *heatwalk.Cluster {
		db, err := heatwalk.Open(dir, &heatwalk.Options{ResultCache: 4 << 10})
		must.Succeed(t, err)
		c, err := db.Cluster(t.Context(), heatwalk.Query{Seeds: []string{"v2"}})
		must.Succeed(t, errors.Join(err, db.Close()))
		return c
	}
	want := ask().Members
	cache := filepath.Join(dir, "cache")
	kept := copyOf(t, cache)
	eachDamage(t, kept, 1<<20, ``, func(what string) {
		must.Succeed(t, errors.Join(os.RemoveAll(cache), os.CopyFS(cache, os.DirFS(kept))))
		must.Equal(t, ask().Members, want)
		if again := ask(); !again.Cached {
			t.Fatalf("%s: the cache did not recover", what)
		}
	})
}
