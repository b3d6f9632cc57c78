package oracle

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/rpc"
	"net/rpc/jsonrpc"
	"reflect"
	"strings"
	"time"

	msgpack1 "github.com/hashicorp/net-rpc-msgpackrpc"
	msgpack2 "github.com/hashicorp/net-rpc-msgpackrpc/v2"
	rpcxclient "github.com/smallnest/rpcx/client"
	rpcxcodec "github.com/smallnest/rpcx/codec"
	rpcxlog "github.com/smallnest/rpcx/log"
	rpcxprotocol "github.com/smallnest/rpcx/protocol"
	rpcxserver "github.com/smallnest/rpcx/server"
	rpcxshare "github.com/smallnest/rpcx/share"

	"peers/internal/birpcs"
	"peers/internal/peer"
)

// A server is a stock one, with Go's own client for it.
type server struct {
	address string
	dial    func() client
	client  client
}

type client interface {
	Call(method string, args, reply any) error
	Close() error
}

func listen(service any) *server {
	listener := peer.Must(net.Listen("tcp", "127.0.0.1:0"))
	address := listener.Addr().String()
	if *protocol == "rpcx" {
		serveRpcx(listener, service)
		return &server{address: address, dial: func() client { return dialRpcx(address) }}
	}
	if *protocol == "birpc" {
		// Its values are those of gob, so nothing else needs to know.
		*protocol = "gob"
		twoWay := birpcs.Server(service)
		go peer.Each(listener, func(conn net.Conn) {
			defer countPanic(conn)
			twoWay.ServeConn(conn)
		})
		return &server{address: address, dial: func() client { return birpcs.NewClient(peer.Must(net.Dial("tcp", address))) }}
	}
	peer.Check(rpc.Register(service))
	go peer.Each(listener, serveNetRPC)
	return &server{address: address, dial: func() client { return dialNetRPC(peer.Must(net.Dial("tcp", address))) }}
}

// deliver calls with Go's client, and returns what the method got and what the client got back.
func (s *server) deliver(method string, value reflect.Value) (delivered, reply reflect.Value, ok bool) {
	if s.client == nil {
		s.client = s.dial()
	}
	defer func() {
		// A failure, or a panic in an encoder, may leave half a message on the connection.
		if !ok {
			s.client.Close()
			s.client = nil
		}
	}()
	takeSeen()
	reply = reflect.New(value.Type())
	err := s.client.Call(method, value.Addr().Interface(), reply.Interface())
	arrivals, _ := takeSeen()
	if err != nil || len(arrivals) != 1 {
		return delivered, reply, false
	}
	return arrivals[0], reply.Elem(), true
}

// A panic while a connection is read ends a stock server. countPanic counts it, so that the other cases can run.
func countPanic(conn net.Conn) {
	if recover() != nil {
		seen.Lock()
		seen.panics++
		seen.Unlock()
	}
	conn.Close()
}

func serveNetRPC(conn net.Conn) {
	defer countPanic(conn)
	switch *protocol {
	case "jsonrpc":
		rpc.ServeCodec(hangsUp{jsonrpc.NewServerCodec(conn), conn})
	case "msgpack":
		rpc.ServeCodec(hangsUp{msgpack1.NewServerCodec(conn), conn})
	case "msgpack2":
		rpc.ServeCodec(hangsUp{msgpack2.NewServerCodec(conn), conn})
	default:
		rpc.ServeConn(conn)
	}
}

// hangsUp ends the connection when a reply cannot be encoded, as the gob codec does by itself.
type hangsUp struct {
	rpc.ServerCodec
	conn io.Closer
}

func (h hangsUp) WriteResponse(header *rpc.Response, body any) (err error) {
	defer func() {
		if recover() != nil || err != nil {
			h.conn.Close()
		}
	}()
	return h.ServerCodec.WriteResponse(header, body)
}

func dialNetRPC(conn net.Conn) client {
	switch *protocol {
	case "jsonrpc":
		return jsonrpc.NewClient(conn)
	case "msgpack":
		return msgpack1.NewClient(conn)
	case "msgpack2":
		return msgpack2.NewClient(conn)
	}
	return rpc.NewClient(conn)
}

// survivingCodec turns a panic into an error. rpcx's client decodes in a goroutine of its own, and its decoder
// panics on some replies, such as one that names an interface field twice.
type survivingCodec struct{ rpcxcodec.MsgpackCodec }

func (c survivingCodec) Decode(data []byte, value any) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			seen.Lock()
			defer seen.Unlock()
			seen.panics++
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	return c.MsgpackCodec.Decode(data, value)
}

// serveRpcx gives each method the context and the pointer that rpcx wants.
func serveRpcx(listener net.Listener, service any) {
	rpcxlog.SetDummyLogger()
	rpcxshare.RegisterCodec(rpcxprotocol.MsgPack, survivingCodec{})
	s := rpcxserver.NewServer()
	for method, function := range reflect.ValueOf(service).Methods() {
		pointer := function.Type().In(1)
		in := []reflect.Type{reflect.TypeFor[context.Context](), pointer, pointer}
		adapted := reflect.MakeFunc(
			reflect.FuncOf(in, []reflect.Type{reflect.TypeFor[error]()}, false),
			func(args []reflect.Value) []reflect.Value {
				return function.Call([]reflect.Value{args[1].Elem(), args[2]})
			})
		peer.Check(s.RegisterFunctionName(reflect.TypeOf(service).Name(), method.Name, adapted.Interface(), ""))
	}
	go s.ServeListener("tcp", listener)
}

type rpcxClient struct{ *rpcxclient.Client }

func dialRpcx(address string) client {
	c := rpcxclient.NewClient(rpcxclient.DefaultOption)
	peer.Check(c.Connect("tcp", address))
	return rpcxClient{c}
}

func (c rpcxClient) Call(method string, args, reply any) error {
	// The client encodes in a goroutine of its own, where a panic could not be recovered.
	if _, err := (rpcxcodec.MsgpackCodec{}).Encode(args); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	path, name, _ := strings.Cut(method, ".")
	return c.Client.Call(ctx, path, name, args, reply)
}
