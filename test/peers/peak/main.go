// Runs a program, and writes its peak resident size in KiB to a file: peak FILE PROGRAM [ARG...]
//
// Linux counts a parent's size towards the peak of each program that it starts, so the parent has to be small.
package main

import (
	"fmt"
	"os"
	"os/exec"
	"syscall"

	"peers/internal/peer"
)

func main() {
	program := exec.Command(os.Args[2], os.Args[3:]...)
	program.Stdout, program.Stderr = os.Stdout, os.Stderr
	if err := program.Run(); program.ProcessState == nil {
		peer.Check(err)
	}
	usage := program.ProcessState.SysUsage().(*syscall.Rusage)
	peer.Check(os.WriteFile(os.Args[1], fmt.Append(nil, usage.Maxrss), 0o600))
	os.Exit(program.ProcessState.ExitCode())
}
