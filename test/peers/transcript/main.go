// A net/rpc server, and with -dial a client that prints the bytes of both directions as they passed.
package main

import (
	"bytes"
	"encoding/gob"
	"flag"
	"io"
	"net"
	"net/rpc"
	"os"
	"reflect"

	"peers/internal/peer"
)

var (
	shift = flag.Int("shift", 0, "use up this many of gob's type numbers first")
	apart = flag.Bool("apart", false, "print all requests, and then all replies")
)

type Args struct{ A, B int }
type Quotient struct{ Quo, Rem int }
type Arith struct{}

func (Arith) Divide(args Args, reply *Quotient) error {
	*reply = Quotient{args.A / args.B, args.A % args.B}
	return nil
}

func converse() {
	conn := peer.Must(net.Dial("tcp", *peer.Dial))
	var held bytes.Buffer
	var replies io.Writer = os.Stdout
	if *apart {
		replies = &held
	}
	client := rpc.NewClient(struct {
		io.Reader
		io.Writer
		io.Closer
	}{io.TeeReader(conn, replies), io.MultiWriter(os.Stdout, conn), conn})
	for _, args := range []Args{{17, 5}, {100, 7}} {
		peer.Check(client.Call("Arith.Divide", args, new(Quotient)))
	}
	peer.Must(held.WriteTo(os.Stdout))
}

func main() {
	flag.Parse()
	for length := range *shift {
		unused := reflect.New(reflect.ArrayOf(length, reflect.TypeFor[int]()))
		peer.Check(gob.NewEncoder(io.Discard).EncodeValue(unused))
	}
	if *peer.Dial != "" {
		converse()
		return
	}
	peer.Check(rpc.Register(Arith{}))
	peer.Each(peer.Listen(), func(conn net.Conn) { rpc.ServeConn(conn) })
}
