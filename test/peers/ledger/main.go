// A service that can be changed in one way at a time, to show that a check notices. As a client, it makes a few calls.
package main

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"net"
	"net/rpc"
	"net/rpc/jsonrpc"
	"strings"
	"sync/atomic"
	"time"

	msgpack "github.com/hashicorp/net-rpc-msgpackrpc/v2"

	"peers/internal/peer"
)

var (
	codec  = flag.String("codec", "gob", "gob, jsonrpc or msgpack")
	change = flag.String("change", "", "how this build differs from the first")
)

type State int

const (
	Open State = iota
	Held
	Closed
)

type Audit struct {
	Author string `json:"written_by"`
}

type Line struct {
	Item  string
	Cents int64
}

type Account struct {
	Audit
	ID        int64
	St        State     `json:"state"`
	CreatedAt time.Time `json:"created_at"`
	Data      []byte
	Lines     []Line
	Labels    map[string]string
}

type Entry struct {
	Term    int
	Command string
}

type Request struct {
	Leader       string
	LeaderCommit int `json:"leader_commit"`
	Entries      []Entry
}

type Login struct {
	User     string
	Password string
	APIKey   string `json:"api_key"`
	Second   string `json:"otp"`
}

type Ledger struct{}

var appended atomic.Int64

func (Ledger) Get(id int64, reply *Account) error {
	*reply = Account{
		Audit: Audit{"ada"}, ID: id, St: Held, CreatedAt: time.Date(2024, 5, 6, 7, 8, 9, 0, time.UTC), Data: []byte("hello"),
		Lines: []Line{{"tea", 250}, {"jam", 1 << 53}}, Labels: map[string]string{"env": "prod", "$gt": "a"},
	}
	switch *change {
	case "state":
		reply.St = Closed
	case "zero":
		reply.St = Open
	case "promoted":
		reply.Author = "bob"
	case "nanosecond":
		reply.CreatedAt = reply.CreatedAt.Add(1)
	case "zone":
		reply.CreatedAt = reply.CreatedAt.In(time.FixedZone("", 3600))
	case "bytes":
		reply.Data = []byte("help")
	case "digit":
		reply.Lines[1].Cents++
	case "shorter":
		reply.Lines = reply.Lines[:1]
	case "order":
		reply.Lines[0], reply.Lines[1] = reply.Lines[1], reply.Lines[0]
	case "key":
		reply.Labels["debug"] = "on"
	case "nil":
		reply.Labels = nil
	case "error":
		return errors.New("no such account")
	}
	return nil
}

// Mark has the shape that a recording gives to what was redacted.
func (Ledger) Mark(_ int, reply *map[string]bool) error {
	*reply = map[string]bool{"$redacted": *change != "mark"}
	return nil
}

func (Ledger) Repeat(count int, reply *string) error { *reply = strings.Repeat("x", count); return nil }

func (Ledger) Append(_ Request, reply *bool) error { appended.Add(1); *reply = true; return nil }

func (Ledger) Appended(_ int, reply *int64) error { *reply = appended.Load(); return nil }

func (Ledger) Login(login Login, reply *string) error {
	if login.Password == "" {
		return errors.New("no password")
	}
	*reply = "welcome"
	return nil
}

type Note struct {
	Audit
	Lines []Line
	Extra json.RawMessage `json:"extra"`
}

func (Ledger) Note(_ Note, reply *Note) error {
	*reply = Note{Audit{"ada"}, []Line{{"tea", 250}, {"jam", 3}}, json.RawMessage(`{"inner":{"n":1},"tags":["a"]}`)}
	return nil
}

// Token gives a secret, and quotes the one that it refuses.
func (Ledger) Token(login Login, reply *Login) error {
	if login.User != "ada" {
		return fmt.Errorf("no user %s with the password %q", login.User, login.Password)
	}
	*reply = Login{User: login.User + *change, APIKey: "key-0123"}
	return nil
}

func main() {
	flag.Parse()
	if *peer.Dial != "" {
		runClient()
		return
	}
	peer.Check(rpc.RegisterName("Ledger", serviceAfter(*change)))
	peer.Each(peer.Listen(), func(conn net.Conn) {
		switch *codec {
		case "jsonrpc":
			jsonrpc.ServeConn(conn)
		case "msgpack":
			rpc.ServeCodec(msgpack.NewServerCodec(conn))
		default:
			rpc.ServeConn(conn)
		}
	})
}

func runClient() {
	newClient := map[string]func(net.Conn) *rpc.Client{
		"gob":     func(conn net.Conn) *rpc.Client { return rpc.NewClient(conn) },
		"jsonrpc": func(conn net.Conn) *rpc.Client { return jsonrpc.NewClient(conn) },
		"msgpack": func(conn net.Conn) *rpc.Client { return msgpack.NewClient(conn) },
	}
	client := newClient[*codec](peer.Connect())
	if flag.Arg(0) == "login" {
		for _, password := range flag.Args()[1:] {
			var reply string
			err := client.Call("Ledger.Login", Login{"ada", password, "key-0123", "otp-4567"}, &reply)
			fmt.Println(reply, err)
		}
		return
	}
	peer.Check(client.Call("Ledger.Get", 7, new(Account)))
	peer.Check(client.Call("Ledger.Mark", 0, new(map[string]bool)))
	peer.Check(client.Call("Ledger.Append", Request{"a", 3, []Entry{{1, "set"}}}, new(bool)))
}
