// Command unlisted is a net/rpc server with no list of its own, which registers services in every usual way.
package main

import (
	"flag"
	"net"
	"net/rpc"
	"net/rpc/jsonrpc"
	"sync/atomic"

	"peers/internal/peer"
)

var (
	useJSON = flag.Bool("json", false, "speak JSON-RPC")
	name    = flag.String("name", "Billing", "what to register BillingService as")
	admin   = flag.Bool("admin", false, "register Admin too")
)

var runs atomic.Int64

type Order struct {
	Zorblax  string `json:"zorblax"`
	Quantity uint8
}

type Invoice struct{ Cents int64 }

// Shop is registered under its own name.
type Shop struct{}

func (*Shop) Place(order Order, placed *Order) error {
	runs.Add(1)
	*placed = order
	return nil
}

// Runs tells how many other calls have reached a method.
func (*Shop) Runs(_ struct{}, count *int64) error {
	*count = runs.Load()
	return nil
}

// stockKeeper is registered under a constant.
type stockKeeper struct{}

func (stockKeeper) Count(item string, count *int) error { runs.Add(1); return nil }

// BillingService is registered under a variable.
type BillingService struct{}

func (BillingService) Pay(invoice Invoice, paid *bool) error { runs.Add(1); return nil }

// Admin is registered only now and then.
type Admin struct{}

func (Admin) Reset(all bool, done *bool) error { runs.Add(1); return nil }

// Cache looks like a service, and is none.
type Cache struct{}

func (Cache) Load(key string, into *Order) error { return nil }

// Kept holds a Cache, so that the linker keeps its methods.
var Kept any

func main() {
	flag.Parse()
	Kept = Cache{}
	peer.Check(rpc.Register(new(Shop)))
	peer.Check(rpc.RegisterName("Stock", stockKeeper{}))
	peer.Check(rpc.RegisterName(*name, BillingService{}))
	if *admin {
		peer.Check(rpc.Register(Admin{}))
	}
	peer.Each(peer.Listen(), func(conn net.Conn) {
		if *useJSON {
			jsonrpc.ServeConn(conn)
		} else {
			rpc.ServeConn(conn)
		}
	})
}
