package main

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"slices"
	"time"

	ownbig "peers/realtypes/big"
)

// Types that encode themselves.
type (
	// Epoch travels as 8 bytes of Unix seconds.
	Epoch struct{ Seconds int64 }
	// URL is named like the standard library's, but travels backwards.
	URL struct{ Path []byte }
	// Stamp is built on a time, and so is Later.
	Stamp struct{ time.Time }
	Later struct{ Stamp }
	Times []time.Time
	// Colour is a number that has a text.
	Colour int8
	// Hex is bytes whose text is not base64.
	Hex []byte
)

func (e Epoch) GobEncode() ([]byte, error) {
	return binary.BigEndian.AppendUint64(nil, uint64(e.Seconds)), nil
}

func (e *Epoch) GobDecode(data []byte) error {
	e.Seconds = int64(binary.BigEndian.Uint64(data))
	return nil
}

func (u URL) MarshalBinary() ([]byte, error)     { return reversed(u.Path), nil }
func (u *URL) UnmarshalBinary(data []byte) error { u.Path = reversed(data); return nil }

func reversed(data []byte) []byte {
	result := append([]byte{}, data...)
	slices.Reverse(result)
	return result
}

func (c Colour) MarshalText() ([]byte, error) { return fmt.Appendf(nil, "colour %d", c), nil }
func (c *Colour) UnmarshalText(text []byte) error {
	_, err := fmt.Sscanf(string(text), "colour %d", c)
	return err
}

func (h Hex) MarshalText() ([]byte, error) { return hex.AppendEncode([]byte{}, h), nil }
func (h *Hex) UnmarshalText(text []byte) (err error) {
	*h, err = hex.DecodeString(string(text))
	return err
}

type (
	Lease struct {
		Until Epoch
		Home  URL
		Count ownbig.Int
	}
	Schedule struct {
		At    Stamp
		Next  *Later
		Slots Times
	}
	Paint struct {
		Colour Colour
		Counts map[Colour]int
		Digest Hex
	}
)

func (Real) Lease(a Lease, r *Lease) error          { return echo(a, r) }
func (Real) Schedule(a Schedule, r *Schedule) error { return echo(a, r) }
func (Real) Paint(a Paint, r *Paint) error          { return echo(a, r) }
