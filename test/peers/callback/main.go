// Servers that call their client back while it waits for them.
package main

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"net"
	"net/http"
	"sync"

	"github.com/creachadair/jrpc2"
	"github.com/creachadair/jrpc2/channel"
	"github.com/gorilla/websocket"
	"github.com/sourcegraph/jsonrpc2"
	wsstream "github.com/sourcegraph/jsonrpc2/websocket"

	"peers/internal/peer"
)

var (
	kind = flag.String("kind", "jsonrpc2", "jsonrpc2, jsonrpc2+ws, lsp, jsonrpc, msgpackspec, or batch")
	ctx  = context.Background()
)

// client is the other end of a connection.
type client interface {
	call(method string, params []any) (any, error)
	notify(method string, params []any) error
}

// run serves a method. "ask" sends the notification "asking", and then calls the method that its first parameter
// names with the others. "askEach" calls it with each of the others, all at once. "echo" returns its parameters.
func run(c client, method string, params []any) (any, error) {
	switch method {
	case "echo":
		return params, nil
	case "ask":
		if err := c.notify("asking", params[:1]); err != nil {
			return nil, err
		}
		return c.call(params[0].(string), params[1:])
	case "askEach":
		results := make([]any, len(params)-1)
		var calls sync.WaitGroup
		for i, param := range params[1:] {
			calls.Go(func() { results[i], _ = c.call(params[0].(string), []any{param}) })
		}
		calls.Wait()
		return results, nil
	}
	return nil, fmt.Errorf("no such method: %s", method)
}

type sourcegraph struct{ *jsonrpc2.Conn }

func (c sourcegraph) call(method string, params []any) (result any, err error) {
	if err := c.Call(ctx, method, params, &result); err != nil {
		return nil, fmt.Errorf("%v", err)
	}
	return result, nil
}

func (c sourcegraph) notify(method string, params []any) error { return c.Notify(ctx, method, params) }

func serveSourcegraph(stream jsonrpc2.ObjectStream) {
	handle := func(_ context.Context, conn *jsonrpc2.Conn, request *jsonrpc2.Request) (any, error) {
		var params []any
		if request.Params != nil {
			json.Unmarshal(*request.Params, &params)
		}
		return run(sourcegraph{conn}, request.Method, params)
	}
	jsonrpc2.NewConn(ctx, stream, jsonrpc2.AsyncHandler(jsonrpc2.HandlerWithError(handle)))
}

func upgrade(w http.ResponseWriter, r *http.Request) {
	if socket, err := new(websocket.Upgrader).Upgrade(w, r, nil); err == nil {
		serveSourcegraph(wsstream.NewObjectStream(socket))
	}
}

// sendBatch calls whoever connects with one batch, and prints the answers.
func sendBatch(conn net.Conn) {
	batch := []jrpc2.Spec{
		{Method: "add", Params: []int{1, 2}},
		{Method: "news", Params: []int{3}, Notify: true},
		{Method: "absent"},
	}
	responses := peer.Must(jrpc2.NewClient(channel.Line(conn, conn), nil).Batch(ctx, batch))
	fmt.Println(responses[0].ResultString(), int(responses[1].Error().Code))
}

func main() {
	flag.Parse()
	if *kind == "jsonrpc2+ws" {
		peer.Check(http.Serve(peer.Listen(), http.HandlerFunc(upgrade)))
	}
	servers := map[string]func(net.Conn){
		"jsonrpc2": func(conn net.Conn) { serveSourcegraph(jsonrpc2.NewPlainObjectStream(conn)) },
		"lsp": func(conn net.Conn) {
			serveSourcegraph(jsonrpc2.NewBufferedStream(conn, jsonrpc2.VSCodeObjectCodec{}))
		},
		"jsonrpc":     func(conn net.Conn) { serve(conn, jsonFormat{json.NewDecoder(conn), json.NewEncoder(conn)}) },
		"msgpackspec": func(conn net.Conn) { serve(conn, newMsgpackFormat(conn)) },
		"batch":       sendBatch,
	}
	peer.Each(peer.Listen(), servers[*kind])
}
