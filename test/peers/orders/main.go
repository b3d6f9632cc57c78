// A server whose arguments have enums, and fields with names that a short list would not guess.
package main

import (
	"context"
	"flag"
	"fmt"
	"io/fs"
	"net/rpc"
	"net/rpc/jsonrpc"
	"sync/atomic"
	"time"

	msgpack "github.com/hashicorp/net-rpc-msgpackrpc"
	rpcxlog "github.com/smallnest/rpcx/log"
	rpcx "github.com/smallnest/rpcx/server"

	"peers/internal/peer"
)

var (
	codec  = flag.String("codec", "gob", "gob, jsonrpc, msgpack or rpcx")
	serial = flag.Bool("serial", false, "serve one connection at a time")
	runs   atomic.Int64
)

// State is how far an order has come.
type State int

const (
	_ State = iota
	// StatePending waits for payment.
	StatePending
	StateOnHold
	StateShipped = StateOnHold + 8
	numStates    = StateShipped + 1
)

type Access uint16

const (
	Read Access = 1 << iota
	Write
	All = Read | Write
)

// Phase has none of State's constants.
type Phase State

type Colour string

const Red Colour = "r\x65d"

// Speed reads its own text, in which Fast is not the constant of that name.
type Speed int

const Fast Speed = 1

func (s *Speed) UnmarshalText(text []byte) error {
	*s = Speed(len(text))
	return nil
}

type Order struct {
	State  State
	Past   []State
	Rights map[State]Access
	Phase  Phase
	Colour Colour
	Speed  Speed
	Month  time.Month
	Mode   fs.FileMode
}

type Origin struct{ Hostname string }

type Parcel struct {
	Checksum     uint32
	Hops         []struct{ Gateway string }
	MaxRetries   int
	Organization struct {
		Location struct{ Latitude float64 }
	}
	Wobbliness int
	*Origin
}

type Orders struct{}

func (Orders) Show(order Order, shown *string) error {
	*shown = fmt.Sprintf("%v %v %v %v %d %d %d", order.State, order.Past, order.Rights, order.Colour,
		order.Speed, order.Month, order.Mode)
	return nil
}

func (Orders) Next(state State, next *State) error {
	*next = state + 1
	return nil
}

func (Orders) Send(_ Parcel, total *int64) error {
	*total = runs.Add(1)
	return nil
}

func (Orders) Connections(_ struct{}, count *int) error {
	*count = peer.Connections()
	return nil
}

func main() {
	flag.Parse()
	listener := peer.Listen()
	if *codec == "rpcx" {
		rpcxlog.SetDummyLogger()
		server := rpcx.NewServer()
		peer.Check(server.RegisterFunctionName("Orders", "Show", func(_ context.Context, order *Order, shown *string) error {
			return Orders{}.Show(*order, shown)
		}, ""))
		peer.Check(server.ServeListener("tcp", listener))
	}
	peer.Check(rpc.Register(Orders{}))
	for {
		conn := peer.Must(listener.Accept())
		switch {
		case *serial:
			rpc.ServeConn(conn)
		case *codec == "jsonrpc":
			go jsonrpc.ServeConn(conn)
		case *codec == "msgpack":
			go rpc.ServeCodec(msgpack.NewServerCodec(conn))
		default:
			go rpc.ServeConn(conn)
		}
	}
}
