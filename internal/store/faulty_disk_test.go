package store_test

import (
	"slices"
	"sync"
	"syscall"

	"github.com/cockroachdb/pebble/v2/vfs/errorfs"
)

// fault is a way for a disk to fail.
type fault struct {
	err syscall.Errno
	// strikes has the operations that it refuses.
	strikes []errorfs.OpKind
	// kills refuses every later write too, which is all that a disk sees of a kill.
	kills bool
}

var (
	syncOps  = []errorfs.OpKind{errorfs.OpFileSync, errorfs.OpFileSyncData}
	writeOps = []errorfs.OpKind{
		errorfs.OpCreate, errorfs.OpMkdirAll, errorfs.OpLink,
		errorfs.OpFileWrite, errorfs.OpFileWriteAt, errorfs.OpFilePreallocate,
	}

	fullDisk     = fault{err: syscall.ENOSPC, strikes: writeOps}
	failingSyncs = fault{err: syscall.EIO, strikes: syncOps}
	killAtSync   = fault{err: syscall.EIO, strikes: syncOps, kills: true}
)

// faultyDisk decides which operations fail. The zero one lets all pass.
type faultyDisk struct {
	mu     sync.Mutex
	fault  fault
	spared int
	dead   bool
	syncs  int
}

// fail starts a fault, which first spares so many of its operations.
func (d *faultyDisk) fail(f fault, spared int) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.fault = f
	d.spared = spared
}

func (d *faultyDisk) mend() { d.fail(fault{}, 0) }

// syncCount counts those that have passed.
func (d *faultyDisk) syncCount() int {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.syncs
}

func (d *faultyDisk) intercept(op errorfs.Op) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.dead && isWrite(op) {
		return d.fault.err
	}
	if slices.Contains(d.fault.strikes, op.Kind) {
		if d.spared == 0 {
			d.dead = d.fault.kills
			return d.fault.err
		}
		d.spared--
	}
	if slices.Contains(syncOps, op.Kind) {
		d.syncs++
	}
	return nil
}
