// The Go programs that the benchmarks compare us with. It imports only what such a program would.
//
//	baseline ADDRESS once
//	baseline ADDRESS rows COUNT
//	baseline ADDRESS load CALLS IN_FLIGHT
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

func multiply(client *rpc.Client) (product int) {
	check(client.Call("Arith.Multiply", struct{ A, B int }{7, 8}, &product))
	return product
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
	case "load":
		var left atomic.Int64
		var group sync.WaitGroup
		left.Store(int64(number(3)))
		start := time.Now()
		for range number(4) {
			group.Go(func() {
				for left.Add(-1) >= 0 {
					if multiply(client) != 56 {
						log.Fatal("wrong product")
					}
				}
			})
		}
		group.Wait()
		fmt.Printf("{\"callsPerSecond\":%f}\n", float64(number(3))/time.Since(start).Seconds())
	}
}
