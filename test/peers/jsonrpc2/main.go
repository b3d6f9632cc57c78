// A JSON-RPC 2.0 server or client on sourcegraph/jsonrpc2: on a stream, a WebSocket or HTTP POST.
package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"net"
	"net/http"

	"github.com/gorilla/websocket"
	"github.com/sourcegraph/jsonrpc2"
	wsstream "github.com/sourcegraph/jsonrpc2/websocket"

	"peers/internal/checks"
	"peers/internal/peer"
	"peers/internal/service"
)

var (
	over    = flag.String("over", "stream", "stream, ws or http")
	ctx     = context.Background()
	methods = service.All()
	handler = jsonrpc2.AsyncHandler(jsonrpc2.HandlerWithError(handle))
)

func handle(_ context.Context, conn *jsonrpc2.Conn, request *jsonrpc2.Request) (any, error) {
	switch request.Method {
	case "params":
		return request.Params, nil
	case "notify":
		return true, conn.Notify(ctx, "news", []int{1})
	case "teapot":
		err := &jsonrpc2.Error{Code: 418, Message: "short and stout"}
		err.SetError(map[string]int{"cups": 2})
		return nil, err
	}
	method, found := methods[request.Method]
	if !found {
		return nil, &jsonrpc2.Error{Code: jsonrpc2.CodeMethodNotFound, Message: "method not found: " + request.Method}
	}
	return method.Call(func(args any) error {
		if request.Params == nil {
			return nil
		}
		return json.Unmarshal(*request.Params, args)
	})
}

func serveHTTP(w http.ResponseWriter, r *http.Request) {
	if *over == "ws" {
		if socket, err := new(websocket.Upgrader).Upgrade(w, r, nil); err == nil {
			jsonrpc2.NewConn(ctx, wsstream.NewObjectStream(socket), handler)
		}
		return
	}
	var request jsonrpc2.Request
	if r.URL.Path != "/" || json.NewDecoder(r.Body).Decode(&request) != nil {
		http.NotFound(w, r)
		return
	}
	result, err := handle(ctx, nil, &request)
	response := jsonrpc2.Response{ID: request.ID}
	if err == nil {
		response.SetResult(result)
	} else if !errors.As(err, &response.Error) {
		response.Error = &jsonrpc2.Error{Message: err.Error()}
	}
	if !request.Notif {
		json.NewEncoder(w).Encode(response)
	}
}

func post(method string, args, reply any) error {
	request := jsonrpc2.Request{Method: method, ID: jsonrpc2.ID{Str: "one", IsString: true}}
	peer.Check(request.SetParams(args))
	answer := peer.Must(http.Post("http://"+*peer.Dial, "application/json", bytes.NewReader(peer.Must(json.Marshal(request)))))
	defer answer.Body.Close()
	var response jsonrpc2.Response
	peer.Check(json.NewDecoder(answer.Body).Decode(&response))
	checks.Equal("the id", response.ID, request.ID)
	if response.Error != nil {
		return response.Error
	}
	return json.Unmarshal(*response.Result, reply)
}

func dial() checks.Call {
	var stream jsonrpc2.ObjectStream
	switch *over {
	case "http":
		return post
	case "ws":
		socket, _, err := websocket.DefaultDialer.Dial("ws://"+*peer.Dial, nil)
		stream = wsstream.NewObjectStream(peer.Must(socket, err))
	default:
		stream = jsonrpc2.NewPlainObjectStream(peer.Connect())
	}
	conn := jsonrpc2.NewConn(ctx, stream, handler)
	return func(method string, args, reply any) error { return conn.Call(ctx, method, args, reply) }
}

func main() {
	flag.Parse()
	switch {
	case *peer.Dial != "":
		checks.Run(dial(), "-32601")
		fmt.Println("ok")
	case *over == "stream":
		peer.Each(peer.Listen(), func(conn net.Conn) { jsonrpc2.NewConn(ctx, jsonrpc2.NewPlainObjectStream(conn), handler) })
	default:
		peer.Check(http.Serve(peer.Listen(), http.HandlerFunc(serveHTTP)))
	}
}
