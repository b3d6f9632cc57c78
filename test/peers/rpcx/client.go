package main

import (
	"context"
	"fmt"
	"time"

	"github.com/smallnest/rpcx/client"
	"github.com/smallnest/rpcx/protocol"
	"github.com/smallnest/rpcx/share"

	"peers/internal/checks"
	"peers/internal/peer"
	"peers/internal/service"
	"strings"
)

func connect() *client.Client {
	option := client.DefaultOption
	option.SerializeType = map[string]protocol.SerializeType{"msgpack": protocol.MsgPack, "json": protocol.JSON, "raw": protocol.SerializeNone}[*codec]
	option.CompressType = protocol.Gzip
	option.TLSConfig = peer.TLS("client")
	option.ConnectTimeout = 10 * time.Second
	option.Heartbeat, option.HeartbeatInterval = true, 20*time.Millisecond
	network := peer.Network()
	if *over != "" {
		network = *over
	}
	c := client.NewClient(option)
	peer.Check(c.Connect(network, *peer.Dial))
	return c
}

func withMeta(meta map[string]string) context.Context {
	return context.WithValue(context.Background(), share.ReqMetaDataKey, meta)
}

func runClient() {
	c := connect()
	pushes := make(chan *protocol.Message, 16)
	c.RegisterServerMessageChan(pushes)
	call := func(name string, args, reply any) error {
		path, method, _ := strings.Cut(name, ".")
		return c.Call(withMeta(map[string]string{share.AuthKey: *token}), path, method, args, reply)
	}
	defer fmt.Println("ok")
	if *codec == "raw" {
		var reversed []byte
		peer.Check(call("Extra.Reverse", []byte{1, 2, 0xff}, &reversed))
		checks.Equal("Reverse", reversed, []byte{0xff, 2, 1})
		return
	}

	// The second call has number 1, and so has the first push.
	var count int
	peer.Check(call("Extra.Push", service.Size{}, &count))
	peer.Check(call("Extra.Push", service.Size{N: 3}, &count))
	checks.Equal("Push", count, 3)
	for range count {
		push := <-pushes
		checks.Equal("a push", push.ServicePath+" "+push.ServiceMethod+" "+string(push.Payload), "News Flash héllo")
	}

	checks.Run(call, "rpcx: can't find method Nope")
	checks.Fails("an unknown service", call("Nope.Nope", 1, &count), "rpcx: can't find service Nope")

	var seen map[string]string
	replyMeta := map[string]string{}
	ctx := context.WithValue(withMeta(map[string]string{share.AuthKey: *token, "k": "é"}), share.ResMetaDataKey, replyMeta)
	peer.Check(c.Call(ctx, "Extra", "Meta", service.Key{}, &seen))
	checks.Equal("metadata", seen["k"]+replyMeta["served-by"], "éts")

	key := service.Key{Key: fmt.Sprint("oneway", time.Now().UnixNano())}
	peer.Check(call("Test.Count", key, nil))
	peer.Check(call("Test.Peek", key, &count))
	checks.Equal("a one-way call", count, 1)

	for count = 0; count == 0; time.Sleep(10 * time.Millisecond) {
		peer.Check(call("Test.Peek", service.Key{Key: "heartbeats"}, &count))
	}
	if *token != "" {
		checks.Fails("a wrong token", c.Call(withMeta(map[string]string{share.AuthKey: "wrong"}), "Test", "Peek", key, &count), "invalid token")
	}
}
