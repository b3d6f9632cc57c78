// Command functions registers with rpcx in each way that it has. It is only read, and serves nothing.
package main

import (
	"context"

	"github.com/smallnest/rpcx/server"

	"peers/internal/peer"
)

type Pair struct{ A, B int }

type calculator struct{}

func (calculator) Add(_ context.Context, pair *Pair, sum *int) error { return nil }

// Subtract lacks the context that rpcx demands.
func (calculator) Subtract(pair *Pair, difference *int) error { return nil }

func double(_ context.Context, number *int, doubled *int) error { return nil }

func main() {
	s := server.NewServer()
	peer.Check(s.RegisterName("Calc", calculator{}, ""))
	peer.Check(s.RegisterFunction("a.b", double, ""))
	peer.Check(s.RegisterFunctionName("Text", "upper", func(context.Context, string, *string) error { return nil }, ""))
}
