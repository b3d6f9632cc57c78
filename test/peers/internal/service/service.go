// Package service has the methods that every test server offers, whatever its protocol.
package service

import (
	"errors"
	"fmt"
	"net"
	"reflect"
	"sync"
	"time"

	"peers/internal/peer"
)

// Args are two operands.
type Args struct{ A, B int }

type Quotient struct{ Quo, Rem int }

type Arith struct{}

// Multiply returns A times B.
func (Arith) Multiply(args Args, reply *int) error {
	*reply = args.A * args.B
	return nil
}

func (Arith) Divide(args Args, reply *Quotient) error {
	if args.B == 0 {
		return errors.New("divide by zero")
	}
	*reply = Quotient{args.A / args.B, args.A % args.B}
	return nil
}

type Point struct{ Lat, Lon float64 }

type Record struct {
	Name   string
	ID     int64
	Big    uint64
	Ratio  float64
	On     bool
	Tags   []string
	At     Point
	Counts map[string]int
}

type Blob struct {
	Data   []byte
	When   time.Time
	Small  float32
	ByCode map[int]string
	IP     net.IP
	Hash   [2]byte
}

// Stamp has what each codec sends in a form of its own.
type Stamp struct {
	When time.Time
	Hash [2]byte
}

type Tagged struct {
	UserID int    `json:"user_id" msgpack:"uid"`
	Zip    string `json:"zip" msgpack:"zip"`
}

type Key struct{ Key string }

type Text struct{ Text string }

type Nap struct {
	Ms  int
	Key string
}

type Size struct{ N int }

type Row struct {
	ID     int
	Name   string
	Score  float64
	Active bool
	Group  string
}

type Test struct{}

var counts = struct {
	sync.Mutex
	byKey map[string]int
}{byKey: map[string]int{}}

// Bump adds to a counter and returns it.
func Bump(key string, by int) int {
	counts.Lock()
	defer counts.Unlock()
	counts.byKey[key] += by
	return counts.byKey[key]
}

func (Test) Echo(args Record, reply *Record) error { *reply = args; return nil }

func (Test) Fail(args Text, _ *int) error { Bump(args.Text, 1); return errors.New(args.Text) }

func (Test) Count(args Key, reply *int) error { *reply = Bump(args.Key, 1); return nil }

func (Test) Peek(args Key, reply *int) error { *reply = Bump(args.Key, 0); return nil }

func (Test) Connections(_ Key, reply *int) error { *reply = peer.Connections(); return nil }

// Drop counts the call, then closes every connection without replying.
func (Test) Drop(args Key, _ *int) error { Bump(args.Key, 1); peer.DropAll(); return nil }

// Sleep with an Ms of -1 lasts until Count is called with the key "wake:" + Key.
func (Test) Sleep(args Nap, reply *string) error {
	Bump(args.Key, 1)
	for args.Ms == -1 && Bump("wake:"+args.Key, 0) == 0 {
		time.Sleep(2 * time.Millisecond)
	}
	time.Sleep(time.Duration(args.Ms) * time.Millisecond)
	*reply = args.Key
	return nil
}

func (Test) Rows(args Size, reply *[]Row) error {
	*reply = make([]Row, args.N)
	for i := range *reply {
		(*reply)[i] = Row{i + 1, fmt.Sprint("row-", i), float64(i) + 0.25, i%2 == 0, fmt.Sprint("group-", i%16)}
	}
	return nil
}

func (Test) Tag(args Tagged, reply *string) error { *reply = fmt.Sprintf("%+v", args); return nil }

var sampleBlob = Blob{[]byte{0xc0, 0xa8, 0, 0x16}, time.Unix(1700000000, 123456789).UTC(), 0.1, map[int]string{-1: "a", 7: "b"}, net.IPv4(1, 2, 3, 4), [2]byte{1, 0xff}}

func (Test) Blob(_ Key, reply *Blob) error { *reply = sampleBlob; return nil }

// IsBlob reports whether it was given what Blob returns.
func (Test) IsBlob(args Blob, reply *bool) error {
	args.When = args.When.UTC()
	*reply = reflect.DeepEqual(args, sampleBlob)
	return nil
}

// Kinds names the Go type that each value was decoded as.
func (Test) Kinds(args map[string]any, reply *map[string]string) error {
	*reply = map[string]string{}
	for key, value := range args {
		(*reply)[key] = fmt.Sprintf("%T %v", value, value)
	}
	return nil
}

// Method is one of the methods above, for protocols that do not register net/rpc receivers.
type Method struct{ fn reflect.Value }

// All has every method by its full name.
func All() map[string]Method {
	methods := map[string]Method{}
	for _, receiver := range []reflect.Value{reflect.ValueOf(Arith{}), reflect.ValueOf(Test{})} {
		for i := range receiver.NumMethod() {
			methods[receiver.Type().Name()+"."+receiver.Type().Method(i).Name] = Method{receiver.Method(i)}
		}
	}
	return methods
}

// Call runs the method on the argument that decode fills in.
func (m Method) Call(decode func(any) error) (any, error) {
	args, reply := reflect.New(m.fn.Type().In(0)), reflect.New(m.fn.Type().In(1).Elem())
	if err := decode(args.Interface()); err != nil {
		return nil, err
	}
	err, _ := m.fn.Call([]reflect.Value{args.Elem(), reply})[0].Interface().(error)
	return reply.Elem().Interface(), err
}
