// Ends connections and yamux streams abruptly, and tells how its peer ended them.
//
// A client greets, and the server answers. Then the side that has -ends writes its last words and ends the connection
// in that way. The other prints what it read, and how that ended.
package main

import (
	"crypto/tls"
	"errors"
	"flag"
	"fmt"
	"io"
	"net"
	"net/rpc/jsonrpc"
	"strings"
	"syscall"

	"github.com/hashicorp/yamux"

	"peers/internal/checks"
	"peers/internal/peer"
	"peers/internal/service"
)

var (
	ends    = flag.String("ends", "", "reset or close")
	streams = flag.Int("streams", 0, "as a JSON-RPC client, close this many yamux streams in the middle of a write")
)

func main() {
	flag.Parse()
	if *streams > 0 {
		closeWhileWriting()
	} else if *peer.Dial != "" {
		conn := peer.Connect()
		peer.Must(conn.Write([]byte(" ")))
		peer.Must(io.ReadFull(conn, make([]byte, 1)))
		finish(conn)
	} else {
		peer.Each(peer.Listen(), func(conn net.Conn) {
			peer.Must(io.ReadFull(conn, make([]byte, 1)))
			peer.Must(conn.Write([]byte(" ")))
			finish(conn)
		})
	}
}

func finish(conn net.Conn) {
	defer conn.Close()
	if *ends == "" {
		words, err := io.ReadAll(conn)
		fmt.Printf("%s, then %s\n", words, describe(err))
		return
	}
	peer.Must(conn.Write([]byte("last words")))
	if *ends != "reset" {
		return
	}
	if secure, ok := conn.(*tls.Conn); ok {
		conn = secure.NetConn()
	}
	peer.Check(conn.(*net.TCPConn).SetLinger(0))
	conn.Close()
}

func describe(err error) string {
	switch {
	case err == nil:
		return "a clean end"
	case errors.Is(err, syscall.ECONNRESET):
		return "a reset"
	}
	return err.Error()
}

func closeWhileWriting() {
	mux := peer.Must(yamux.Client(peer.Connect(), nil))
	client := jsonrpc.NewClient(peer.Must(mux.Open()))
	blanks := []byte(strings.Repeat(" ", 100))
	for range *streams {
		stream := peer.Must(mux.Open())
		writing := make(chan bool)
		go func() {
			defer close(writing)
			stream.Write(blanks)
			writing <- true
			for err := error(nil); err == nil; {
				_, err = stream.Write(blanks)
			}
		}()
		<-writing
		stream.Close()
		<-writing
	}
	var product int
	peer.Check(client.Call("Arith.Multiply", service.Args{A: 7, B: 8}, &product))
	checks.Equal("a call on another stream", product, 56)
	fmt.Println("ok")
}
