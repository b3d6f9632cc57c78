// JSON-RPC 2.0 with Content-Length framing, as a server or a client, on sourcegraph/jsonrpc2 or creachadair/jrpc2.
package main

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"net"
	"os"

	"github.com/creachadair/jrpc2"
	"github.com/creachadair/jrpc2/channel"
	"github.com/creachadair/jrpc2/handler"
	"github.com/sourcegraph/jsonrpc2"

	"peers/internal/checks"
	"peers/internal/peer"
	"peers/internal/service"
)

var (
	kind     = flag.String("kind", "sourcegraph", "sourcegraph, or a framing of jrpc2: lsp, header, strict or line")
	stdio    = flag.Bool("stdio", false, "serve stdin and stdout")
	ethereum = flag.Bool("ethereum", false, "refuse unknown methods in go-ethereum's words")
	ctx      = context.Background()
	methods  = service.All()
	framings = map[string]channel.Framing{
		"lsp": channel.LSP, "header": channel.Header(""), "strict": channel.StrictHeader("application/json"), "line": channel.Line,
	}
	// Handlers of the server's own, under the names of listings. Each run is counted under its name.
	listings = map[string]string{
		"rpc.discover": `{"openrpc":"1.2.6","methods":[{"name":"add","summary":"Adds.","params":[{"name":"a"},{"name":"b"}]}]}`,
		"rpc_modules":  `{"calc":"1.0","rpc":"1.0"}`,
	}
)

func handle(_ context.Context, conn *jsonrpc2.Conn, request *jsonrpc2.Request) (any, error) {
	service.Bump(request.Method, 1)
	if listing, found := listings[request.Method]; found {
		return json.RawMessage(listing), nil
	}
	if request.Method == "askBack" {
		peer.Check(conn.Notify(ctx, "news", []int{1}))
		return fmt.Sprint(conn.Call(ctx, "question", nil, nil)), nil
	}
	method, found := methods[request.Method]
	if !found {
		message := "method not found"
		if *ethereum {
			message = fmt.Sprintf("the method %s does not exist/is not available", request.Method)
		}
		return nil, &jsonrpc2.Error{Code: jsonrpc2.CodeMethodNotFound, Message: message}
	}
	return method.Call(func(args any) error { return json.Unmarshal(*request.Params, args) })
}

func connect(stream io.ReadWriteCloser) *jsonrpc2.Conn {
	framed := jsonrpc2.NewBufferedStream(stream, jsonrpc2.VSCodeObjectCodec{})
	return jsonrpc2.NewConn(ctx, framed, jsonrpc2.AsyncHandler(jsonrpc2.HandlerWithError(handle)))
}

func serve(stream io.ReadWriteCloser) {
	if *kind == "sourcegraph" {
		<-connect(stream).DisconnectNotify()
		return
	}
	handlers := handler.Map{}
	for name, method := range methods {
		handlers[name] = func(_ context.Context, request *jrpc2.Request) (any, error) {
			return method.Call(request.UnmarshalParams)
		}
	}
	jrpc2.NewServer(handlers, nil).Start(framings[*kind](stream, stream)).Wait()
}

func dial() checks.Call {
	conn := peer.Connect()
	if *kind == "sourcegraph" {
		client := connect(conn)
		return func(method string, args, reply any) error { return client.Call(ctx, method, args, reply) }
	}
	client := jrpc2.NewClient(framings[*kind](conn, conn), nil)
	return func(method string, args, reply any) error { return client.CallResult(ctx, method, args, reply) }
}

func main() {
	flag.Parse()
	switch {
	case *peer.Dial != "":
		checks.Run(dial(), "-32601")
		fmt.Println("ok")
	case *stdio:
		serve(struct {
			io.Reader
			io.WriteCloser
		}{os.Stdin, os.Stdout})
	default:
		peer.Each(peer.Listen(), func(conn net.Conn) { serve(conn) })
	}
}
