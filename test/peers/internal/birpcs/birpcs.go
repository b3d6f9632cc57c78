// Package birpcs serves net/rpc's receivers with cgrates/birpc, whose methods take a context first.
package birpcs

import (
	"net"
	"reflect"

	"github.com/cgrates/birpc"
	"github.com/cgrates/birpc/context"

	"peers/internal/peer"
)

// stand is the receiver of every adapted service, since birpc makes a service only from one of its own kind.
type stand struct{}

func (stand) In(*context.Context, int, *int) error { return nil }

// newService is called through a variable, so that the programs that use this package are not seen to serve stand.
var newService = birpc.NewService

// Server serves the receivers, each under its type's name.
func Server(receivers ...any) *birpc.BirpcServer {
	server := birpc.NewBirpcServer()
	for _, receiver := range receivers {
		peer.Check(server.Register(Adapt(receiver)))
	}
	return server
}

// Client calls as net/rpc's does.
type Client struct{ *birpc.BirpcClient }

func NewClient(conn net.Conn) Client { return Client{birpc.NewBirpcClient(conn)} }

func (c Client) Call(method string, args, reply any) error {
	return c.BirpcClient.Call(context.Background(), method, args, reply)
}

// Adapt gives each method of the receiver the context that birpc wants.
func Adapt(receiver any) *birpc.Service {
	service := peer.Must(newService(stand{}, reflect.TypeOf(receiver).Name(), true))
	clear(service.Methods)
	for method, function := range reflect.ValueOf(receiver).Methods() {
		args, reply := function.Type().In(0), function.Type().In(1)
		in := []reflect.Type{reflect.TypeFor[stand](), reflect.TypeFor[*context.Context](), args, reply}
		method.Func = reflect.MakeFunc(
			reflect.FuncOf(in, []reflect.Type{reflect.TypeFor[error]()}, false),
			func(given []reflect.Value) []reflect.Value { return function.Call(given[2:]) })
		service.Methods[method.Name] = &birpc.MethodType{Method: method, ArgType: args, ReplyType: reply}
	}
	return service
}
