// A server that quotes what it refuses, and a client that sends it secrets and prints them.
package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"net/rpc"
	"net/rpc/jsonrpc"
	"os"

	msgpack1 "github.com/hashicorp/net-rpc-msgpackrpc"
	msgpack2 "github.com/hashicorp/net-rpc-msgpackrpc/v2"
	qtalkcodec "github.com/progrium/qtalk-go/codec"
	qtalkmux "github.com/progrium/qtalk-go/mux"
	qtalkrpc "github.com/progrium/qtalk-go/rpc"
	qtalk "github.com/progrium/qtalk-go/talk"
	rpcxclient "github.com/smallnest/rpcx/client"
	rpcxlog "github.com/smallnest/rpcx/log"
	rpcxserver "github.com/smallnest/rpcx/server"
	"github.com/sourcegraph/jsonrpc2"
	ugorji "github.com/ugorji/go/codec"
	duplexcodec "tractor.dev/toolkit-go/duplex/codec"
	duplexmux "tractor.dev/toolkit-go/duplex/mux"
	duplexrpc "tractor.dev/toolkit-go/duplex/rpc"
	duplex "tractor.dev/toolkit-go/duplex/talk"

	"peers/internal/birpcs"
	"peers/internal/peer"
)

var (
	protocol = flag.String("protocol", "gob", "gob, birpc, jsonrpc, msgpack, msgpack2, cbor, msgpackspec, rpcx, jsonrpc2, lsp, post, qtalk or duplex")
	seed     = flag.Uint64("seed", 1, "as a client: of the secrets")
	count    = flag.Int("count", 20, "as a client: how many nodes each method gets")
	ctx      = context.Background()
)

type Vault struct{}

func (Vault) Echo(node Node, reply *Node) error { *reply = node; return nil }

func (Vault) Refuse(node Node, _ *Node) error { return errors.New(quote(node)) }

type Call func(method string, node Node, reply *Node) error

func answer(method string, node Node, reply *Node) error {
	if method == "Vault.Echo" || method == "/Vault/Echo" {
		return Vault{}.Echo(node, reply)
	}
	return Vault{}.Refuse(node, reply)
}

// handle repeats the secrets in the error's data, under names of its own.
func handle(_ context.Context, _ *jsonrpc2.Conn, request *jsonrpc2.Request) (any, error) {
	var node, reply Node
	peer.Check(json.Unmarshal(*request.Params, &node))
	if err := answer(request.Method, node, &reply); err != nil {
		failure := &jsonrpc2.Error{Code: 1, Message: err.Error()}
		failure.SetError([]any{node.PIN, node.Balance, node.Codes, node.APIKey, node.Born, node.Proof, node})
		return nil, failure
	}
	return reply, nil
}

func twoPointZero(conn net.Conn) *jsonrpc2.Conn {
	stream := jsonrpc2.NewPlainObjectStream(conn)
	if *protocol == "lsp" {
		stream = jsonrpc2.NewBufferedStream(conn, jsonrpc2.VSCodeObjectCodec{})
	}
	return jsonrpc2.NewConn(ctx, stream, jsonrpc2.HandlerWithError(handle))
}

// respond is the body of a qtalk or a duplex handler.
func respond(method string, receive func(any) error) any {
	var node, reply Node
	peer.Check(receive(&node))
	if err := answer(method, node, &reply); err != nil {
		return err
	}
	return reply
}

func serve(conn net.Conn) {
	switch *protocol {
	case "jsonrpc":
		jsonrpc.ServeConn(conn)
	case "msgpack":
		rpc.ServeCodec(msgpack1.NewServerCodec(conn))
	case "msgpack2":
		rpc.ServeCodec(msgpack2.NewServerCodec(conn))
	case "cbor":
		rpc.ServeCodec(ugorji.GoRpc.ServerCodec(conn, new(ugorji.CborHandle)))
	case "msgpackspec":
		rpc.ServeCodec(ugorji.MsgpackSpecRpc.ServerCodec(conn, &ugorji.MsgpackHandle{WriteExt: true}))
	case "jsonrpc2", "lsp":
		twoPointZero(conn)
	case "qtalk":
		p := qtalk.NewPeer(qtalkmux.New(conn), qtalkcodec.JSONCodec{})
		p.Handle("/", qtalkrpc.HandlerFunc(func(r qtalkrpc.Responder, c *qtalkrpc.Call) { r.Return(respond(c.Selector, c.Receive)) }))
		p.Respond()
	case "duplex":
		p := duplex.NewPeer(duplexmux.New(conn), duplexcodec.CBORCodec{})
		p.Handle("/", duplexrpc.HandlerFunc(func(r duplexrpc.Responder, c *duplexrpc.Call) { r.Return(respond(c.Selector(), c.Receive)) }))
		p.Respond()
	default:
		rpc.ServeConn(conn)
	}
}

func runServer() {
	listener := peer.Listen()
	switch *protocol {
	case "rpcx":
		server := rpcxserver.NewServer()
		for _, name := range []string{"Echo", "Refuse"} {
			function := func(_ context.Context, node, reply *Node) error { return answer("Vault."+name, *node, reply) }
			peer.Check(server.RegisterFunctionName("Vault", name, function, ""))
		}
		peer.Check(server.ServeListener("tcp", listener))
	case "birpc":
		peer.Check(birpcs.Server(Vault{}).Accept(listener))
	case "post":
		peer.Check(http.Serve(listener, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			http.Error(w, fmt.Sprintf("cannot take %q", peer.Must(io.ReadAll(r.Body))), http.StatusBadRequest)
		})))
	default:
		peer.Check(rpc.Register(Vault{}))
		peer.Each(listener, serve)
	}
}

// post sends a batch, whose first call has nothing to hide of its own.
func post(method string, node Node, _ *Node) error {
	call := func(id int, params any) any {
		return map[string]any{"jsonrpc": "2.0", "id": id, "method": method, "params": params}
	}
	body := peer.Must(json.Marshal([]any{call(1, []int{}), call(2, node)}))
	response := peer.Must(http.Post("http://"+*peer.Dial, "application/json", bytes.NewReader(body)))
	defer response.Body.Close()
	peer.Must(io.ReadAll(response.Body))
	return nil
}

func dial() Call {
	over := func(client interface{ Call(string, any, any) error }) Call {
		return func(method string, node Node, reply *Node) error { return client.Call(method, node, reply) }
	}
	switch *protocol {
	case "post":
		return post
	case "rpcx":
		client := rpcxclient.NewClient(rpcxclient.DefaultOption)
		peer.Check(client.Connect("tcp", *peer.Dial))
		return func(method string, node Node, reply *Node) error {
			return client.Call(ctx, "Vault", method[len("Vault."):], node, reply)
		}
	case "birpc":
		return over(birpcs.NewClient(peer.Connect()))
	case "jsonrpc":
		return over(jsonrpc.NewClient(peer.Connect()))
	case "msgpack":
		return over(msgpack1.NewClient(peer.Connect()))
	case "msgpack2":
		return over(msgpack2.NewClient(peer.Connect()))
	case "cbor":
		return over(rpc.NewClientWithCodec(ugorji.GoRpc.ClientCodec(peer.Connect(), new(ugorji.CborHandle))))
	case "msgpackspec":
		return over(rpc.NewClientWithCodec(ugorji.MsgpackSpecRpc.ClientCodec(peer.Connect(), &ugorji.MsgpackHandle{WriteExt: true})))
	case "jsonrpc2", "lsp":
		conn := twoPointZero(peer.Connect())
		return func(method string, node Node, reply *Node) error { return conn.Call(ctx, method, node, reply) }
	case "qtalk":
		p := qtalk.NewPeer(qtalkmux.New(peer.Connect()), qtalkcodec.JSONCodec{})
		return func(method string, node Node, reply *Node) error {
			_, err := p.Call(ctx, method, node, reply)
			return err
		}
	case "duplex":
		p := duplex.NewPeer(duplexmux.New(peer.Connect()), duplexcodec.CBORCodec{})
		return func(method string, node Node, reply *Node) error {
			_, err := p.Call(ctx, method, node, reply)
			return err
		}
	}
	return over(rpc.NewClient(peer.Connect()))
}

func main() {
	flag.Parse()
	rpcxlog.SetDummyLogger()
	if *peer.Dial == "" {
		runServer()
		return
	}
	call := dial()
	planted := planter{Rand: rand.New(rand.NewPCG(*seed, 0))}
	for range *count {
		peer.Check(call("Vault.Echo", planted.node(3), new(Node)))
		call("Vault.Refuse", planted.node(3), new(Node))
	}
	peer.Check(json.NewEncoder(os.Stdout).Encode(map[string]any{"hidden": planted.Hidden, "shown": planted.Shown}))
}
