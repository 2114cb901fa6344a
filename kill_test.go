package heatwalk

import (
	"bufio"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strconv"
	"testing"
	"time"

	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

const edgesPerUpdate = 9

// ladder is the graph after so many updates.
func ladder(updates int64) model {
	m := model{}
	for v := range uint32(updates * edgesPerUpdate) {
		m.set(nameOf(v+1), nameOf(v/3), 1)
	}
	return m
}

// writeUntilKilled updates, compacts and reloads the store, and prints the number of each update that is acknowledged.
func writeUntilKilled(t *testing.T, dir string) {
	for {
		db := opened(t, dir, cramped())
		updates := infoOf(t, db).Edges / edgesPerUpdate
		for range 6 {
			must.Succeed(t, db.Update(t.Context(), func(tx *Tx) (err error) {
				for v := uint32(updates * edgesPerUpdate); v < uint32(updates+1)*edgesPerUpdate; v++ {
					err = errors.Join(err, tx.AddEdge(nameOf(v+1), nameOf(v/3)))
				}
				return err
			}))
			updates++
			fmt.Println(updates)
		}
		must.Succeed(t, errors.Join(db.Compact(t.Context(), nil), db.Close()))
		_, err := Ingest(t.Context(), dir, ladder(updates).source(), &IngestOptions{Replace: true})
		must.Succeed(t, err)
	}
}

func TestKillsAtRandomMoments(t *testing.T) {
	if dir := os.Getenv("HEATWALK_TEST_VICTIM"); dir != "" {
		writeUntilKilled(t, dir)
	}
	dir, rng := t.TempDir(), rand.New(rand.NewPCG(1, 9))
	for range 25 {
		cmd := exec.Command(os.Args[0], "-test.run=^TestKillsAtRandomMoments$")
		cmd.Env = append(os.Environ(), "HEATWALK_TEST_VICTIM="+dir)
		out, err := cmd.StdoutPipe()
		must.Succeed(t, errors.Join(err, cmd.Start()))
		var acknowledged int64
		for lines := bufio.NewScanner(out); lines.Scan(); {
			if acknowledged == 0 {
				time.AfterFunc(time.Duration(rng.IntN(80_000))*time.Microsecond, func() { _ = cmd.Process.Kill() })
			}
			acknowledged, err = strconv.ParseInt(lines.Text(), 10, 64)
			must.Succeed(t, err)
		}
		must.Equal(t, cmd.Wait() != nil, true)

		db := opened(t, dir, &Options{ReadOnly: true})
		updates := infoOf(t, db).Edges / edgesPerUpdate
		if updates != acknowledged && updates != acknowledged+1 {
			t.Fatalf("the store has %d updates, and %d were acknowledged", updates, acknowledged)
		}
		must.Equal(t, modelOf(t, db), ladder(updates))
		must.Succeed(t, errors.Join(db.Verify(t.Context(), nil), db.Close()))
	}
	opened(t, dir, nil)
	must.Equal(t, len(graphsIn(t, dir)), 1)
}
