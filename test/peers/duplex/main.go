// A duplex server, or a client that checks ours.
package main

import (
	"context"
	"flag"
	"net"
	"os"
	"os/exec"

	"tractor.dev/toolkit-go/duplex/codec"
	"tractor.dev/toolkit-go/duplex/fn"
	"tractor.dev/toolkit-go/duplex/mux"
	"tractor.dev/toolkit-go/duplex/rpc"
	"tractor.dev/toolkit-go/duplex/talk"

	"peers/internal/checks"
	"peers/internal/peer"
	"peers/internal/twoway"
)

var (
	ctx       = context.Background()
	codecName = flag.String("codec", "cbor", "cbor or json")
)

func newPeer(session mux.Session) *talk.Peer {
	p := talk.NewPeer(session, map[string]codec.Codec{"cbor": codec.CBORCodec{}, "json": codec.JSONCodec{}}[*codecName])
	for name, function := range twoway.Functions {
		p.Handle(name, fn.HandlerFrom(function))
	}
	p.Handle("divmod", fn.HandlerFrom(func(a, b int) (int, int) { return a / b, a % b }))
	p.Handle("letters", fn.HandlerFrom(func() chan string {
		letters := make(chan string, 2)
		letters <- "a"
		letters <- "b"
		close(letters)
		return letters
	}))
	for name, handle := range twoway.Handlers() {
		p.Handle(name, rpc.HandlerFunc(func(r rpc.Responder, c *rpc.Call) {
			handle(twoway.Exchange{
				Receive: c.Receive, Send: r.Send,
				Return:   func(reply any) error { return r.Return(reply) },
				Continue: func(initial any) twoway.Channel { return peer.Must(r.Continue(initial)) },
				CallBack: func(method string, args, reply any) error {
					_, err := c.Caller.Call(ctx, method, args, reply)
					return err
				},
			})
		}))
	}
	return p
}

func check(session mux.Session) {
	p := newPeer(session)
	go p.Respond()
	var quotient, remainder int
	peer.Must(p.Call(ctx, "divmod", fn.Args{17, 5}, &quotient, &remainder))
	checks.Equal("several results", []int{quotient, remainder}, []int{3, 2})
	twoway.Check(func(method string, args, reply any) (twoway.Answer, error) {
		response, err := p.Call(ctx, method, args, reply)
		if err != nil {
			return twoway.Answer{}, err
		}
		return twoway.Answer{Receive: response.Receive, Send: response.Send, Channel: response.Channel}, nil
	})
}

// spawn talks to the command that follows the flags.
func spawn() mux.Session {
	command := exec.Command(flag.Arg(0), flag.Args()[1:]...)
	command.Stderr = os.Stderr
	in, out := peer.Must(command.StdinPipe()), peer.Must(command.StdoutPipe())
	peer.Check(command.Start())
	return peer.Must(mux.DialIO(in, out))
}

func main() {
	flag.Parse()
	switch {
	case flag.NArg() > 0:
		check(spawn())
	case *peer.Dial != "" && *twoway.Over == "ws":
		check(peer.Must(mux.DialWS(*peer.Dial)))
	case *peer.Dial != "":
		check(mux.New(peer.Connect()))
	case *twoway.Over == "stdio":
		newPeer(peer.Must(mux.DialStdio())).Respond()
	case *twoway.Over == "ws":
		address := twoway.FreeAddress()
		listener := peer.Must(mux.ListenWS(address))
		peer.Announce(address)
		for {
			go newPeer(peer.Must(listener.Accept())).Respond()
		}
	default:
		peer.Each(peer.Listen(), func(conn net.Conn) { newPeer(mux.New(conn)).Respond() })
	}
}
