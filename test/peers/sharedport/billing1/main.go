// The first release of a service, in which a charge has the field Amount.
package main

import (
	"net/rpc"

	"peers/internal/peer"
	"peers/sharedport"
)

type Charge struct{ Amount int }

type Billing struct{}

func (Billing) Charge(charge Charge, charged *int) error {
	*charged = charge.Amount
	return nil
}

func main() {
	peer.Check(rpc.Register(Billing{}))
	sharedport.Serve()
}
