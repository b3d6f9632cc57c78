// Package oracle judges what arrives at a method against what Go's own client delivers there.
//
// It serves methods of the form func(T, *T) error, and prints one line of JSON with its address and its
// cases. Then, for each case number that it reads, it prints a verdict on the calls made since the last one.
// It also takes the commands in repeat.go.
package oracle

import (
	"bufio"
	"encoding/json"
	"flag"
	"io"
	"log"
	"math/rand"
	"os"
	"reflect"
	"strconv"
	"strings"
	"sync"

	"peers/internal/peer"
)

var (
	protocol = flag.String("protocol", "gob", "gob, birpc, jsonrpc, msgpack, msgpack2 or rpcx")
	seed     = flag.Int64("seed", 1, "for the values")
	values   = flag.Int("values", 3, "how many values of each type")
)

// A Case is one argument, written in one of the ways that people write them.
type Case struct {
	Method string `json:"method"`
	// Form is "fields" (by Go's names), "printed" (by encoding/json) or "reply" (to the case before it).
	Form string `json:"form"`
	JSON string `json:"json"`
	// Lossy is set where Go's own client does not deliver the whole value.
	Lossy                   bool `json:"lossy"`
	given, delivered, reply reflect.Value
}

// A Verdict tells what the calls for one case did.
type Verdict struct {
	Runs       int    `json:"runs"`
	Panics     int    `json:"panics"`
	Difference string `json:"difference"`
}

var seen struct {
	sync.Mutex
	arrivals []reflect.Value
	panics   int
}

// Echo is the body of every method.
func Echo[T any](args T, reply *T) error {
	seen.Lock()
	defer seen.Unlock()
	seen.arrivals = append(seen.arrivals, reflect.ValueOf(&args).Elem())
	*reply = args
	return nil
}

func takeSeen() ([]reflect.Value, int) {
	seen.Lock()
	defer seen.Unlock()
	arrivals, panics := seen.arrivals, seen.panics
	seen.arrivals, seen.panics = nil, 0
	return arrivals, panics
}

// Serve runs the oracle for the methods of service, which is registered under its type's name.
func Serve(service any) {
	flag.Parse()
	log.SetOutput(io.Discard)
	server := listen(service)
	cases := makeCases(server, reflect.TypeOf(service))
	// The calls of Go's own client are forgotten first, since others come as soon as the address is out.
	takeSeen()
	out := json.NewEncoder(os.Stdout)
	peer.Check(out.Encode(map[string]any{"address": server.address, "cases": cases}))
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		switch command, address, _ := strings.Cut(lines.Text(), " "); command {
		case "repeat":
			peer.Check(out.Encode(repeat(cases, address)))
		case "arrivals":
			peer.Check(out.Encode(judgeArrivals(cases)))
		default:
			peer.Check(out.Encode(judge(cases[peer.Must(strconv.Atoi(command))])))
		}
	}
}

func judge(c Case) Verdict {
	arrivals, panics := takeSeen()
	verdict := Verdict{Runs: len(arrivals), Panics: panics}
	if len(arrivals) > 0 {
		verdict.Difference = difference(arrivals[0], c.delivered, c.given)
	}
	return verdict
}

func makeCases(server *server, service reflect.Type) []Case {
	random := rand.New(rand.NewSource(*seed))
	var cases []Case
	for method := range service.Methods() {
		for range *values {
			value := reflect.New(method.Type.In(1)).Elem()
			fill(value, random, 0)
			cases = append(cases, casesFor(server, service.Name()+"."+method.Name, value, random)...)
		}
	}
	return cases
}

// casesFor leaves out only the forms that Go itself cannot make or send, as for a channel in JSON.
func casesFor(server *server, method string, value reflect.Value, random *rand.Rand) (cases []Case) {
	// The marshalers of real types may panic on a value that their package would never make.
	defer func() { _ = recover() }()
	add := func(form string, text []byte, given reflect.Value) (reflect.Value, bool) {
		delivered, reply, ok := server.deliver(method, given)
		if ok {
			lossy := difference(delivered, given, given) != ""
			cases = append(cases, Case{method, form, string(text), lossy, given, delivered, reply})
		}
		return reply, ok
	}
	if text, err := json.Marshal(byFields(value, random)); err == nil {
		if reply, ok := add("fields", text, value); ok {
			add("reply", nil, reply)
		}
	}
	read := reflect.New(value.Type())
	if text, err := json.Marshal(value.Addr().Interface()); err == nil && json.Unmarshal(text, read.Interface()) == nil {
		add("printed", text, read.Elem())
	}
	return cases
}
