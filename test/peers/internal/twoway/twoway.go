// Package twoway has what the qtalk and duplex peers share; their modules have the same shape but not the same types.
package twoway

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"net"
	"reflect"
	"time"

	"peers/internal/checks"
	"peers/internal/peer"
	"peers/internal/service"
)

var Over = flag.String("over", "", "ws or stdio")

// Channel is a call that has been continued.
type Channel interface {
	io.ReadWriteCloser
	CloseWrite() error
}

// Exchange is a handler's view of one call.
type Exchange struct {
	Receive  func(any) error
	Return   func(any) error
	Continue func(any) Channel
	Send     func(any) error
	CallBack checks.Call
}

// Answer is a caller's view of a call that was continued.
type Answer struct {
	Receive, Send func(any) error
	Channel       Channel
}

// Handlers are the shared service, whose one argument comes in a list, and those that use the channel.
func Handlers() map[string]func(Exchange) {
	handlers := map[string]func(Exchange){"count": count, "double": double, "pipe": pipe, "sum": sum, "askBack": askBack, "user": user}
	for name, method := range service.All() {
		handlers[name] = func(e Exchange) {
			reply, err := method.Call(func(args any) error {
				list := reflect.New(reflect.ArrayOf(1, reflect.TypeOf(args).Elem()))
				err := e.Receive(list.Interface())
				reflect.ValueOf(args).Elem().Set(list.Elem().Index(0))
				return err
			})
			if err != nil {
				reply = err
			}
			e.Return(reply)
		}
	}
	return handlers
}

// Functions take positional parameters.
var Functions = map[string]any{
	"add":   func(a, b float64) float64 { return a + b },
	"whole": func(n int) int { return n },
	"year":  func(args struct{ When time.Time }) int { return args.When.Year() },
	"fail":  func(text string) error { return errors.New(text) },
}

// user takes one struct as it is, not in a list.
func user(e Exchange) {
	var args struct {
		UserID int `json:"user_id"`
		Since  time.Time
	}
	if err := e.Receive(&args); err != nil {
		e.Return(err)
		return
	}
	e.Return([]int{args.UserID, args.Since.Year()})
}

func count(e Exchange) {
	var limit []int
	e.Receive(&limit)
	defer e.Continue("start").Close()
	for i := 1; i <= limit[0]; i++ {
		if e.Send(i) != nil {
			service.Bump("cancelled", 1)
			return
		}
	}
}

func double(e Exchange) {
	e.Receive(new(any))
	defer e.Continue(nil).Close()
	for n := 0; e.Receive(&n) == nil; {
		e.Send(n * 2)
	}
}

func pipe(e Exchange) {
	e.Receive(new(any))
	channel := e.Continue(nil)
	defer channel.Close()
	io.Copy(channel, channel)
}

// sum adds the values that follow its argument.
func sum(e Exchange) {
	e.Receive(new(any))
	total := 0
	for n := 0; e.Receive(&n) == nil; {
		total += n
	}
	e.Return(total)
}

func askBack(e Exchange) {
	e.Receive(new(any))
	var total int
	if err := e.CallBack("add", []int{20, 22}, &total); err != nil {
		e.Return(err)
		return
	}
	e.Return(total)
}

// FreeAddress is for a library that insists on opening its own listener.
func FreeAddress() string {
	listener := peer.Must(net.Listen("tcp", "127.0.0.1:0"))
	defer listener.Close()
	return listener.Addr().String()
}

// Check calls our server: unary calls, streams both ways, 16 MiB of bytes, and a call back.
func Check(call func(method string, args, reply any) (Answer, error)) {
	unary := func(method string, args, reply any) error { _, err := call(method, args, reply); return err }
	checks.Run(func(method string, args, reply any) error { return unary(method, []any{args}, reply) }, "not found: /Arith/Nope")
	var n int
	peer.Check(unary("/add", []int{2, 3}, &n))
	checks.Equal("add", n, 5)
	checks.Fails("too few", unary("add", []int{2}, &n), "too few arguments")
	peer.Check(unary("askBack", nil, &n))
	checks.Equal("a call back", n, 42)

	var got []int
	for answer := peer.Must(call("count", []int{3}, new(any))); answer.Receive(&n) == nil; {
		got = append(got, n)
	}
	checks.Equal("a stream", got, []int{1, 2, 3})

	broken := peer.Must(call("countThenFail", nil, new(any)))
	peer.Check(broken.Receive(&n))
	checks.Equal("a stream that fails", broken.Receive(&n), io.ErrUnexpectedEOF)

	doubler := peer.Must(call("double", nil, new(any)))
	peer.Check(doubler.Send(21))
	peer.Check(doubler.Receive(&n))
	checks.Equal("a two-way stream", n, 42)
	doubler.Channel.Close()

	sent := bytes.Repeat([]byte("0123456789abcde\xff"), 1<<20)
	channel := peer.Must(call("pipe", nil, new(any))).Channel
	go func() {
		peer.Must(channel.Write(sent))
		peer.Check(channel.CloseWrite())
	}()
	checks.Equal("16 MiB", bytes.Equal(peer.Must(io.ReadAll(channel)), sent), true)
	log.SetOutput(io.Discard)
	fmt.Println("ok")
}
