// A service with the types that JSON alone cannot give. As a client, it prints each reply as Go holds it.
package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"math/big"
	"net"
	"net/rpc"
	"net/rpc/jsonrpc"
	"net/url"
	"sync/atomic"
	"time"

	"peers/internal/peer"
)

var useJSON = flag.Bool("json", false, "speak JSON-RPC 1.0")

type Query struct {
	ID       uint `json:"order_id"`
	Password string
	Limit    *int
}

type Order struct {
	ID       uint `json:"order_id"`
	Placed   time.Time
	Shipped  *time.Time
	Wait     time.Duration
	Receipt  []byte
	Price    float64
	Discount *int
	Total    *big.Int
	From     net.IP
}

type Shop struct{}

var tickets atomic.Int64

func (Shop) Get(query Query, reply *Order) error {
	if query.ID == 0 {
		return fmt.Errorf("no order for %s", query.Password)
	}
	*reply = Order{
		ID: query.ID, Placed: time.Date(2024, 5, 6, 7, 8, 9, 0, time.UTC), Wait: 90 * time.Second,
		Receipt: []byte{0, 255}, Price: 2, Total: big.NewInt(1 << 40), From: net.IPv4(10, 0, 0, 1),
	}
	return nil
}

type Ticket struct {
	Number int
	Desk   string
}

func (Shop) Ticket(desk string, reply *Ticket) error {
	*reply = Ticket{int(tickets.Add(1)), desk}
	return nil
}

func (Shop) HasLimit(query Query, reply *bool) error { *reply = query.Limit != nil; return nil }

func (Shop) Home(_ int, reply *url.URL) error { reply.Host = "shop.test"; return nil }

func main() {
	flag.Parse()
	if *peer.Dial != "" {
		runClient()
		return
	}
	peer.Check(rpc.Register(Shop{}))
	peer.Each(peer.Listen(), func(conn net.Conn) {
		if *useJSON {
			jsonrpc.ServeConn(conn)
		} else {
			rpc.ServeConn(conn)
		}
	})
}

func runClient() {
	newClient := rpc.NewClient
	if *useJSON {
		newClient = jsonrpc.NewClient
	}
	client := newClient(peer.Connect())
	show := func(method string, args, reply any) {
		if err := client.Call(method, args, reply); err != nil {
			reply = err.Error()
		}
		fmt.Println(string(peer.Must(json.Marshal(reply))))
	}
	show("Shop.Get", Query{ID: 7, Password: "hunter2"}, new(Order))
	show("Shop.Get", Query{Password: "hunter2"}, new(Order))
	show("Shop.Ticket", "front", new(Ticket))
	show("Shop.Ticket", "front", new(Ticket))
	show("Shop.HasLimit", Query{ID: 1}, new(bool))
}
