package main

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html"
	"math/rand/v2"
	"net"
	"net/url"
	"strings"
	"time"
)

type Card struct {
	Number uint64
	Holder string
}

// Secrets has a field of each kind. The tests hide them all by name.
type Secrets struct {
	Password string
	APIKey   []byte `json:"api_key" codec:"api_key" msgpack:"api_key"`
	PIN      int64  `json:"code" codec:"code" msgpack:"code"`
	Balance  float64
	Born     time.Time
	Words    []string
	Codes    map[string]int
	Card     *Card
	Digest   [8]byte
	Origin   net.IP
	Proof    any
}

// A Node has secrets at any depth: in itself, in lists, in maps, and in JSON that it carries unread.
type Node struct {
	Secrets
	Label    string
	Next     *Node
	Children []Node
	ByName   map[string]Node
	ByNumber map[int]Node
	Raw      json.RawMessage
}

// A planter makes nodes, and keeps what must not be seen of them and what must.
type planter struct {
	*rand.Rand
	Hidden, Shown []string
}

const letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

func (p *planter) word(length int) string {
	word := make([]byte, length)
	for i := range word {
		word[i] = letters[p.IntN(len(letters))]
	}
	return string(word)
}

// hide notes a piece of a secret as it is, in hex, and in base64 wherever it may stand among other bytes.
func (p *planter) hide(piece string) {
	p.Hidden = append(p.Hidden, piece, fmt.Sprintf("%x", piece), fmt.Sprintf("%X", piece))
	p.Hidden = append(p.Hidden, strings.Trim(fmt.Sprint([]byte(piece)), "[]"))
	for shift := range 3 {
		whole := (len(piece) - shift) / 3 * 3
		p.Hidden = append(p.Hidden, base64.StdEncoding.EncodeToString([]byte(piece[shift:shift+whole])))
	}
}

// text has characters that every way of quoting writes differently, and may be longer than any excerpt.
func (p *planter) text() string {
	head, tail := p.word(12), p.word(12)
	p.hide(head)
	p.hide(tail)
	middle := []string{"", "\"\\", " <é&😀>\n", strings.Repeat("\t", 600)}
	return head + middle[p.IntN(len(middle))] + tail
}

func (p *planter) number() int64 {
	number := 1e14 + p.Int64N(8e14) | 1
	digits := fmt.Sprint(number)
	p.Hidden = append(p.Hidden, digits[1:], fmt.Sprintf("%x", number))
	return number
}

func (p *planter) bytes(length int) []byte {
	bytes := make([]byte, length)
	for i := range bytes {
		bytes[i] = byte(0x80 + p.IntN(0x40))
	}
	quoted := fmt.Sprintf("%q", bytes)
	p.Hidden = append(p.Hidden, fmt.Sprintf("%x", bytes), strings.Trim(fmt.Sprint(bytes), "[]"), quoted[1:len(quoted)-1])
	p.Hidden = append(p.Hidden, strings.ReplaceAll(quoted[1:len(quoted)-1], `\`, `\\`), base64.RawStdEncoding.EncodeToString(bytes))
	return bytes
}

func (p *planter) secrets() (s Secrets) {
	for range 1 + p.IntN(3) {
		switch p.IntN(11) {
		case 0:
			s.Password = p.text()
		case 1:
			s.APIKey = append(p.bytes(9), p.text()...)
		case 2:
			s.PIN = p.number()
		case 3:
			s.Balance = float64(p.number())
		case 4:
			s.Born = time.Date(1900+p.IntN(60), time.Month(1+p.IntN(12)), 1+p.IntN(28), 3, 4, 5, 0, time.UTC)
			p.Hidden = append(p.Hidden, s.Born.Format(time.DateOnly))
		case 5:
			s.Words = []string{p.text(), p.text()}
		case 6:
			s.Codes = map[string]int{p.text(): int(p.number())}
		case 7:
			s.Card = &Card{uint64(p.number()), p.text()}
		case 8:
			s.Digest = [8]byte(p.bytes(8))
		case 9:
			s.Origin = net.IPv4(203, 0, 113, byte(100+p.IntN(100)))
			p.Hidden = append(p.Hidden, s.Origin.String())
		case 10:
			s.Proof = []any{p.text(), p.number()}[p.IntN(2)]
		}
	}
	return s
}

func (p *planter) node(depth int) Node {
	node := Node{Secrets: p.secrets(), Label: p.word(10)}
	p.Shown = append(p.Shown, node.Label)
	for range p.IntN(depth + 1) {
		switch p.IntN(5) {
		case 0:
			if node.Next == nil {
				node.Next = new(p.node(depth - 1))
			}
		case 1:
			node.Children = append(node.Children, p.node(depth-1))
		case 2:
			node.ByName = with(node.ByName, p.word(6), p.node(depth-1))
		case 3:
			node.ByNumber = with(node.ByNumber, len(node.ByNumber), p.node(depth-1))
		case 4:
			node.Raw, _ = json.Marshal(map[string]any{"list": []any{map[string]string{"password": p.text()}}})
		}
	}
	return node
}

func with[K comparable](nodes map[K]Node, key K, node Node) map[K]Node {
	if nodes == nil {
		nodes = map[K]Node{}
	}
	nodes[key] = node
	return nodes
}

// quote writes a node's secrets as careless servers do.
func quote(node Node) string {
	s := node.Secrets
	text := fmt.Sprintf("%+v %#v %s %q %+q %x %X %q %s %v %f %x %x %s %s", s, s, s.Password, s.Password, s.Password,
		s.Password, s.APIKey, s.APIKey, s.APIKey, s.Card, s.Balance, s.PIN, s.Digest, url.QueryEscape(s.Password), html.EscapeString(s.Password))
	inJSON, _ := json.Marshal(node)
	return fmt.Sprintf("%s %s %q %.20s", text, inJSON, inJSON, s.Password)
}
