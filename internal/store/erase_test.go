package store_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/internal/store"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

func filesWith(t *testing.T, dir, text string) (names []string) {
	for name, content := range contentsOf(t, dir) {
		if strings.Contains(content, text) {
			names = append(names, name)
		}
	}
	return names
}

func TestEraseLeavesNoTrace(t *testing.T) {
	ctx := t.Context()
	// One name is built in, one is in a table, one in the journal, and one has been removed already.
	secrets := []string{"Built-Qx7", "Spilled-Qx7", "Journal-Qx7", "Removed-Qx7"}
	dir := loaded(t, realDisk, newModel(addEdge("v1", secrets[0]), addEdge("v1", secrets[3])))
	config := cramped(realDisk)
	config.FewChanges = 1 << 20
	writer := openWriter(t, dir, config)
	reader := openReader(t, dir, config)
	// It is queries that fill the result cache.
	db := openLibrary(t, dir, heatwalk.Options{ReadOnly: true})
	must.Succeed(t, writer.commit(ctx, addEdge("v1", secrets[1])))
	writer.climb(t, 20)
	must.Succeed(t, writer.commit(ctx, addEdge("v1", secrets[2]), removeVertex(secrets[3])))
	must.Succeed(t, writer.Await(ctx))
	_, err := db.Cluster(ctx, heatwalk.Query{Seeds: secrets[:3]})
	must.Succeed(t, err)
	holders := fmt.Sprint(filesWith(t, dir, "Qx7"))
	for _, kind := range []string{".sst", "table-", "cache"} {
		if !strings.Contains(holders, kind) {
			t.Fatalf("before the erase, the names are only in %s", holders)
		}
	}

	must.Succeed(t, db.View(ctx, func(old *heatwalk.Tx) error {
		erased, err := writer.Erase(ctx, append(secrets, secrets[0]), noProgress)
		must.Succeed(t, err)
		must.Equal(t, erased, store.Outcome{Erased: 3, Absent: secrets[3:], Facts: writer.describe(t)})
		// A query that began before must not put the names back into the cache.
		_, err = old.Cluster(heatwalk.Query{Seeds: secrets[:2]})
		return err
	}))
	must.Equal(t, filesWith(t, dir, "Qx7"), nil)
	reader.model(t).mustBe(t, ladder(20))
	backup := filepath.Join(t.TempDir(), "backup")
	must.Succeed(t, reader.Backup(ctx, backup, noProgress))
	must.Equal(t, filesWith(t, backup, "Qx7"), nil)
}
