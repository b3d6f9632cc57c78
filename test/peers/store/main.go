// A key-value store that counts its calls and its distinct keys, to judge what a load test really sent.
package main

import (
	"errors"
	"flag"
	"net"
	"net/rpc"
	"net/rpc/jsonrpc"
	"sync"

	"peers/internal/peer"
)

var speaksJSON = flag.Bool("json", false, "speak JSON-RPC instead of gob")

type Entry struct {
	Key   string
	Value string
	Age   int
	Tags  []string
}

type Query struct{ Key string }

// Tally is what has happened since the last call of Reset.
type Tally struct {
	Entries map[string]Entry
	// Puts and Gets count the calls for each key.
	Puts, Gets map[string]int
}

func newTally() Tally {
	return Tally{map[string]Entry{}, map[string]int{}, map[string]int{}}
}

type Store struct {
	lock  sync.Mutex
	tally Tally
}

// Put returns how many distinct keys there are.
func (s *Store) Put(entry Entry, keys *int) error {
	s.lock.Lock()
	defer s.lock.Unlock()
	s.tally.Puts[entry.Key]++
	if entry.Age < 0 {
		return errors.New("the age is negative")
	}
	s.tally.Entries[entry.Key] = entry
	*keys = len(s.tally.Entries)
	return nil
}

func (s *Store) Get(query Query, entry *Entry) error {
	s.lock.Lock()
	defer s.lock.Unlock()
	s.tally.Gets[query.Key]++
	*entry = s.tally.Entries[query.Key]
	return nil
}

// Reset empties the store, and returns what it held.
func (s *Store) Reset(_ struct{}, tally *Tally) error {
	s.lock.Lock()
	defer s.lock.Unlock()
	*tally, s.tally = s.tally, newTally()
	return nil
}

func main() {
	flag.Parse()
	peer.Check(rpc.Register(&Store{tally: newTally()}))
	peer.Each(peer.Listen(), func(conn net.Conn) {
		if *speaksJSON {
			jsonrpc.ServeConn(conn)
		} else {
			rpc.ServeConn(conn)
		}
	})
}
