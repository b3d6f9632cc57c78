package main

import (
	"os"

	"peers/internal/peer"
	"peers/internal/service"
)

// Fragile has methods that end the server or its connections.
type Fragile struct{}

type Rank uint16

type Origin struct {
	ID   int
	Rank Rank
}

// Promoting makes gob's decoder panic when it is sent ID or Rank while Origin is nil.
type Promoting struct{ *Origin }

func (Fragile) Promoted(args Promoting, reply *int) error { *reply = args.ID; return nil }

func (Fragile) Exit(_ int, _ *int) error { os.Exit(1); return nil }

// Stall counts the call under "stall", and never returns.
func (Fragile) Stall(_ service.Key, _ *int) error { service.Bump("stall", 1); select {} }

// Drop counts the call under "drop", then closes every connection without replying.
func (Fragile) Drop(_ service.Key, _ *int) error { service.Bump("drop", 1); peer.DropAll(); return nil }
