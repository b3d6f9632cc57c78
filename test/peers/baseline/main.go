// The Go programs that the benchmarks compare us with. It imports only what such a program would.
//
//	baseline ADDRESS once
//	baseline ADDRESS rows COUNT
//	baseline ADDRESS goroutines CALLS IN_FLIGHT
//	baseline ADDRESS window CALLS IN_FLIGHT
package main

import (
	"encoding/json"
	"fmt"
	"log"
	"net/rpc"
	"os"
	"strconv"
	"sync"
	"sync/atomic"
	"time"
)

type Row struct {
	ID     int
	Name   string
	Score  float64
	Active bool
	Group  string
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func number(index int) int {
	n, err := strconv.Atoi(os.Args[index])
	check(err)
	return n
}

type Args struct{ A, B int }

func multiply(client *rpc.Client) (product int) {
	check(client.Call("Arith.Multiply", Args{7, 8}, &product))
	return product
}

func checkProduct(product int) {
	if product != 56 {
		log.Fatal("wrong product")
	}
}

// goroutines has a goroutine for each call in flight.
func goroutines(client *rpc.Client, calls, inFlight int) {
	var left atomic.Int64
	var group sync.WaitGroup
	left.Store(int64(calls))
	for range inFlight {
		group.Go(func() {
			for left.Add(-1) >= 0 {
				checkProduct(multiply(client))
			}
		})
	}
	group.Wait()
}

// window keeps the calls going from one goroutine, and starts one whenever one ends.
func window(client *rpc.Client, calls, inFlight int) {
	done := make(chan *rpc.Call, inFlight)
	started := 0
	for ended := range calls {
		for ; started < calls && started-ended < inFlight; started++ {
			client.Go("Arith.Multiply", Args{7, 8}, new(int), done)
		}
		call := <-done
		check(call.Error)
		checkProduct(*call.Reply.(*int))
	}
}

func printRate(client *rpc.Client, load func(client *rpc.Client, calls, inFlight int)) {
	calls, inFlight := number(3), number(4)
	start := time.Now()
	load(client, calls, inFlight)
	fmt.Printf("{\"callsPerSecond\":%f}\n", float64(calls)/time.Since(start).Seconds())
}

func main() {
	client, err := rpc.Dial("tcp", os.Args[1])
	check(err)
	switch os.Args[2] {
	case "once":
		fmt.Println(multiply(client))
	case "rows":
		var rows []Row
		check(client.Call("Test.Rows", struct{ N int }{number(3)}, &rows))
		check(json.NewEncoder(os.Stdout).Encode(rows))
	case "goroutines":
		printRate(client, goroutines)
	case "window":
		printRate(client, window)
	default:
		log.Fatal("unknown work: ", os.Args[2])
	}
}
