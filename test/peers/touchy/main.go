// Servers that a careless question would run or end. Each answers any call with how many calls it has had.
package main

import (
	"encoding/json"
	"flag"
	"log"
	"net"
	"sync/atomic"

	qcodec "github.com/progrium/qtalk-go/codec"
	qmux "github.com/progrium/qtalk-go/mux"
	qrpc "github.com/progrium/qtalk-go/rpc"
	"tractor.dev/toolkit-go/duplex/codec"
	"tractor.dev/toolkit-go/duplex/mux"
	"tractor.dev/toolkit-go/duplex/rpc"

	"peers/internal/peer"
)

var (
	kind = flag.String("kind", "duplex", "duplex or qtalk, with a handler for every name; or notifier")
	runs atomic.Int64
)

func serveDuplex(conn net.Conn) {
	catchAll := rpc.HandlerFunc(func(r rpc.Responder, c *rpc.Call) {
		count := runs.Add(1)
		c.Receive(new(any))
		r.Return(count)
	})
	(&rpc.Server{Handler: catchAll, Codec: codec.CBORCodec{}}).Respond(mux.New(conn), nil)
}

func serveQtalk(conn net.Conn) {
	catchAll := qrpc.HandlerFunc(func(r qrpc.Responder, c *qrpc.Call) {
		count := runs.Add(1)
		c.Receive(new(any))
		r.Return(count)
	})
	(&qrpc.Server{Handler: catchAll, Codec: qcodec.JSONCodec{}}).Respond(qmux.New(conn))
}

// serveNotifier stands in for cenkalti/rpc2: it sends notifications with a null id, and an answer to one ends it.
func serveNotifier(conn net.Conn) {
	type message map[string]any
	decoder, encoder := json.NewDecoder(conn), json.NewEncoder(conn)
	for {
		var request message
		if decoder.Decode(&request) != nil {
			return
		}
		if request["method"] == nil {
			log.Fatal("a notification was answered")
		}
		encoder.Encode(message{"id": nil, "method": "news", "params": []int{1}})
		encoder.Encode(message{"id": request["id"], "result": runs.Add(1), "error": nil})
	}
}

func main() {
	flag.Parse()
	servers := map[string]func(net.Conn){"duplex": serveDuplex, "qtalk": serveQtalk, "notifier": serveNotifier}
	peer.Each(peer.Listen(), servers[*kind])
}
