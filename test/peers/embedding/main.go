// A service whose arguments embed pointers. Gob's decoder panics on a promoted field that comes without its struct.
package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"net"
	"net/rpc"
	"net/rpc/jsonrpc"
	"net/url"
	"time"

	"peers/internal/peer"
)

var useJSON = flag.Bool("json", false, "speak JSON-RPC 1.0")

type BaseRequest struct {
	RequestID string `json:"request_id"`
}

type Audit struct {
	*BaseRequest
	Reason string `json:"why"`
}

type Customer struct{ Name, Email string }

type Update struct {
	*Audit
	Name string
	// It looks embedded, and shares Name with Update.
	Customer *Customer
	Timeout  time.Duration
	Callback *url.URL
	Payload  json.RawMessage
	// JSON has no form for these keys.
	Options map[bool]string `json:",omitempty"`
}

type Batch struct{ Items []Update }

type Page[T any] struct{ Items []T }

type State uint8

const (
	StateNew State = iota
	StatePaid
)

type Store struct{}

func (Store) States(states []State, got *string) error { *got = fmt.Sprint(states); return nil }

func (Store) Update(update Update, got *string) error {
	*got = string(peer.Must(json.Marshal(update)))
	return nil
}

func (Store) Batch(batch Batch, page *Page[Update]) error { page.Items = batch.Items; return nil }

func main() {
	flag.Parse()
	peer.Check(rpc.Register(Store{}))
	peer.Each(peer.Listen(), func(conn net.Conn) {
		if *useJSON {
			jsonrpc.ServeConn(conn)
		} else {
			rpc.ServeConn(conn)
		}
	})
}
