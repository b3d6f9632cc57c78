// A net/rpc server or client, with any of its codecs.
package main

import (
	"flag"
	"io"
	"net"
	"net/http"
	"net/rpc"
	"net/rpc/jsonrpc"
	"strings"

	msgpack1 "github.com/hashicorp/net-rpc-msgpackrpc"
	msgpack2 "github.com/hashicorp/net-rpc-msgpackrpc/v2"

	"peers/internal/peer"
	"peers/internal/service"
)

var (
	codec    = flag.String("codec", "gob", "gob, jsonrpc, msgpack or msgpack2")
	useHTTP  = flag.Bool("http", false, "use CONNECT")
	path     = flag.String("path", rpc.DefaultRPCPath, "the path for CONNECT")
	header   = flag.String("authorization", "", "refuse a CONNECT without this header")
	hangUp   = flag.Bool("hangup", false, "close the connection after a request that is refused")
	touchy   = flag.Bool("touchy", false, "close the connection after an argument that cannot be decoded")
	reword   = flag.String("reword", "", "a format for the texts of decoding errors; %s is Go's")
	lenient  = flag.Bool("lenient", false, "ignore decoding errors, so that the method runs anyway")
	selector = flag.String("selector", "", "consul or nomad: read its selector byte first")
	chunk    = flag.Int("chunk", 0, "write at most this many bytes at a time")
	scenario = flag.String("scenario", "checks", "as a client: checks, crowd, drain or untyped")
)

func main() {
	flag.Parse()
	if *peer.Dial != "" {
		runClient()
		return
	}
	peer.Check(rpc.Register(service.Arith{}))
	peer.Check(rpc.Register(service.Test{}))
	peer.Check(rpc.Register(Fragile{}))
	registerTypes()
	switch {
	case *useHTTP:
		rpc.DefaultServer.HandleHTTP(*path, rpc.DefaultDebugPath)
		peer.Check(http.Serve(peer.Listen(), http.HandlerFunc(authorize)))
	case *selector != "":
		peer.Each(peer.ListenPlain(), serveSelected)
	default:
		peer.Each(peer.Listen(), serve)
	}
}

func authorize(w http.ResponseWriter, r *http.Request) {
	if r.Header.Get("Authorization") != *header {
		w.WriteHeader(http.StatusUnauthorized)
		return
	}
	http.DefaultServeMux.ServeHTTP(w, r)
}

func serverCodec(conn io.ReadWriteCloser) rpc.ServerCodec {
	switch *codec {
	case "jsonrpc":
		return jsonrpc.NewServerCodec(conn)
	case "msgpack":
		return msgpack1.NewServerCodec(conn)
	case "msgpack2":
		return msgpack2.NewServerCodec(conn)
	}
	return newGobCodec(conn)
}

func serve(conn net.Conn) {
	if *chunk > 0 {
		conn = chunked{conn}
	}
	switch {
	case *hangUp || *selector != "":
		defer conn.Close()
		for codec := serverCodec(conn); rpc.ServeRequest(codec) == nil; {
		}
	case *touchy:
		defer conn.Close()
		for codec := serverCodec(conn); ; {
			if err := rpc.ServeRequest(codec); err != nil && !strings.HasPrefix(err.Error(), "rpc: service/method") {
				return
			}
		}
	case *codec == "gob" && *reword == "" && !*lenient:
		rpc.ServeConn(conn)
	default:
		rpc.ServeCodec(serverCodec(conn))
	}
}
