// Runs a program whose reader stalls: stall [FLAG...] PROGRAM [ARG...]
//
// Of each stream that stalls, the first bytes are passed on, and the rest after SIGUSR1 or the program's end.
// SIGINT and SIGTERM go to the program, and SIGUSR2 kills it. The exit code is the one that a shell would report.
package main

import (
	"flag"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"sync"
	"syscall"

	"peers/internal/peer"
)

var (
	kind    = flag.String("kind", "pipe", "pipe, socket, or nonblocking: a pipe that another program left so")
	streams = flag.String("streams", "stdout", "stdout, stderr, both, or merged: both on stdout, as after 2>&1")
	after   = flag.Int64("after", 1, "how many bytes are read before the stall")

	resumed = make(chan struct{})
	resume  = sync.OnceFunc(func() { close(resumed) })
	copying sync.WaitGroup
	ends    []*os.File
)

func stalled(to *os.File) *os.File {
	var pair [2]int
	if *kind == "socket" {
		pair = peer.Must(syscall.Socketpair(syscall.AF_UNIX, syscall.SOCK_STREAM, 0))
	} else {
		peer.Check(syscall.Pipe(pair[:]))
	}
	syscall.CloseOnExec(pair[0])
	syscall.CloseOnExec(pair[1])
	reader, writer := os.NewFile(uintptr(pair[0]), "reader"), os.NewFile(uintptr(pair[1]), "writer")
	peer.Check(syscall.SetNonblock(pair[1], *kind == "nonblocking"))
	ends = append(ends, writer)
	copying.Go(func() {
		// Wrapped, so that the bytes are read rather than spliced.
		source := struct{ io.Reader }{reader}
		io.CopyN(to, source, *after)
		<-resumed
		io.Copy(to, source)
	})
	return writer
}

func main() {
	flag.Parse()
	program := exec.Command(flag.Arg(0), flag.Args()[1:]...)
	program.Stdin, program.Stdout, program.Stderr = os.Stdin, os.Stdout, os.Stderr
	if *streams != "stderr" {
		program.Stdout = stalled(os.Stdout)
	}
	if *streams == "merged" {
		program.Stderr = program.Stdout
	} else if *streams != "stdout" {
		program.Stderr = stalled(os.Stderr)
	}
	signals := make(chan os.Signal, 8)
	signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM, syscall.SIGUSR1, syscall.SIGUSR2)
	peer.Check(program.Start())
	for _, end := range ends {
		end.Close()
	}
	go func() {
		for received := range signals {
			switch received {
			case syscall.SIGUSR1:
				resume()
			case syscall.SIGUSR2:
				program.Process.Kill()
			default:
				program.Process.Signal(received)
			}
		}
	}()
	program.Wait()
	resume()
	copying.Wait()
	status := program.ProcessState.Sys().(syscall.WaitStatus)
	if status.Signaled() {
		os.Exit(128 + int(status.Signal()))
	}
	os.Exit(status.ExitStatus())
}
