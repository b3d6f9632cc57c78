// Calls a msgpack server of Orders with each generation of go-msgpack, and prints what it gets as JSON.
// Each call has a connection of its own, so that no earlier one shows the server which generation it is.
package main

import (
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/rpc"
	"os"
	"time"

	msgpack1 "github.com/hashicorp/net-rpc-msgpackrpc"
	msgpack2 "github.com/hashicorp/net-rpc-msgpackrpc/v2"

	"peers/internal/peer"
)

type (
	Line struct {
		Product string `json:"product_id"`
		Count   int
	}
	Order struct {
		ID     int       `json:"id"`
		Placed time.Time `json:"placed_at"`
		Secret string    `json:"-"`
		Lines  []Line
		ByCode map[int]*Line `json:"by_code"`
	}
	// Book has a tag that is the name of another field.
	Book struct {
		Title    string `json:"Name"`
		Name     string `json:"author"`
		Borrower string `json:"borrower"`
	}
	Stamp  struct{ At time.Time }
	Orders struct{}
)

func (Orders) Get(id int, reply *Order) error       { return nil }
func (Orders) Book(id int, reply *Book) error       { return nil }
func (Orders) Lend(line Line, reply *Book) error    { return nil }
func (Orders) Stamp(id int, reply *Stamp) error     { return nil }
func (Orders) Renew(last Stamp, reply *Stamp) error { return nil }

func main() {
	rpc.Register(Orders{})
	generations := map[string]func(io.ReadWriteCloser) *rpc.Client{"v0.5": msgpack1.NewClient, "v2": msgpack2.NewClient}
	results := map[string]any{}
	for generation, newClient := range generations {
		call := func(method string, args, reply any) {
			client := newClient(peer.Must(net.Dial("tcp", os.Args[1])))
			defer client.Close()
			if err := client.Call("Orders."+method, args, reply); err != nil {
				reply = err.Error()
			}
			results[generation+" "+method] = reply
		}
		call("Get", 1, new(Order))
		call("Book", 1, new(Book))
		call("Lend", Line{Product: "lamp"}, new(Book))
		call("Stamp", 1, new(Stamp))
		call("Renew", Stamp{At: time.Unix(1, 0)}, new(Stamp))
	}
	fmt.Printf("%s\n", peer.Must(json.Marshal(results)))
}
