package store_test

import (
	"bufio"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/heatwalk/heatwalk/internal/disk"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// victimVariable names the store of a process that is there to be killed.
const victimVariable = "HEATWALK_TEST_VICTIM"

// syncingDisk is for the victims, so that kills strike during syncs as often as they would in use.
var syncingDisk disk.Disk

// writeUntilKilled updates and reloads the store, which compacts meanwhile. It prints the
// number of each update that is acknowledged.
func writeUntilKilled(t *testing.T, dir string) {
	for {
		writer := openWriter(t, dir, cramped(syncingDisk))
		updates := int(writer.describe(t).Edges / edgesPerRung)
		for range 12 {
			must.Succeed(t, writer.commit(t.Context(), rung(updates)...))
			updates++
			fmt.Println(updates)
		}
		must.Succeed(t, errors.Join(writer.Await(t.Context()), writer.Close()))
		if updates%3 == 0 {
			must.Succeed(t, load(t.Context(), syncingDisk, dir, ladder(updates)))
		}
	}
}

// victim runs this test in another process, and kills that at a random moment after its first line.
func victim(t *testing.T, dir string, within time.Duration, rng *rand.Rand, line func(string)) {
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), victimVariable+"="+dir, "GORACE=halt_on_error=1")
	cmd.Stderr = os.Stderr
	out, err := cmd.StdoutPipe()
	must.Succeed(t, errors.Join(err, cmd.Start()))
	var kill *time.Timer
	for lines := bufio.NewScanner(out); lines.Scan(); line(lines.Text()) {
		if kill == nil {
			kill = time.AfterFunc(time.Duration(rng.Int64N(int64(within))), func() { _ = cmd.Process.Kill() })
		}
	}
	// On Windows a process that is killed counts as having exited.
	if err := cmd.Wait(); err == nil || cmd.ProcessState.Exited() && runtime.GOOS != "windows" {
		t.Fatalf("the process ended before it was killed: %v", cmd.ProcessState)
	}
}

// rungsIn checks that a handle sees some whole number of updates.
func rungsIn(t *testing.T, h *handle) int {
	t.Helper()
	m := h.model(t)
	updates := len(m.Edges) / edgesPerRung
	m.mustBe(t, ladder(updates))
	return updates
}

func TestKillsAtRandomMomentsBesideAReader(t *testing.T) {
	if dir := os.Getenv(victimVariable); dir != "" {
		writeUntilKilled(t, dir)
	}
	t.Parallel()
	dir := loaded(t, realDisk, newModel())
	rng := rand.New(rand.NewPCG(1, 9))
	follower := openReader(t, dir, roomy(realDisk))
	for round := range 20 {
		var acknowledged, seen int
		victim(t, dir, 80*time.Millisecond, rng, func(line string) {
			_, err := fmt.Sscan(line, &acknowledged)
			must.Succeed(t, err)
			if seen >= acknowledged {
				return
			}
			seen = rungsIn(t, follower)
			if seen < acknowledged {
				t.Fatalf("a reader sees %d updates after %d were acknowledged", seen, acknowledged)
			}
			if seen%3 == 0 {
				checkBackup(t, follower, seen)
			}
		})
		reader := openReader(t, dir, roomy(realDisk))
		if updates := rungsIn(t, reader); updates != acknowledged && updates != acknowledged+1 {
			t.Fatalf("round %d: the store has %d updates, and %d were acknowledged", round, updates, acknowledged)
		}
		must.Succeed(t, errors.Join(reader.verify(t.Context()), reader.Close()))
	}
	openWriter(t, dir, roomy(realDisk))
	must.Equal(t, len(generationsIn(t, dir)), 1)
}

func checkBackup(t *testing.T, reader *handle, seen int) {
	dest := filepath.Join(t.TempDir(), "backup")
	must.Succeed(t, errors.Join(reader.Backup(t.Context(), dest, noProgress), reader.verify(t.Context())))
	backup := openWriter(t, dest, roomy(realDisk))
	if updates := rungsIn(t, backup); updates < seen {
		t.Fatalf("a backup has %d updates, and its reader had seen %d", updates, seen)
	}
	must.Succeed(t, backup.Close())
}

func TestKillsDuringAnUpgrade(t *testing.T) {
	if dir := os.Getenv(victimVariable); dir != "" {
		writer := openWriter(t, dir, roomy(syncingDisk))
		fmt.Println("open")
		must.Succeed(t, writer.commitWithReads(t.Context(), branches(2, 4)))
		fmt.Println("committed")
		time.Sleep(time.Minute)
	}
	t.Parallel()
	before := fixtureModel(t, "format1")
	rng := rand.New(rand.NewPCG(2, 9))
	for round := range 12 {
		dir := copyOf(t, fixturePath("format1"))
		committed := false
		victim(t, dir, time.Millisecond<<(round%6), rng, func(line string) { committed = line == "committed" })
		writer := openWriter(t, dir, roomy(realDisk))
		if got := writer.model(t); committed || !got.same(before) {
			got.mustBe(t, before.with(branches(2, 4)...))
			must.Equal(t, writer.describe(t).Format, 2)
		}
		must.Succeed(t, writer.verify(t.Context()))
	}
}
