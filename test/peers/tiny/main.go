// Command tiny has the types of a server and none of its networking, so that it is quick to build for any system.
package main

import (
	"encoding/gob"
	"fmt"
	"os"
	"reflect"
	"time"
)

// Level is how loud an entry is.
type Level int8

const (
	Quiet Level = iota
	Loud
)

type Labels map[string][]uint16

func (*Labels) UnmarshalText([]byte) error { return nil }

type Box[T any] struct{ Item T }

type Raw[T any] struct{ time.Time }

func (*Raw[T]) UnmarshalJSON([]byte) error { return nil }

// Stamp has every decoding method of time.Time by promotion, but for one of its own.
type Stamp struct{ time.Time }

func (*Stamp) UnmarshalJSON([]byte) error { return nil }

type Later struct{ *Stamp }

type Base struct{ ID uint32 }

type hidden struct{ Promoted float32 }

// Entry is one line of a journal.
type Entry struct {
	*Base
	hidden
	// Title says what happened.
	Title   string `json:"title,omitempty"`
	Level   Level
	Digest  [4]byte
	Body    []byte
	Labels  Labels
	Waits   Box[[]time.Duration]
	Raw     Raw[int]
	At      Later
	Next    *Entry
	Inline  struct{ Ratio complex64 }
	Any     any
	Shape   fmt.Stringer
	Done    chan bool
	private int
}

type Circle struct{ Radius *int }

type Square struct{ Side int }

type Line struct{ Length int }

type Dot struct{ X int }

type Journal struct{}

// Add appends an entry.
func (*Journal) Add(entry *Entry, count *int64) error { return nil }

func (Journal) Find(titles []string, found *map[string]Entry) error { return nil }

func (Journal) NoReply(title string, count int) error { return nil }

func (Journal) NoError(title string, count *int) {}

func main() {
	gob.Register(Circle{})
	gob.RegisterName("four-sides", &Square{})
	for _, value := range []any{&Line{}, Dot{}} {
		gob.Register(value)
	}
	// This use of reflect makes the linker keep every exported method, as net/rpc's does.
	fmt.Println(reflect.TypeOf(&Journal{}).Method(len(os.Args)).Name)
}
