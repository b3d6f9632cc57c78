// An rpcx server, or a client that checks ours.
package main

import (
	"context"
	"errors"
	"flag"
	"net"
	"slices"
	"strconv"
	"strings"
	"time"

	rpcxlog "github.com/smallnest/rpcx/log"
	"github.com/smallnest/rpcx/protocol"
	"github.com/smallnest/rpcx/reflection"
	"github.com/smallnest/rpcx/server"
	"github.com/smallnest/rpcx/share"

	"peers/internal/peer"
	"peers/internal/service"
)

var (
	over  = flag.String("over", "", "http or ws")
	token = flag.String("token", "", "the token to demand, or to send")
	codec = flag.String("codec", "msgpack", "as a client: msgpack, json or raw")
)

// Extra has what only rpcx can do.
type Extra struct{ server *server.Server }

func (Extra) Meta(ctx context.Context, _ *service.Key, reply *map[string]string) error {
	*reply = ctx.Value(share.ReqMetaDataKey).(map[string]string)
	ctx.Value(share.ResMetaDataKey).(map[string]string)["served-by"] = "go"
	return nil
}

func (Extra) Deadline(ctx context.Context, _ *service.Key, reply *int) error {
	if deadline, ok := ctx.Deadline(); ok {
		*reply = int(time.Until(deadline).Milliseconds())
	}
	return nil
}

func (Extra) Reverse(_ context.Context, args *[]byte, reply *[]byte) error {
	*reply = slices.Clone(*args)
	slices.Reverse(*reply)
	return nil
}

// Push sends N messages before it replies. A server numbers them from 1, as clients do their calls.
func (e Extra) Push(ctx context.Context, args *service.Size, reply *int) error {
	for i := range args.N {
		conn := ctx.Value(server.RemoteConnContextKey).(net.Conn)
		peer.Check(e.server.SendMessage(conn, "News", "Flash", map[string]string{"n": strconv.Itoa(i)}, []byte("héllo")))
	}
	*reply = args.N
	return nil
}

// heartbeats counts them.
type heartbeats struct{}

func (heartbeats) HeartbeatRequest(context.Context, *protocol.Message) error {
	service.Bump("heartbeats", 1)
	return nil
}

// register gives a net/rpc method the context that rpcx wants.
func register[A, R any](s *server.Server, name string, method func(A, *R) error) {
	path, methodName, _ := strings.Cut(name, ".")
	peer.Check(s.RegisterFunctionName(path, methodName, func(_ context.Context, args *A, reply *R) error { return method(*args, reply) }, ""))
}

func main() {
	flag.Parse()
	rpcxlog.SetDummyLogger()
	if *peer.Dial != "" {
		runClient()
		return
	}
	s := server.NewServer()
	listing := reflection.New()
	s.Plugins.Add(listing)
	s.Plugins.Add(heartbeats{})
	peer.Check(s.Register(&Extra{s}, ""))
	peer.Check(s.Register(listing, ""))
	arith, test := service.Arith{}, service.Test{}
	register(s, "Arith.Multiply", arith.Multiply)
	register(s, "Arith.Divide", arith.Divide)
	register(s, "Test.Echo", test.Echo)
	register(s, "Test.Fail", test.Fail)
	register(s, "Test.Count", test.Count)
	register(s, "Test.Peek", test.Peek)
	register(s, "Test.Connections", test.Connections)
	register(s, "Test.Drop", test.Drop)
	register(s, "Test.Sleep", test.Sleep)
	register(s, "Test.Rows", test.Rows)
	register(s, "Test.Tag", test.Tag)
	register(s, "Test.Blob", test.Blob)
	register(s, "Test.IsBlob", test.IsBlob)
	if *token != "" {
		s.AuthFunc = func(_ context.Context, _ *protocol.Message, given string) error {
			if given != *token {
				return errors.New("invalid token")
			}
			return nil
		}
	}
	network := peer.Network()
	if *over != "" {
		network = *over
	}
	server.RegisterMakeListener(network, func(*server.Server, string) (net.Listener, error) { return peer.Listen(), nil })
	peer.Check(s.Serve(network, ""))
}
