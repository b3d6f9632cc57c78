// An rpcx server that registers itself with rpcx's Redis plugin, or a client that finds servers in Redis.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"os/signal"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/rpcxio/libkv"
	"github.com/rpcxio/libkv/store"
	"github.com/smallnest/rpcx/client"
	rpcxlog "github.com/smallnest/rpcx/log"
	"github.com/smallnest/rpcx/reflection"
	"github.com/smallnest/rpcx/server"
	"github.com/smallnest/rpcx/serverplugin"

	"peers/internal/peer"
)

var (
	redis    = flag.String("redis", "", "the registry's host and port; without it the server is not registered")
	password = flag.String("password", "", "the registry's password")
	database = flag.String("db", "", "the number of the Redis database")
	base     = flag.String("base", "/rpcx", "the base path")
	name     = flag.String("service", "Node", "the service's name")
	meta     = flag.String("meta", "", "the server's metadata")
	journal  = flag.String("journal", "", "a file that gets a line for each call of Work, before its reply")
	answers  = flag.Int64("answers", math.MaxInt64, "how many calls of Work to answer; later ones hang")
	find     = flag.Bool("find", false, "be a client: call Where on a server that the registry lists")
	group    = flag.String("group", "", "as a client, the group to call")
)

// Job names one call, so that a test can count how often it ran.
type Job struct {
	ID   string
	Hang bool
}

// Node tells callers which server they reached.
type Node struct {
	address string
	journal *os.File
	calls   atomic.Int64
}

func (n *Node) Where(_ context.Context, _ *Job, reply *string) error {
	*reply = n.address
	return nil
}

func (n *Node) Fail(context.Context, *Job, *string) error {
	return errors.New("out of order")
}

func (n *Node) Work(ctx context.Context, job *Job, reply *string) error {
	peer.Must(fmt.Fprintln(n.journal, job.ID, n.address))
	if job.Hang || n.calls.Add(1) > *answers {
		time.Sleep(time.Hour)
	}
	return n.Where(ctx, job, reply)
}

// callListed reads the registry with libkv, as rpcx's plugin writes it, and leaves the choice to rpcx's client.
func callListed(config *store.Config) {
	prefix := *base + "/" + *name + "/"
	kv := peer.Must(libkv.NewStore(store.REDIS, []string{*redis}, config))
	var servers []*client.KVPair
	for _, pair := range peer.Must(kv.List(prefix)) {
		servers = append(servers, &client.KVPair{Key: strings.TrimPrefix(pair.Key, prefix), Value: string(pair.Value)})
	}
	option := client.DefaultOption
	option.Group = *group
	discovery := peer.Must(client.NewMultipleServersDiscovery(servers))
	var reply string
	caller := client.NewXClient(*name, client.Failfast, client.WeightedRoundRobin, discovery, option)
	peer.Check(caller.Call(context.Background(), "Where", &Job{}, &reply))
	fmt.Println(reply)
}

func main() {
	flag.Parse()
	rpcxlog.SetDummyLogger()
	config := &store.Config{Password: *password, Bucket: *database}
	if *find {
		callListed(config)
		return
	}
	listener := peer.Listen()
	node := &Node{address: peer.Network() + "@" + listener.Addr().String()}
	if *journal != "" {
		node.journal = peer.Must(os.OpenFile(*journal, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600))
	}
	s := server.NewServer()
	listing := reflection.New()
	s.Plugins.Add(listing)
	peer.Check(s.Register(listing, ""))
	plugin := &serverplugin.RedisRegisterPlugin{
		ServiceAddress: node.address,
		RedisServers:   []string{*redis},
		BasePath:       *base,
		Options:        config,
		// A server that is killed stays listed for the rest of its test.
		UpdateInterval: time.Minute,
	}
	if *redis != "" {
		peer.Check(plugin.Start())
		s.Plugins.Add(plugin)
	}
	peer.Check(s.RegisterName(*name, node, *meta))
	// SIGTERM takes the server out of the registry, and leaves it running.
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGTERM)
	go func() {
		<-signals
		peer.Check(plugin.Stop())
		fmt.Println("left")
	}()
	fmt.Println("registered")
	peer.Check(s.ServeListener("tcp", listener))
}
