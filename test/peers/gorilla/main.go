// JSON-RPC 1.0 by HTTP POST, as a server or a client: gorilla/rpc v1 or v2, or net/rpc's ServeRequest in a handler.
package main

import (
	"bytes"
	"flag"
	"fmt"
	"io"
	"math"
	"net/http"
	"net/rpc"
	"net/rpc/jsonrpc"

	gorilla1 "github.com/gorilla/rpc"
	json1 "github.com/gorilla/rpc/json"
	gorilla2 "github.com/gorilla/rpc/v2"
	json2 "github.com/gorilla/rpc/v2/json"
	version2 "github.com/gorilla/rpc/v2/json2"

	"peers/internal/checks"
	"peers/internal/peer"
	"peers/internal/service"
)

var (
	kind = flag.String("kind", "v2", "v1, v2, json2 or request")
	path = flag.String("path", "/", "where the handler is")
)

type Arith struct{}

func (Arith) Multiply(_ *http.Request, args *service.Args, reply *int) error {
	return service.Arith{}.Multiply(*args, reply)
}

func (Arith) Divide(_ *http.Request, args *service.Args, reply *service.Quotient) error {
	return service.Arith{}.Divide(*args, reply)
}

type Test struct{}

func (Test) Echo(_ *http.Request, args *service.Record, reply *service.Record) error {
	return service.Test{}.Echo(*args, reply)
}

func (Test) Fail(_ *http.Request, args *service.Text, reply *int) error {
	return service.Test{}.Fail(*args, reply)
}

func (Test) Peek(_ *http.Request, args *service.Key, reply *int) error {
	return service.Test{}.Peek(*args, reply)
}

func (Test) Drop(_ *http.Request, args *service.Key, reply *int) error {
	return service.Test{}.Drop(*args, reply)
}

// NaN runs, and has a reply that JSON cannot hold.
func (Test) NaN(_ *http.Request, args *service.Key, reply *float64) error {
	service.Bump(args.Key, 1)
	*reply = math.NaN()
	return nil
}

// Teapot fails with an error that is not text.
func (Test) Teapot(*http.Request, *service.Key, *int) error {
	return &json2.Error{Data: map[string]int{"cups": 2}}
}

type exchange struct {
	io.ReadCloser
	io.Writer
}

func handler() http.Handler {
	switch *kind {
	case "request":
		peer.Check(rpc.Register(service.Arith{}))
		peer.Check(rpc.Register(service.Test{}))
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			rpc.ServeRequest(jsonrpc.NewServerCodec(exchange{r.Body, w}))
		})
	case "v1":
		server := gorilla1.NewServer()
		server.RegisterCodec(json1.NewCodec(), "application/json")
		peer.Check(server.RegisterService(new(Arith), ""))
		peer.Check(server.RegisterService(new(Test), ""))
		return server
	}
	server := gorilla2.NewServer()
	server.RegisterCodec(json2.NewCodec(), "application/json")
	if *kind == "json2" {
		server.RegisterCodec(version2.NewCodec(), "application/json")
	}
	peer.Check(server.RegisterService(new(Arith), ""))
	peer.Check(server.RegisterService(new(Test), ""))
	return server
}

func post(method string, args, reply any) error {
	encode, decode := json2.EncodeClientRequest, json2.DecodeClientResponse
	if *kind == "v1" {
		encode, decode = json1.EncodeClientRequest, json1.DecodeClientResponse
	}
	body := bytes.NewReader(peer.Must(encode(method, args)))
	answer := peer.Must(http.Post("http://"+*peer.Dial, "application/json", body))
	defer answer.Body.Close()
	return decode(answer.Body, reply)
}

func main() {
	flag.Parse()
	if *peer.Dial != "" {
		checks.Run(post, "can't find method")
		fmt.Println("ok")
		return
	}
	http.Handle(*path, handler())
	peer.Check(http.Serve(peer.Listen(), nil))
}
