package oracle

import (
	"fmt"
	"net"
	"reflect"

	"peers/internal/peer"
)

// A Comparison tells how a whole run of calls differed from the direct one.
type Comparison struct {
	Calls       int      `json:"calls"`
	Differences []string `json:"differences"`
}

func (c *Comparison) add(method string, got, want reflect.Value) {
	if text := difference(got, want, want); text != "" {
		c.Differences = append(c.Differences, method+": "+text)
	}
}

// repeat, the command "repeat ADDRESS", makes each case's call there with Go's client, and compares the replies.
func repeat(cases []Case, address string) Comparison {
	var caller client
	if *protocol == "rpcx" {
		caller = dialRpcx(address)
	} else {
		caller = dialNetRPC(peer.Must(net.Dial("tcp", address)))
	}
	defer caller.Close()
	result := Comparison{Calls: len(cases), Differences: []string{}}
	for _, c := range cases {
		reply := reflect.New(c.given.Type())
		if err := caller.Call(c.Method, c.given.Addr().Interface(), reply.Interface()); err != nil {
			result.Differences = append(result.Differences, fmt.Sprint(c.Method, ": ", err))
			continue
		}
		result.add(c.Method, reply.Elem(), c.reply)
	}
	return result
}

// judgeArrivals, the command "arrivals", compares what the methods got since it was last asked with the cases, in order.
func judgeArrivals(cases []Case) Comparison {
	arrivals, _ := takeSeen()
	result := Comparison{Calls: len(arrivals), Differences: []string{}}
	if len(arrivals) != len(cases) {
		return result
	}
	for i, c := range cases {
		result.add(c.Method, arrivals[i], c.delivered)
	}
	return result
}
