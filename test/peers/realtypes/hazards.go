package main

import (
	"math/big"
	"net/netip"
)

// Types on which one wrong word does harm, or changes a value.
type (
	// Balance makes any decoder call big.Int's methods on nil.
	Balance struct{ *big.Int }
	Nested  struct {
		Middle
		Extra Level
	}
	Counts map[any]int
	Host   struct{ A netip.Addr }
	// Unlike has fields of two types, in which one name has two kinds.
	Unlike struct {
		Account Account
		Labels  struct{ ID string }
	}
)

func (Real) Balance(a struct{ Sum Balance }, r *struct{ Sum Balance }) error { return echo(a, r) }
func (Real) Nested(a Nested, r *Nested) error                                { return echo(a, r) }
func (Real) Counts(a Counts, r *Counts) error                                { return echo(a, r) }
func (Real) Host(a Host, r *Host) error                                      { return echo(a, r) }
func (Real) Unlike(a Unlike, r *Unlike) error                                { return echo(a, r) }
