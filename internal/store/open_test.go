package store_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/disk"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/store"
	"github.com/heatwalk/heatwalk/internal/store/folder"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

func TestReadersFollowAWriterAndAReplacement(t *testing.T) {
	ctx := t.Context()
	before := ladder(5)
	dir := loaded(t, realDisk, before)
	reader := openReader(t, dir, roomy(realDisk))
	must.Succeed(t, reader.read(ctx, func(old *adjacency.Graph) error {
		writer := openWriter(t, dir, roomy(realDisk))
		_, err := store.Open(dir, folder.Write, roomy(realDisk))
		must.Fail(t, err, errs.ErrInUse, dir)
		must.Fail(t, load(ctx, realDisk, dir, before), errs.ErrInUse, dir)

		must.Succeed(t, writer.commit(ctx, addEdge("v1", "new")))
		reader.model(t).mustBe(t, before.with(addEdge("v1", "new")))
		must.Succeed(t, writer.Close())
		replacement := newModel(addEdge("v1", "only"))
		must.Succeed(t, load(ctx, realDisk, dir, replacement))
		reader.model(t).mustBe(t, replacement)

		// The old version's files have been deleted.
		must.Equal(t, len(generationsIn(t, dir)), 1)
		got, err := scan(ctx, old)
		got.mustBe(t, before)
		return err
	}))
}

// In format 1 all the pending changes are in memory. A writer with room for them all stands in for it.
func TestASmallerBudgetOpensOrExplains(t *testing.T) {
	d := disk.On(vfs.NewMem())
	large := roomy(d)
	large.Shares.Changes = 8 << 20
	writer := openWriter(t, "db", large)
	must.Succeed(t, errors.Join(writer.commit(t.Context(), star(3000)...), writer.Close()))
	small := cramped(d)
	small.Shares.Queries = 50 << 10
	_, err := store.Open("db", folder.Write, small)
	must.Fail(t, err, errs.ErrOverBudget, "compact")
	writer = openWriter(t, "db", cramped(d))
	must.Succeed(t, errors.Join(writer.commit(t.Context(), addEdge("a", "b")), writer.Close()))
	must.Equal(t, openWriter(t, "db", small).describe(t).Edges, 3001)
}

func TestOddFileSystems(t *testing.T) {
	odd := intercepting(vfs.NewMem(), func(op errorfs.Op) error {
		switch {
		case op.Kind == errorfs.OpLink:
			return syscall.EPERM
		case op.Kind == errorfs.OpList && strings.HasPrefix(op.Path, "missing"):
			return syscall.ENOTDIR // as Windows has it
		}
		return nil
	})
	must.Succeed(t, load(t.Context(), odd, "db", ladder(3)))
	writer := openWriter(t, "db", roomy(odd))
	writer.model(t).mustBe(t, ladder(3))
	must.Succeed(t, writer.verify(t.Context()))

	_, err := store.Open("missing/db", folder.Read, roomy(odd))
	must.Fail(t, err, errs.ErrNoStore)
	file := filepath.Join(t.TempDir(), "edges.csv")
	must.Succeed(t, os.WriteFile(file, []byte("a,b\n"), 0o644))
	_, err = store.Open(filepath.Join(file, "db"), folder.Create, roomy(realDisk))
	must.Fail(t, err, errs.ErrNotStore, "edges.csv is a file")
}
