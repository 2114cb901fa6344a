// Command peak runs a command, and writes its wall time in nanoseconds and its
// peak resident size in KiB to a file: peak FILE COMMAND ARG...
//
// Linux starts a child's peak at its parent's, so the parent must be this small.
package main

import (
	"fmt"
	"log"
	"os"
	"os/exec"
	"syscall"
	"time"
)

func main() {
	cmd := exec.Command(os.Args[2], os.Args[3:]...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	start := time.Now()
	const noCut = 3 // heatwalk's exit status for an answer that is empty
	if err := cmd.Run(); err != nil && cmd.ProcessState.ExitCode() != noCut {
		log.Fatal(err)
	}
	elapsed := time.Since(start)
	usage, _ := cmd.ProcessState.SysUsage().(*syscall.Rusage)
	if err := os.WriteFile(os.Args[1], fmt.Appendln(nil, int64(elapsed), usage.Maxrss), 0o644); err != nil {
		log.Fatal(err)
	}
}
