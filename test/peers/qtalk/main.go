// A qtalk v0.5.0 server, or a client that checks ours.
package main

import (
	"context"
	"flag"
	"net"

	"github.com/progrium/qtalk-go/codec"
	"github.com/progrium/qtalk-go/fn"
	"github.com/progrium/qtalk-go/mux"
	"github.com/progrium/qtalk-go/rpc"
	"github.com/progrium/qtalk-go/talk"

	"peers/internal/checks"
	"peers/internal/peer"
	"peers/internal/twoway"
)

var ctx = context.Background()

func newPeer(session *mux.Session) *talk.Peer {
	p := talk.NewPeer(session, codec.JSONCodec{})
	for name, function := range twoway.Functions {
		p.Handle(name, fn.HandlerFrom(function))
	}
	for name, handle := range twoway.Handlers() {
		p.Handle(name, rpc.HandlerFunc(func(r rpc.Responder, c *rpc.Call) {
			handle(twoway.Exchange{
				Receive: c.Receive, Return: r.Return, Send: r.Send,
				Continue: func(initial any) twoway.Channel { return peer.Must(r.Continue(initial)) },
				CallBack: func(method string, args, reply any) error {
					_, err := c.Caller.Call(ctx, method, args, reply)
					return err
				},
			})
		}))
	}
	p.Handle("visit", rpc.HandlerFunc(visit))
	p.Handle("counter", rpc.HandlerFunc(func(r rpc.Responder, c *rpc.Call) {
		c.Receive(new(any))
		total := 0.0
		reply := map[string]any{"Add": fn.Callback(func(n float64) float64 { total += n; return total })}
		fn.RegisterPtrs(p.RespondMux, reply)
		r.Return(reply)
	}))
	return p
}

// visit calls the pointer in its argument twice, and returns the pointer's id and the answers.
func visit(r rpc.Responder, c *rpc.Call) {
	var args []map[string]*fn.Ptr
	peer.Check(c.Receive(&args))
	each := args[0]["Each"]
	each.Caller = c.Caller
	answers := []any{each.Ptr}
	for _, word := range []string{"a", "b"} {
		var answer any
		if _, err := each.Call(ctx, fn.Args{word, 1}, &answer); err != nil {
			r.Return(err)
			return
		}
		answers = append(answers, answer)
	}
	r.Return(answers)
}

func check(p *talk.Peer) {
	go p.Respond()
	args := fn.Args{map[string]any{"Each": fn.Callback(func(word string, _ float64) string { return word + "!" })}}
	fn.RegisterPtrs(p.RespondMux, args)
	var answers []string
	peer.Must(p.Call(ctx, "visit", args, &answers))
	checks.Equal("our pointer", answers, []string{"a!", "b!"})

	var counter map[string]*fn.Ptr
	peer.Must(p.Call(ctx, "counter", nil, &counter))
	counter["Add"].Caller = p
	var total int
	peer.Must(counter["Add"].Call(ctx, fn.Args{2}, &total))
	peer.Must(counter["Add"].Call(ctx, fn.Args{3}, &total))
	checks.Equal("their pointer", total, 5)

	twoway.Check(func(method string, args, reply any) (twoway.Answer, error) {
		response, err := p.Call(ctx, method, args, reply)
		if err != nil {
			return twoway.Answer{}, err
		}
		return twoway.Answer{Receive: response.Receive, Send: response.Send, Channel: response.Channel}, nil
	})
}

func main() {
	flag.Parse()
	switch {
	case *peer.Dial != "" && *twoway.Over == "ws":
		check(newPeer(peer.Must(mux.DialWS(*peer.Dial))))
	case *peer.Dial != "":
		check(newPeer(mux.New(peer.Connect())))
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
