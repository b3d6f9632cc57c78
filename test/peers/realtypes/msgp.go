package main

import "time"

//go:generate go tool msgp -io=false -tests=false

// Order has methods from tinylib/msgp, which rpcx prefers to its own decoder.
type Order struct {
	Line  `msg:"line"`
	Item  string    `msg:"item"`
	Count uint16    `msg:"n" json:"count"`
	Price float32   `msgpack:"price"`
	Lines []Line    `msg:"lines"`
	When  time.Time `msg:"when"`
	Data  []byte
}

type Line struct {
	SKU    string  `msg:"sku"`
	Weight float64 `msg:"kg"`
}

// Orders has no such methods, so here rpcx reads Order by other tags.
//
//msgp:ignore Orders
type Orders struct{ First Order }

func (Real) Order(a Order, r *Order) error    { return echo(a, r) }
func (Real) Orders(a Orders, r *Orders) error { return echo(a, r) }
