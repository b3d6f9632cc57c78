// An rpcx server that tells how a call's deadline stands when its method starts.
package main

import (
	"context"
	"flag"

	rpcxlog "github.com/smallnest/rpcx/log"
	"github.com/smallnest/rpcx/server"

	"peers/internal/peer"
)

type Deadline struct{}

func (Deadline) HasPassed(ctx context.Context, _ *struct{}, reply *bool) error {
	*reply = ctx.Err() != nil
	return nil
}

func main() {
	flag.Parse()
	rpcxlog.SetDummyLogger()
	s := server.NewServer()
	peer.Check(s.Register(new(Deadline), ""))
	peer.Check(s.ServeListener("tcp", peer.Listen()))
}
