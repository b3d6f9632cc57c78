// net/rpc on the codecs of ugorji/go/codec, as a server or a client.
package main

import (
	"flag"
	"fmt"
	"math/big"
	"net"
	"net/rpc"
	"time"

	"github.com/ugorji/go/codec"

	"peers/internal/checks"
	"peers/internal/peer"
	"peers/internal/service"
)

var (
	spec       = flag.Bool("spec", false, "MsgpackSpecRpc in place of GoRpc")
	format     = flag.String("format", "msgpack", "msgpack, ext (msgpack with WriteExt) or cbor")
	indefinite = flag.Bool("indefinite", false, "write CBOR with no lengths")
)

type Base struct{ ID int }

// Named has each way in which this library names a field.
type Named struct {
	Base
	First  string `codec:"first" json:"other"`
	Second string `json:"second"`
	Hidden string `codec:"-"`
}

type Moment struct{ When time.Time }

type Large struct{ N *big.Int }

type Forms struct{}

func (Forms) Name(args Named, reply *string) error { *reply = fmt.Sprintf("%+v", args); return nil }

func (Forms) Moment(args Moment, reply *Moment) error { *reply = args; return nil }

func (Forms) Large(args Large, reply *string) error { *reply = args.N.String(); return nil }

func (Forms) Complex(args complex128, reply *string) error { *reply = fmt.Sprint(args); return nil }

func (Forms) Sum(args []int, reply *int) error {
	for _, n := range args {
		*reply += n
	}
	return nil
}

func handle() codec.Handle {
	if *format == "cbor" {
		return &codec.CborHandle{IndefiniteLength: *indefinite}
	}
	return &codec.MsgpackHandle{WriteExt: *format == "ext"}
}

func main() {
	flag.Parse()
	var codecs codec.Rpc = codec.GoRpc
	if *spec {
		codecs = codec.MsgpackSpecRpc
	}
	if *peer.Dial != "" {
		client := rpc.NewClientWithCodec(codecs.ClientCodec(peer.Connect(), handle()))
		checks.Run(client.Call, "can't find method")
		sent, got := Moment{time.Unix(1700000000, 250_000_000).UTC()}, Moment{}
		peer.Check(client.Call("Forms.Moment", sent, &got))
		checks.Equal("Moment", got.When.UTC(), sent.When)
		fmt.Println("ok")
		return
	}
	peer.Check(rpc.Register(service.Arith{}))
	peer.Check(rpc.Register(service.Test{}))
	peer.Check(rpc.Register(Forms{}))
	peer.Each(peer.Listen(), func(conn net.Conn) { rpc.ServeCodec(codecs.ServerCodec(conn, handle())) })
}
