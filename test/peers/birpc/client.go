package main

import (
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/cgrates/birpc"
	"github.com/cgrates/birpc/context"

	"peers/internal/checks"
	"peers/internal/peer"
	"peers/internal/service"
)

// Client is what a server may call back.
type Client struct{}

// Confirm calls the server again, while the server waits for it.
func (Client) Confirm(ctx *context.Context, args Question, reply *string) error {
	var product int
	if err := ctx.Client.Call(ctx, "Arith.Multiply", service.Args{A: 6, B: 7}, &product); err != nil {
		return err
	}
	*reply = fmt.Sprint("yes to ", args.Question, " ", product)
	return nil
}

// Scale takes a type that a whole number does not imply.
func (Client) Scale(_ *context.Context, args service.Point, reply *float64) error {
	*reply = args.Lat * args.Lon
	return nil
}

func runClient() {
	client := birpc.NewBirpcClientWithCodec(newCodec(peer.Connect()))
	peer.Check(client.Register(Client{}))
	call := func(method string, args, reply any) error {
		return client.Call(context.Background(), method, args, reply)
	}
	switch *scenario {
	case "checks":
		checks.Run(call, "birpc: can't find method Arith.Nope")
	case "twoway":
		checkCallbacks(call)
		checkCancel(client, call)
	case "start":
		var reply string
		peer.Check(call("Work.Start", Job{"build"}, &reply))
		fmt.Println(reply)
	}
	fmt.Println("ok")
}

func checkCallbacks(call checks.Call) {
	var group sync.WaitGroup
	for i := range 100 {
		group.Go(func() {
			name, reply := strings.Repeat("x", i+1), ""
			peer.Check(call("Work.Start", Job{name}, &reply))
			checks.Equal("a call back", reply, fmt.Sprintf("started %s: yes to start %s? 42", name, name))
		})
	}
	group.Wait()
}

func checkCancel(client *birpc.BirpcClient, call checks.Call) {
	awaitCount := func(key string) {
		for count := 0; count == 0; time.Sleep(2 * time.Millisecond) {
			peer.Check(call("Test.Peek", service.Key{Key: key}, &count))
		}
	}
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		awaitCount("long")
		cancel()
	}()
	checks.Fails("a cancelled call", client.Call(ctx, "Work.Wait", Job{"long"}, new(string)), "canceled")
	awaitCount("cancelled:long")
}
