// Package checks is what every Go client asks of our server.
package checks

import (
	"fmt"
	"log"
	"math"
	"os"
	"reflect"
	"strings"
	"sync"
	"time"

	"peers/internal/peer"
	"peers/internal/service"
)

// Call makes one call.
type Call func(method string, args, reply any) error

// Equal ends the program unless got is want.
func Equal(what string, got, want any) {
	if !reflect.DeepEqual(got, want) {
		log.Printf("%s: got %.300s, want %.300s", what, fmt.Sprintf("%#v", got), fmt.Sprintf("%#v", want))
		os.Exit(1)
	}
}

// Fails ends the program unless err has the text.
func Fails(what string, err error, text string) {
	if err == nil || !strings.Contains(err.Error(), text) {
		Equal(what, err, text)
	}
}

// Run checks replies, errors and concurrent calls. notFound is the protocol's text for Arith.Nope.
func Run(call Call, notFound string) {
	var quotient service.Quotient
	peer.Check(call("Arith.Divide", service.Args{A: 17, B: 5}, &quotient))
	Equal("Divide", quotient, service.Quotient{Quo: 3, Rem: 2})
	Fails("Divide by zero", call("Arith.Divide", service.Args{A: 1}, &quotient), "divide by zero")
	Fails("an unknown method", call("Arith.Nope", service.Args{A: 1}, &quotient), notFound)
	Fails("a non-ASCII error", call("Test.Fail", service.Text{Text: "échec 失敗"}, new(int)), "échec 失敗")

	sent := service.Record{
		Name: "né 世界 " + strings.Repeat("x", 70000), ID: math.MinInt64, Big: math.MaxUint64, Ratio: 2, On: true,
		Tags: []string{"a", ""}, At: service.Point{Lat: -1.5}, Counts: map[string]int{"__proto__": 1},
	}
	var got service.Record
	peer.Check(call("Test.Echo", sent, &got))
	Equal("Echo", got, sent)

	var stamp string
	peer.Check(call("Test.Stamp", service.Stamp{When: time.Unix(1e9, 0).UTC(), Hash: [2]byte{1, 0xff}}, &stamp))
	Equal("Stamp", stamp, "2001-09-09T01:46:40Z 1,255")
	var hash [2]byte
	peer.Check(call("Test.Hash", service.Key{}, &hash))
	Equal("Hash", hash, [2]byte{1, 0xff})

	var group sync.WaitGroup
	for i := range 50 {
		group.Go(func() {
			var product int
			peer.Check(call("Arith.Multiply", service.Args{A: i, B: 3}, &product))
			Equal("Multiply", product, i*3)
		})
	}
	group.Wait()
}
