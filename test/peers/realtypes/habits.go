package main

import (
	"database/sql"
	"encoding/json"
	"log/slog"
	"math/big"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"time"

	"github.com/google/uuid"
	"github.com/shopspring/decimal"

	first "peers/realtypes/first/model"
	second "peers/realtypes/second/model"
)

// One type in several fields.
type (
	Point   struct{ Lat, Lng float64 }
	Trip    struct{ From, To Point }
	Account struct {
		ID   int
		Name string
	}
	Transfer struct{ From, To *Account }
	Path     []Point
	Route    struct {
		Start     Point
		Stops     []Point
		Rest      Path
		Home      *Point
		ByName    map[string]*Point
		Distances map[Point]*Point
		Out, Back Trip
	}
	Tree struct {
		Value       int8
		Label       string
		Left, Right *Tree
		Kids        []Tree
	}
	Unnamed struct {
		Old, New struct {
			A int
			B string
		}
	}
	Namesakes struct {
		Ours, AlsoOurs first.User
		Theirs         second.User
		More           []second.User
		Chain          first.Node
	}
)

// Generics.
type (
	Page[T any] struct {
		Items []T
		First *T
		Total int `json:"total,string"`
	}
	Pair[K comparable, V any] struct {
		Key   K
		Value V
		All   map[K]V
	}
	Pages struct {
		Users  Page[first.User]
		Others Page[second.User]
		Points Pair[string, Pair[int, Point]]
		Maybe  sql.Null[time.Time]
	}
)

// Embedding.
type (
	Base struct {
		ID   int
		Note string `json:"note"`
	}
	Level     uint16
	Sized     struct{ Level Level }
	Middle    struct{ *Sized }
	base      struct{ Hidden int }
	Plain     struct{ Base }
	ByPointer struct {
		Name string
		*Base
		*Sized
	}
	Deep     struct{ Middle }
	Shadowed struct {
		Base
		ID int
	}
	// In JSON, "Title" is the embedded field.
	Retagged struct {
		Titled
		Title *big.Int        `json:"number,omitempty"`
		On    map[bool]string `json:"on,omitempty"`
	}
	// "Title" is one field in JSON, and the other with a codec tag.
	Renamed struct {
		Titled
		Title string `codec:"heading"`
		Size  int    `json:"size"`
	}
	// Without a complex number's key, "Title" is the embedded field.
	Signal struct {
		Titled
		Title complex128
		Phase *complex128
	}
	// The two generations of go-msgpack have different keys for this field.
	Grid struct {
		Cells map[Point]string `json:"cells"`
	}
	Handover struct{ From, To *Shift }
	Shift    struct {
		Level Level
		Extra any
	}
	Titled    struct{ Title string }
	Shadowing struct {
		ID int
		Base
	}
	Rivals struct {
		Base
		Account
	}
	NotInlined struct {
		Base `json:"base" msgpack:",noinline"`
		Name string
	}
	Private struct {
		base
		Name string
	}
	PrivatePointer struct {
		*base
		Name string
	}
	Foreign struct{ *http.Cookie }
	Generic struct{ *Page[int] }
)

// Tags.
type Tagged struct {
	UserID  int     `json:"user_id" msgpack:"uid" codec:"u"`
	Count   int64   `json:"count,string"`
	Ratio   float32 `json:",string"`
	On      *bool   `json:"on,string,omitempty"`
	Quoted  string  `json:"quoted,string"`
	Secret  string  `json:"-"`
	Dash    string  `json:"-,"`
	Title   string  `json:"Name"`
	Name    string  `json:"short_name"`
	Any     any
	ByAny   map[any]any `json:"-"`
	ByLevel map[Level][]byte
}

// Well-known types.
type (
	Numbers struct {
		Int      *big.Int
		Rat      *big.Rat
		Float    *big.Float
		Price    decimal.Decimal
		Discount decimal.NullDecimal
		Tip      *decimal.Decimal
		Number   json.Number
	}
	Network struct {
		IP       net.IP
		IPs      []net.IP
		Addr     netip.Addr
		Prefix   netip.Prefix
		AddrPort netip.AddrPort
		Leases   map[netip.Addr]uuid.UUID
		Link     *url.URL
	}
	Event struct {
		ID      uuid.UUID
		Created time.Time
		Deleted *time.Time
		TTL     time.Duration
		Level   slog.Level
		Raw     json.RawMessage
		Payload []byte
		Limit   *int
		Remark  *string
	}
)

func (Real) Trip(a Trip, r *Trip) error                               { return echo(a, r) }
func (Real) Transfer(a Transfer, r *Transfer) error                   { return echo(a, r) }
func (Real) Route(a Route, r *Route) error                            { return echo(a, r) }
func (Real) Tree(a Tree, r *Tree) error                               { return echo(a, r) }
func (Real) Unnamed(a Unnamed, r *Unnamed) error                      { return echo(a, r) }
func (Real) Namesakes(a Namesakes, r *Namesakes) error                { return echo(a, r) }
func (Real) Pages(a Pages, r *Pages) error                            { return echo(a, r) }
func (Real) Plain(a Plain, r *Plain) error                            { return echo(a, r) }
func (Real) ByPointer(a ByPointer, r *ByPointer) error                { return echo(a, r) }
func (Real) Deep(a Deep, r *Deep) error                               { return echo(a, r) }
func (Real) Shadowed(a Shadowed, r *Shadowed) error                   { return echo(a, r) }
func (Real) Shadowing(a Shadowing, r *Shadowing) error                { return echo(a, r) }
func (Real) Retagged(a Retagged, r *Retagged) error                   { return echo(a, r) }
func (Real) Signal(a Signal, r *Signal) error                         { return echo(a, r) }
func (Real) Grid(a Grid, r *Grid) error                               { return echo(a, r) }
func (Real) Handover(a Handover, r *Handover) error                   { return echo(a, r) }
func (Real) Renamed(a Renamed, r *Renamed) error                      { return echo(a, r) }
func (Real) Rivals(a Rivals, r *Rivals) error                         { return echo(a, r) }
func (Real) NotInlined(a NotInlined, r *NotInlined) error             { return echo(a, r) }
func (Real) Private(a Private, r *Private) error                      { return echo(a, r) }
func (Real) PrivatePointer(a PrivatePointer, r *PrivatePointer) error { return echo(a, r) }
func (Real) Foreign(a Foreign, r *Foreign) error                      { return echo(a, r) }
func (Real) Generic(a Generic, r *Generic) error                      { return echo(a, r) }
func (Real) Tagged(a Tagged, r *Tagged) error                         { return echo(a, r) }
func (Real) Numbers(a Numbers, r *Numbers) error                      { return echo(a, r) }
func (Real) Network(a Network, r *Network) error                      { return echo(a, r) }
func (Real) Event(a Event, r *Event) error                            { return echo(a, r) }
func (Real) Node(a first.Node, r *first.Node) error                   { return echo(a, r) }
func (Real) Trips(a map[string][]Trip, r *map[string][]Trip) error    { return echo(a, r) }
func (Real) Time(a time.Time, r *time.Time) error                     { return echo(a, r) }
func (Real) Session(a map[any]any, r *map[any]any) error              { return echo(a, r) }
