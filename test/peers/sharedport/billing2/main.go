// The second release of a service, in which a charge has the field Cents.
package main

import (
	"net/rpc"

	"peers/internal/peer"
	"peers/sharedport"
)

type Charge struct{ Cents int }

type Billing struct{}

func (Billing) Charge(charge Charge, charged *int) error {
	*charged = charge.Cents
	return nil
}

func main() {
	peer.Check(rpc.Register(Billing{}))
	sharedport.Serve()
}
