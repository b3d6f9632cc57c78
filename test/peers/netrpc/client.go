package main

import (
	"fmt"
	"net/rpc"
	"net/rpc/jsonrpc"
	"sync"
	"sync/atomic"
	"time"

	msgpack1 "github.com/hashicorp/net-rpc-msgpackrpc"
	msgpack2 "github.com/hashicorp/net-rpc-msgpackrpc/v2"

	"peers/internal/checks"
	"peers/internal/peer"
	"peers/internal/service"
)

func dial() *rpc.Client {
	switch {
	case *useHTTP:
		return peer.Must(rpc.DialHTTPPath(peer.Network(), *peer.Dial, *path))
	case *codec == "gob" && *peer.Certs == "":
		return peer.Must(rpc.Dial(peer.Network(), *peer.Dial))
	}
	conn := peer.Connect()
	if *selector != "" {
		peer.Must(conn.Write(map[string][]byte{"consul": {0}, "nomad": {1}}[*selector]))
	}
	switch *codec {
	case "jsonrpc":
		return jsonrpc.NewClient(conn)
	case "msgpack":
		return msgpack1.NewClient(conn)
	case "msgpack2":
		return msgpack2.NewClient(conn)
	}
	return rpc.NewClient(conn)
}

func runClient() {
	switch *scenario {
	case "crowd":
		crowd()
	case "drain":
		drain()
	case "untyped":
		untyped(dial())
	default:
		client := dial()
		checks.Run(client.Call, "rpc: can't find method Arith.Nope")
		checks.Fails("an unknown service", client.Call("Nope.Nope", 1, new(int)), "rpc: can't find service Nope.Nope")
		checks.Fails("a name with no dot", client.Call("Nope", 1, new(int)), "rpc: service/method request ill-formed: Nope")
	}
	fmt.Println("ok")
}

// crowd keeps 200 connections open at once, each with many calls in flight.
func crowd() {
	clients := make([]*rpc.Client, 200)
	for i := range clients {
		clients[i] = dial()
	}
	var group sync.WaitGroup
	for i, client := range clients {
		group.Go(func() {
			done := make(chan *rpc.Call, 20)
			for j := range cap(done) {
				client.Go("Arith.Multiply", service.Args{A: i, B: j}, new(int), done)
			}
			for range cap(done) {
				call := <-done
				peer.Check(call.Error)
				checks.Equal("Multiply", *call.Reply.(*int), i*call.Args.(service.Args).B)
			}
		})
	}
	group.Wait()
}

// drain calls until the server goes away, and prints how many calls succeeded.
func drain() {
	var succeeded atomic.Int64
	var group sync.WaitGroup
	clients := make([]*rpc.Client, 20)
	for i := range clients {
		clients[i] = dial()
	}
	for lane := range 200 {
		group.Go(func() {
			for range 2000 {
				if clients[lane%20].Call("Test.Sleep", service.Nap{Ms: lane % 30, Key: "drain"}, new(string)) != nil {
					return
				}
				succeeded.Add(1)
			}
		})
	}
	group.Wait()
	fmt.Println(succeeded.Load())
}

// untyped reads a reply whose type the server inferred.
func untyped(client *rpc.Client) {
	type reply struct {
		Count int
		Ratio float64
		When  time.Time
		Rows  []service.Point
		Empty []string
		Next  *service.Point
		Tags  map[string]string
	}
	var got reply
	peer.Check(client.Call("Untyped.Get", 1, &got))
	checks.Equal("Untyped.Get", got, reply{
		Count: 3, Ratio: 0.5, When: time.Unix(1, 0).UTC(),
		Rows: []service.Point{{Lat: 1}, {Lat: 0.5, Lon: 2.5}}, Tags: map[string]string{"a": "b"},
	})
}
