// net/rpc on the streams of hashicorp/yamux, as a server or a client.
package main

import (
	"flag"
	"fmt"
	"net"
	"net/rpc"
	"net/rpc/jsonrpc"
	"strings"
	"sync"
	"time"

	msgpack "github.com/hashicorp/net-rpc-msgpackrpc/v2"
	"github.com/hashicorp/yamux"

	"peers/internal/checks"
	"peers/internal/peer"
	"peers/internal/service"
)

var (
	codec     = flag.String("codec", "gob", "gob, jsonrpc or msgpack")
	keepAlive = flag.Duration("keepalive", 30*time.Second, "how often to ping the peer")
)

func config() *yamux.Config {
	config := yamux.DefaultConfig()
	config.KeepAliveInterval = *keepAlive
	return config
}

// Session tells a client about the yamux session that carries its stream.
type Session struct{ mux *yamux.Session }

// Ping fails unless the client answers a ping.
func (s Session) Ping(_ int, answered *bool) error {
	_, err := s.mux.Ping()
	*answered = err == nil
	return err
}

func main() {
	flag.Parse()
	if *peer.Dial != "" {
		runClient()
		return
	}
	peer.Each(peer.Listen(), serveSession)
}

func serveSession(conn net.Conn) {
	mux := peer.Must(yamux.Server(conn, config()))
	defer mux.Close()
	server := rpc.NewServer()
	peer.Check(server.Register(service.Arith{}))
	peer.Check(server.Register(service.Test{}))
	peer.Check(server.Register(Session{mux}))
	for {
		stream, err := mux.Accept()
		if err != nil {
			return
		}
		switch *codec {
		case "jsonrpc":
			go server.ServeCodec(jsonrpc.NewServerCodec(stream))
		case "msgpack":
			go server.ServeCodec(msgpack.NewServerCodec(stream))
		default:
			go server.ServeConn(stream)
		}
	}
}

func openClient(mux *yamux.Session) *rpc.Client {
	stream := peer.Must(mux.Open())
	switch *codec {
	case "jsonrpc":
		return jsonrpc.NewClient(stream)
	case "msgpack":
		return msgpack.NewClient(stream)
	}
	return rpc.NewClient(stream)
}

func runClient() {
	mux := peer.Must(yamux.Client(peer.Connect(), config()))
	first := openClient(mux)
	checks.Run(first.Call, "Arith.Nope")
	peer.Check(first.Close())

	// Each message is several windows long, and the streams share the connection.
	var group sync.WaitGroup
	for i := range 4 {
		group.Go(func() {
			client := openClient(mux)
			defer client.Close()
			sent := strings.Repeat(fmt.Sprint(i, "abcdefg"), 100_000)
			var got service.Record
			peer.Check(client.Call("Test.Echo", service.Record{Name: sent}, &got))
			checks.Equal("a large echo", got.Name, sent)
		})
	}
	group.Wait()
	peer.Must(mux.Ping())

	// A stream is forgotten only when both sides have closed it.
	for deadline := time.Now().Add(20 * time.Second); mux.NumStreams() > 0 && time.Now().Before(deadline); {
		time.Sleep(time.Millisecond)
	}
	checks.Equal("streams left open", mux.NumStreams(), 0)
	fmt.Println("ok")
}
