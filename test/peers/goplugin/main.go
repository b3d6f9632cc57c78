// A hashicorp/go-plugin plugin, or with -host a host that checks the plugin named by the other arguments.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/hashicorp/go-plugin"

	"peers/internal/peer"
)

var (
	host     = flag.Bool("host", false, "launch the command that follows, and run the checks")
	autoMTLS = flag.Bool("automtls", false, "as a host, use AutoMTLS")
	attach   = flag.String("attach", "", "as a host, attach to this socket instead")
	debug    = flag.Bool("debug", false, "need no cookie, and print the socket to attach to")
	stray    = flag.String("stray", "", "print this before the handshake")
	silent   = flag.Bool("silent", false, "never make the handshake")
	stubborn = flag.Bool("stubborn", false, "ignore SIGTERM, and stay after Quit")
	useGRPC  = flag.Bool("grpc", false, "serve gRPC")
)

var handshake = plugin.HandshakeConfig{MagicCookieKey: "GREETER", MagicCookieValue: "hello"}

func main() {
	flag.Parse()
	if *host {
		runHost()
		return
	}
	if file := os.Getenv("PID_FILE"); file != "" {
		peer.Check(os.WriteFile(file, fmt.Append(nil, os.Getpid()), 0o600))
	}
	if *stubborn {
		signal.Ignore(syscall.SIGTERM)
	}
	fmt.Print(*stray)
	if !*silent {
		plugin.Serve(serveConfig())
	}
	if *silent || *stubborn {
		time.Sleep(time.Minute)
	}
}

func serveConfig() *plugin.ServeConfig {
	config := &plugin.ServeConfig{
		HandshakeConfig: handshake,
		VersionedPlugins: map[int]plugin.PluginSet{
			1: {"greeter": GreeterPlugin{greeting: "Hello"}},
			2: {"greeter": GreeterPlugin{greeting: "Good day"}},
		},
	}
	if *useGRPC {
		config.VersionedPlugins = map[int]plugin.PluginSet{1: {"greeter": grpcPlugin{}}}
		config.GRPCServer = plugin.DefaultGRPCServer
	}
	if *debug {
		reattach := make(chan *plugin.ReattachConfig)
		config.Test = &plugin.ServeTestConfig{Context: context.Background(), ReattachConfigCh: reattach}
		go func() { peer.Announce((<-reattach).Addr.String()) }()
	}
	return config
}
