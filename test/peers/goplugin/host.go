package main

import (
	"flag"
	"fmt"
	"net"
	"os"
	"os/exec"
	"strings"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"

	"peers/internal/checks"
	"peers/internal/peer"
)

// Directory is the host's side of Welcome.
type Directory struct{}

func (Directory) Name(id int, name *string) error { *name = fmt.Sprint("user ", id); return nil }

func clientConfig() *plugin.ClientConfig {
	plugins := plugin.PluginSet{"greeter": GreeterPlugin{}, "absent": GreeterPlugin{}}
	config := &plugin.ClientConfig{
		HandshakeConfig: handshake,
		AutoMTLS:        *autoMTLS,
		Logger:          hclog.NewNullLogger(),
		Stderr:          os.Stderr,
	}
	if *attach != "" {
		address := &net.UnixAddr{Net: "unix", Name: *attach}
		config.Plugins = plugins
		config.Reattach = &plugin.ReattachConfig{Protocol: plugin.ProtocolNetRPC, Addr: address, Pid: os.Getppid(), Test: true}
		return config
	}
	config.VersionedPlugins = map[int]plugin.PluginSet{1: plugins, 2: plugins}
	config.Cmd = exec.Command(flag.Arg(0), flag.Args()[1:]...)
	return config
}

func runHost() {
	config := clientConfig()
	client := plugin.NewClient(config)
	session := peer.Must(client.Client())
	peer.Check(session.Ping())
	_, err := session.Dispense("absent")
	checks.Fails("an unknown name", err, "unknown plugin type: absent")
	err = checkGreeter(peer.Must(session.Dispense("greeter")).(dispensedObject))
	if *attach == "" {
		// Also after a failed call: this waits until all that the plugin wrote has been relayed.
		client.Kill()
	}
	peer.Check(err)
	if *attach == "" {
		// The host kills a plugin that does not obey Quit, which gives -1.
		checks.Equal("the exit code", config.Cmd.ProcessState.ExitCode(), 0)
		fmt.Println("version", client.NegotiatedVersion())
	}
	fmt.Println("ok")
}

func checkGreeter(greeter dispensedObject) error {
	var reply string
	if err := greeter.Call("Plugin.Greet", new(any), &reply); err != nil {
		return err
	}
	checks.Equal("Greet", reply, "Hello!")

	large := strings.Repeat("né 世界", 100_000)
	if err := greeter.Call("Plugin.Echo", large, &reply); err != nil {
		return err
	}
	checks.Equal("Echo", reply, large)

	// go-plugin's own examples take an empty reply into an interface.
	if err := greeter.Call("Plugin.Forget", "Ada", new(any)); err != nil {
		return err
	}

	id := greeter.broker.NextId()
	go greeter.broker.AcceptAndServe(id, Directory{})
	if err := greeter.Call("Plugin.Welcome", WelcomeArgs{Directory: id, UserID: 7}, &reply); err != nil {
		return err
	}
	checks.Equal("Welcome", reply, "Hello, user 7!")
	return nil
}
