// A gob server that can be made worse in one way at a time, to show that a check notices.
package main

import (
	"errors"
	"flag"
	"net"
	"net/rpc"
	"os"
	"sync/atomic"
	"time"

	"peers/internal/peer"
)

var (
	fault = flag.String("fault", "", "slow, error, wrong, silent or exit")
	after = flag.Int64("after", 0, "spare this many calls first")
	every = flag.Int64("every", 1, "then harm one call in this many")
	delay = flag.Duration("delay", 0, "how long a slow call takes")
)

type Job struct{ calls atomic.Int64 }

// Run answers 1 when it is well.
func (j *Job) Run(_ int, reply *int) error {
	*reply = 1
	if call := j.calls.Add(1); call <= *after || call%*every != 0 {
		return nil
	}
	switch *fault {
	case "slow":
		time.Sleep(*delay)
	case "error":
		return errors.New("the disk is full")
	case "wrong":
		*reply = 2
	case "silent":
		select {}
	case "exit":
		os.Exit(1)
	}
	return nil
}

// Calls is how often Run has begun.
func (j *Job) Calls(_ int, reply *int64) error {
	*reply = j.calls.Load()
	return nil
}

func main() {
	flag.Parse()
	peer.Check(rpc.Register(new(Job)))
	peer.Check(rpc.Register(Bulk{}))
	peer.Each(peer.Listen(), func(conn net.Conn) { rpc.ServeConn(conn) })
}
