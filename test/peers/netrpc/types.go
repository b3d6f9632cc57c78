package main

import (
	"encoding/gob"
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"net"
	"net/netip"
	"net/rpc"
	"net/url"
	"reflect"
	"time"

	"github.com/google/uuid"

	"peers/internal/peer"
	"peers/internal/service"
)

type (
	Grade  uint8
	Level  int16
	Matrix [][]float64
	Tree   map[string]Tree
	Shape  interface{ Area() float64 }
	Circle struct{ R float64 }
	Group  struct{ Shapes []Shape }
	Secret struct{ text string }
	Hidden struct{ X int }
	Base   struct{ ID uint16 }
	Node   struct {
		Value       int8
		Left, Right *Node
	}
)

func (c Circle) Area() float64 { return c.R * c.R * math.Pi }
func (*Group) Area() float64   { return 0 }

func (s Secret) GobEncode() ([]byte, error)   { return []byte(s.text), nil }
func (s *Secret) GobDecode(data []byte) error { s.text = string(data); return nil }

// Person has fields that are easy to misspell.
type Person struct {
	Base
	UserID   int
	HomeURL  string // Where they live online.
	Zip      string
	Grade    Grade
	Levels   []Level
	Wait     time.Duration
	Limit    *int
	Friend   *Person
	Shape    Shape
	Extra    any
	Ratio    float32
	Data     []byte
	Url, URL string
}

type (
	Meta struct {
		ID   Level
		Name string
	}
	ByValue   struct{ Meta }
	ByPointer struct{ *Meta }
	// Strict panics on bytes that it did not write.
	Strict struct{ n byte }
	Odd    struct {
		M   map[Strict]Grade
		Raw json.RawMessage
		Num json.Number
	}
)

func (s Strict) MarshalBinary() ([]byte, error)     { return []byte{s.n}, nil }
func (s *Strict) UnmarshalBinary(data []byte) error { s.n = data[0]; return nil }

func (Types) ByValue(args ByValue, reply *string) error     { return show(args, reply) }
func (Types) ByPointer(args ByPointer, reply *string) error { return show(args, reply) }
func (Types) Odd(args Odd, reply *string) error {
	*reply = fmt.Sprint(args.M, " ", string(args.Raw), " ", args.Num)
	return nil
}

// Everything has a field of each kind that gob can send.
type Everything struct {
	Min      int64
	Max      uint64
	Floats   []float64
	Complex  complex128
	Text     string
	NotUTF8  string
	Bytes    []byte
	Array    [3]uint8
	Times    []time.Time
	NoTime   time.Time
	Wait     time.Duration
	Big      *big.Int
	Rat      *big.Rat
	Float    *big.Float
	URL      *url.URL
	Addr     netip.Addr
	IP       net.IP
	UUID     uuid.UUID
	Secret   Secret
	Grades   []Grade
	Matrix   Matrix
	Tree     Tree
	ByInt    map[int]string
	ByBool   map[bool]float64
	ByPoint  map[service.Point]service.Point
	ByAny    map[any]int
	NilMap   map[string]int
	NilSlice []int
	Node     *Node
	NilNode  *Node
	Shapes   []Shape
	Anys     []any
}

func everything() Everything {
	point := service.Point{Lat: 1}
	return Everything{
		Min: math.MinInt64, Max: math.MaxUint64,
		Floats:  []float64{2, 1e21, 1.2345678901234567e20, 5e-324, math.Inf(-1), math.Copysign(0, -1)},
		Complex: 1 - 2i, Text: "\ufeffé\x1b[2J\u009b", NotUTF8: "a\xff", Bytes: []byte{0, 255}, Array: [3]uint8{1, 2, 3},
		Times: []time.Time{time.Unix(1, 1).UTC(), time.Unix(1e9, 0).In(time.FixedZone("", -5400)), time.Unix(0, 0).In(time.FixedZone("", 3661))},
		Wait:  1500 * time.Millisecond,
		Big:   new(big.Int).Lsh(big.NewInt(-1), 100), Rat: big.NewRat(-1, 3), Float: big.NewFloat(1.5),
		URL: &url.URL{Scheme: "https", Host: "example.com", Path: "/a"}, Addr: netip.MustParseAddr("2001:db8::1"), IP: net.IP{10, 0, 0, 1},
		UUID: uuid.UUID{15: 1}, Secret: Secret{"hi"}, Grades: []Grade{1, 200}, Matrix: Matrix{{1, 2}, {3}}, Tree: Tree{"a": {"b": {}}},
		ByInt: map[int]string{-1: "a", 10: "b"}, ByBool: map[bool]float64{true: 1}, ByPoint: map[service.Point]service.Point{point: point},
		ByAny: map[any]int{1: 1}, Node: &Node{1, &Node{Value: 2}, nil},
		Shapes: []Shape{Circle{2}, &Group{[]Shape{Circle{1}, nil}}},
		Anys:   []any{1, 2.0, "s", true, nil, []byte{1}, []string{"a"}, []any{1}, map[string]any{"$type": "x", "$value": 1}, 1i, math.Inf(1), time.Unix(5, 0).UTC()},
	}
}

type Types struct{}

func (Types) Everything(_ struct{}, reply *Everything) error { *reply = everything(); return nil }

// Differences names the fields that are not as Everything returned them.
func (Types) Differences(args Everything, reply *[]string) error {
	got, want := reflect.ValueOf(args), reflect.ValueOf(everything())
	for i := range got.NumField() {
		a, b := got.Field(i).Interface(), want.Field(i).Interface()
		if _, isTimes := a.([]time.Time); isTimes || got.Type().Field(i).Name == "Floats" {
			a, b = fmt.Sprint(a), fmt.Sprint(b)
		}
		if !reflect.DeepEqual(a, b) {
			*reply = append(*reply, got.Type().Field(i).Name)
		}
	}
	return nil
}

// Unregistered returns what gob cannot encode, which makes the server hang up.
func (Types) Unregistered(_ int, reply *[]any) error { *reply = []any{Hidden{1}}; return nil }

// Person counts the call and shows what it got.
func (Types) Person(args Person, reply *string) error { return show(args, reply) }

func (Types) Node(args *Node, reply *string) error     { return show(args, reply) }
func (Types) Any(args any, reply *string) error        { *reply = fmt.Sprintf("%#v", args); return nil }
func (Types) Grade(args Grade, reply *string) error    { return show(args, reply) }
func (Types) Levels(args []Level, reply *string) error { return show(args, reply) }
func (Types) Time(args time.Time, reply *string) error { return show(args, reply) }
func (Types) Big(args *big.Int, reply *big.Int) error  { reply.Set(args); return nil }
func (Types) Bytes(args []byte, reply *[]byte) error   { *reply = args; return nil }
func (Types) Text(args string, reply *string) error    { *reply = args; return nil }
func (Types) Ids(args map[Level]uuid.UUID, r *int) error {
	*r = len(args)
	return show(args, new(string))
}

func show(args any, reply *string) error {
	service.Bump("shown", 1)
	text, err := json.Marshal(args)
	*reply = string(text)
	return err
}

func registerTypes() {
	for _, value := range []any{Circle{}, &Group{}, []any{}, map[string]any{}, time.Time{}} {
		gob.Register(value)
	}
	peer.Check(rpc.Register(Types{}))
}
