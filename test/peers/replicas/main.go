// Three net/rpc nodes with one leader, which take a few questions to elect it and to learn of a write.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"net"
	"net/rpc"
	"os"
	"sync"

	"peers/internal/peer"
)

// lag is how many questions a node answers from its old state.
const lag = 2

var stale = flag.Bool("stale", false, "the first node never learns of a write")

type Entry struct{ Key, Value string }

type cluster struct {
	sync.Mutex
	leader string
	values map[string]string
}

type Node struct {
	cluster          *cluster
	address          string
	isCutOff         bool
	asked, staleGets int
}

func (n *Node) Leader(_ struct{}, address *string) error {
	n.cluster.Lock()
	defer n.cluster.Unlock()
	if n.asked++; n.asked > lag {
		*address = n.cluster.leader
	}
	return nil
}

func (n *Node) Put(entry Entry, stored *bool) error {
	n.cluster.Lock()
	defer n.cluster.Unlock()
	if n.address != n.cluster.leader {
		return errors.New("not the leader")
	}
	n.cluster.values[entry.Key] = entry.Value
	*stored = true
	return nil
}

func (n *Node) Get(key string, value *string) error {
	n.cluster.Lock()
	defer n.cluster.Unlock()
	n.staleGets++
	if n.address == n.cluster.leader || (n.staleGets > lag && !n.isCutOff) {
		*value = n.cluster.values[key]
	}
	return nil
}

func main() {
	flag.Parse()
	shared := &cluster{values: map[string]string{}}
	var addresses []any
	for i := range 3 {
		listener := peer.Must(net.Listen("tcp", "127.0.0.1:0"))
		node := &Node{cluster: shared, address: listener.Addr().String(), isCutOff: *stale && i == 0}
		if i == 1 {
			shared.leader = node.address
		}
		server := rpc.NewServer()
		peer.Check(server.Register(node))
		go server.Accept(listener)
		addresses = append(addresses, node.address)
	}
	fmt.Println(addresses...)
	io.Copy(io.Discard, os.Stdin)
}
